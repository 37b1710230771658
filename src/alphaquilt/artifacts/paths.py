"""Where each file of a run lives, relative to <outdir>/<sample>."""

from pathlib import Path

FILES = {
    "partition": "partition.h5",
    "points": "zones/{zone}/points.h5",
    "triangulation": "zones/{zone}/triangulation.h5",
    "seam": "seam.h5",
    "complex": "zones/{zone}/complex.h5",
    "first_page": "zones/{zone}/first_page.h5",
    "row0": "second_page/row0.h5",
    "row1": "second_page/row1.h5",
    "lifts": "zones/{zone}/lifts.h5",
    "extension": "extension.h5",
    "barcode": "barcode.h5",
    "cycles": "cycles.h5",
    "holes": "holes.h5",
}
# In the folder of a table that `by` splits, and not in that of any one cloud.
GROUPS = "groups.h5"
# A folder of temporary files, while jobs share a stage.
PARTS = ".parts"


def is_per_zone(kind: str) -> bool:
    return "{zone}" in FILES[kind]


def path_of(folder: Path, kind: str, zone: int | None = None) -> Path:
    return folder / FILES[kind].format(zone=zone)
