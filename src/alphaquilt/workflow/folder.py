"""The files in a sample's folder, and which of them each step reads and writes."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from alphaquilt.artifacts import paths
from alphaquilt.stages.plan import STAGES, Stage
from alphaquilt.stages.sample import Sample

SUMMARY = "summary.csv"

FILES = paths.FILES | {
    "example": "points.csv",
    "receipt": ".receipt.json",
    # A rule has a fixed number of outputs, so this one file stands for every points.h5.
    "has_points": ".has_points",
    "dropped": ".dropped",
    "barcode_csv": "barcode.csv",
    "geojson": "cycles.geojson",
    "report": "report.html",
    "plots": "plots",
    "gudhi": "verify/gudhi.txt",
    "phat": "verify/phat/{zone}.txt",
}

STEPS = STAGES | {
    "barcode_csv": Stage(False, ("barcode",), ("barcode_csv",)),
    "cycles": Stage(False, ("partition", "points", "complex", "barcode"), ("cycles", "geojson")),
    "report": Stage(
        False,
        ("partition", "seam", "row0", "row1", "extension", "barcode", "cycles"),
        ("report", "plots"),
    ),
    "verify_gudhi": Stage(False, ("barcode",), ("gudhi",)),
    "verify_phat": Stage(True, ("complex", "first_page"), ("phat",)),
}

STAGE_KINDS = tuple(kind for stage in STAGES.values() for kind in stage.writes)
BULKY_KINDS = ("points", "triangulation", "complex")


def relative_paths(kinds: Iterable[str], zones: Iterable[int]) -> list[str]:
    """The files of these kinds, those that belong to a zone once for each of `zones`."""
    zones = list(zones)
    return [
        FILES[kind].format(zone=zone)
        for kind in kinds
        for zone in (zones if "{zone}" in FILES[kind] else [None])
    ]


def files_of(sample: Sample, kinds: Iterable[str], zone: int | None = None) -> list[Path]:
    """The sample's files of these kinds, of one zone or of all."""
    zones = range(sample.zones.size) if zone is None else [zone]
    return [sample.folder / path for path in relative_paths(kinds, zones)]


def remove(folder: Path, kinds: Iterable[str]) -> None:
    """Delete the files of these kinds, whatever layout they were made for."""
    for kind in kinds:
        for path in list(folder.glob(FILES[kind].format(zone="*"))):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)


def made_from(step: str) -> list[str]:
    """The kinds of file that later steps derive from this step's."""
    own = set(STEPS[step].writes)
    derived: list[str] = []
    for later in STEPS.values():
        if own.union(derived).intersection(later.reads):
            derived += later.writes
    return derived
