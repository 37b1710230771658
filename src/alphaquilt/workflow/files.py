"""The files in a sample's folder, and the step that writes each."""

import shutil
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.artifacts import paths
from alphaquilt.artifacts.atomic import check_guard
from alphaquilt.stages.sequence import SEQUENCE
from alphaquilt.workflow.sample import Sample


class Stage(NamedTuple):
    per_zone: bool
    reads: tuple[str, ...]
    writes: tuple[str, ...]


FILES = paths.FILES | {
    "holes_csv": "holes.csv",
    "holes_geojson": "holes.geojson",
    "cycles_geojson": "cycles.geojson",
    "report": "report.html",
    "plots": "plots",
    "barcode_csv": "barcode.csv",
    "gudhi": "verify/gudhi.txt",
    "phat": "verify/phat/{zone}.txt",
    "dropped": ".dropped",
    "unit": ".unit",
}
COHORT_FILES = ("summary.csv", "features.csv", "features.h5", "report.html", ".cohort")

_TRACED = ("partition", "points", "complex", "barcode")
# The steps that follow the barcode. A test holds this table, like SEQUENCE.stages, to the rules.
LATER_STEPS = {
    "holes": Stage(False, _TRACED, ("holes", "holes_csv", "holes_geojson")),
    "cycles": Stage(False, _TRACED, ("cycles", "cycles_geojson")),
    "report": Stage(
        False,
        ("partition", "seam", "row0", "row1", "extension", "barcode", "holes", "cycles"),
        ("report", "plots"),
    ),
    "barcode_csv": Stage(False, ("barcode",), ("barcode_csv",)),
    "verify_gudhi": Stage(False, ("barcode",), ("gudhi",)),
    "verify_phat": Stage(True, ("complex", "first_page"), ("phat",)),
}
STEPS: dict[str, Any] = {**SEQUENCE.stages, **LATER_STEPS}
STAGE_KINDS = tuple(kind for stage in SEQUENCE.stages.values() for kind in stage.writes)
LATER_KINDS = tuple(kind for step in LATER_STEPS.values() for kind in step.writes)
BULKY_KINDS = ("points", "triangulation", "complex")
# The steps in which jobs share the work of a rule, for a cloud that has several parts.
SHARED_STEPS = {
    "partition": ("partition_read", "partition_sample", "partition_sort", "partition_write"),
    "barcode": ("barcode_runs", "barcode_chunks"),
    "holes": ("holes_rank", "holes_trace"),
    "cycles": ("cycles_rank", "cycles_trace"),
    "report": ("report_survey",),
}
AFTER_BARCODE = {step for rule in LATER_STEPS for step in (rule, *SHARED_STEPS.get(rule, ()))}
# Snakemake would try a pattern that ends in a wildcard on every file.
PART_FILE = paths.PARTS + "/{step}.{part}.raw"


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


def parts_in(step: str, sample: Sample) -> int:
    return sample.later_parts if step in AFTER_BARCODE else sample.parts


def part_files(sample: Sample, step: str) -> list[Path]:
    parts = range(parts_in(step, sample))
    return [sample.folder / PART_FILE.format(step=step, part=part) for part in parts]


def handover_file(batch: list[Sample]) -> Path:
    return batch[0].folder / paths.PARTS / "clouds"


def remove_parts(samples: Iterable[Sample]) -> None:
    """Those of a table's groups too."""
    for sample in samples:
        for folder in (sample.folder / paths.PARTS, *sample.folder.glob(f"*/{paths.PARTS}")):
            shutil.rmtree(folder, ignore_errors=True)


def remove(folder: Path, kinds: Iterable[str]) -> None:
    """Delete the files of these kinds, whatever layout they were made for."""
    check_guard()
    present = {path.name for path in folder.glob("*")}
    for name in (FILES[kind] for kind in kinds if FILES[kind].partition("/")[0] in present):
        for path in list(folder.glob(name.format(zone="*"))):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
