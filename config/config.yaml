# Every setting can also be given on the command line: --config points=cells.csv zones=4x4

# A point file. Its stem names the sample. With neither this nor samples, an example is generated.
points:
# A table of many point files, with the columns name and file, and if needed columns, dataset, zones.
samples:
# The coordinates, as two names or 0-based positions: "x [nm],y [nm]" or "4,5". Detected if empty.
columns:
# The dataset to read from an HDF5 file, such as obsm/spatial.
dataset:
# What a row without two finite coordinates does: error, or drop.
missing: error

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
keep: all
outdir: results

# Whether to write report.html, its plots and the cycles.
report: true
# How many of the longest holes get a cycle: a number, or auto for ten, or fewer if they are vast.
cycles: auto
# The unit of the coordinates, for axis labels.
unit:
