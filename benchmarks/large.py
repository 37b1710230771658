"""More points than any peer can hold, checked by means that need none."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from alphaquilt.artifacts.folder import RunFolder
from benchmarks import clouds, measure

_STEP = 2**22


def _as_text(cloud: Path) -> Path:
    points, path = np.load(cloud, mmap_mode="r"), cloud.with_suffix(".csv")
    schema = pyarrow.schema({"x": pyarrow.float64(), "y": pyarrow.float64()})
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for start in range(0, len(points), _STEP):
            writer.write(pyarrow.table(list(points[start : start + _STEP].T.copy()), schema=schema))
    return path


@contextmanager
def _disk_watched(folder: Path) -> Iterator[list[int]]:
    """How much fuller the disk is, every so often. That counts nameless temporary files too."""
    before, seen, done = shutil.disk_usage(folder).used, [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.2):
            seen.append(shutil.disk_usage(folder).used - before)

    threading.Thread(target=watch).start()
    try:
        yield seen
    finally:
        done.set()


def large(scratch: Path, size: int) -> None:
    count = 100 * size
    cloud = measure.saved(clouds.uniform(count), scratch)
    text = {"zones": "11x9", "partition": "grid", "report": "false", "keep": "results"}
    rows, digests, stages = [], set(), {}
    for source, config in ((lambda: cloud, {}), (lambda: _as_text(cloud), text)):
        points = source()
        os.sync()
        with _disk_watched(scratch) as disk:
            seconds, results = measure.workflow(scratch / "run", points=points, **config)
        with RunFolder(results).view("barcode") as barcode:
            digests.add(measure.digest(barcode, count))
        written = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
        costs = measure.stage_costs(results)
        stages = stages or costs
        settings = " ".join(f"{key}={value}" for key, value in config.items()) or "defaults"
        peak = max(peak for _, peak in costs.values()) / 1e9
        figures = [f"{seconds:.0f}", f"{peak:.2f}", written // count, max(disk) // count]
        rows.append(measure.progress([points.suffix, settings, *figures]))
        shutil.rmtree(results)
    if len(digests) > 1:
        raise SystemExit("The two zone layouts disagree.")
    header = ["input", "settings", "seconds", "largest job, GB", "bytes a point", "at most"]
    measure.table(f"{count:,} points: the same bars and simplices both times", header, rows)
    rows = [[stage, f"{sum(s):.1f}", f"{peak / 1e9:.2f}"] for stage, (s, peak) in stages.items()]
    measure.table(
        "Stages of the first run", ["stage", "all jobs, seconds", "largest job, GB"], rows
    )
