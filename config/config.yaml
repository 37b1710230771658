# Every setting can also be given on the command line: --config points=cells.csv zones=4x4

# A point file. Its stem names the sample. With neither this nor samples, an example is generated.
points:
# A table of many point files, with the columns name and file, and any labels or settings.
samples:
# The coordinates, as two names or 0-based positions: "x [nm],y [nm]" or "4,5". Detected if empty.
columns:
# The dataset to read from an HDF5 file, such as obsm/spatial.
dataset:
# What a row without two finite coordinates does: error, or drop.
missing: error
# Conditions that a row must all meet: "qv>=20,Celltype=CD8|CD4".
where:
# Columns whose values tell the clouds of one table apart: "Image,Class".
by:
# none, auto or an EPSG code: turns longitude and latitude into metres.
project: none

# auto, or COLUMNSxROWS as in "4x4".
zones: auto
# balanced (boxes of equal point count), or grid (boxes of equal size).
partition: balanced
# squared_radius (as GUDHI), or radius.
filtration: squared_radius

# jobs (a job per zone and stage), or mpi (every stage in one MPI job).
engine: jobs
# Independent checks of the result: any of gudhi and phat.
verify: []
# all, or results to delete the points, triangulation and complex files once they are used.
# auto is all, except that a group of one zone keeps only its points and results.
keep: auto
outdir: results

# Whether to write report.html, its plots, the holes and the cycles.
report: true
# How many holes to list: a number, or auto for all that stand out and at least ten.
holes: auto
# How many of the longest holes get a cycle: a number, or auto for ten, or fewer if they are vast.
cycles: auto
# The unit of the coordinates, for axis labels.
unit:

# The label that colours a cohort's report.
color_by:
# Where the grid of a cohort's features ends. Set it to compare cohorts.
feature_radius:
