# yaml-language-server: $schema=../workflow/schemas/config.schema.yaml
# Any setting may stand here. See README.md beside this file.

# A point file, or a folder of them. With neither this nor samples, an example is generated.
points:
# A table of many point files, with the columns name and file, and any labels or settings.
samples:
# The coordinates, as names or 0-based positions: "x [nm],y [nm]" or "4,5". Detected if empty.
columns:
# auto, or COLUMNSxROWS as in "4x4".
zones: auto
outdir: results
