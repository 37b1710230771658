# Any setting of docs/running.md may stand here, or after --config: points=cells.csv zones=4x4

# A point file. Its stem names the sample. With neither this nor samples, an example is generated.
points:
# A table of many point files, with the columns name and file, and any labels or settings.
samples:
# The coordinates, as two names or 0-based positions: "x [nm],y [nm]" or "4,5". Detected if empty.
columns:
# auto, or COLUMNSxROWS as in "4x4".
zones: auto
outdir: results
