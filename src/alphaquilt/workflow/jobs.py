"""One stage of one sample, from files to files: what a Snakemake job or an MPI rank does."""

import contextlib
import functools
from typing import Any

from alphaquilt.artifacts.atomic import unwritable
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.numerics import cache
from alphaquilt.reading import Options, open_points
from alphaquilt.stages.pipeline import Run, perform
from alphaquilt.stages.sample import Sample


def recorded_settings(stage: str, sample: Sample) -> dict[str, Any]:
    """The settings that bear on a stage's files."""
    settings: dict[str, Any] = {
        "points": str(sample.points),
        "columns": sample.columns,
        "dataset": sample.dataset,
        "missing": sample.missing,
        "partition": sample.partition,
    }
    if stage == "partition":
        # The reader has a better message for a file that is not there.
        with contextlib.suppress(OSError):
            status = sample.points.stat()
            settings |= {"input_size": status.st_size, "input_mtime_ns": status.st_mtime_ns}
    if stage == "barcode":
        settings["filtration"] = sample.filtration
    return settings


def run_stage(stage: str, sample: Sample, zone: int | None = None, threads: int = 1) -> None:
    cache.warm_up()
    run = Run(
        RunFolder(sample.folder, recorded_settings(stage, sample)),
        str(sample.points),
        functools.partial(
            open_points, sample.points, Options(sample.columns, sample.dataset, sample.missing)
        ),
        sample.zones,
        sample.partition,
        sample.filtration,
        sample.folder,
        threads,
    )
    try:
        perform(stage, run, zone)
    except OSError as error:
        raise unwritable(sample.folder, error) from error
