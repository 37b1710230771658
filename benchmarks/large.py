"""More points than any peer can hold, checked by means that need none."""

import os
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow
import pyarrow.csv

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.stages.plan import STAGES
from benchmarks import clouds, measure
from benchmarks.projection import projection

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


class _Run(NamedTuple):
    row: list[Any]
    to_barcode: float
    digest: str
    zones: str
    costs: dict[str, tuple[list[float], int]]


def _run(points: Path, count: int, **config: str) -> _Run:
    os.sync()
    with _disk_watched(points.parent) as disk:
        seconds, results = measure.workflow(points.with_name("run"), points=points, **config)
        to_barcode = seconds - (time.time() - (results / "barcode.h5").stat().st_mtime)
    with RunFolder(results).view("barcode") as barcode:
        digest = measure.digest(barcode, count)
    zones = read_header(results / "barcode.h5").settings["zones"]
    written = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
    costs = measure.stage_costs(results)
    shutil.rmtree(results)
    settings = " ".join(f"{key}={value}" for key, value in config.items()) or "defaults"
    peak = max(peak for _, peak in costs.values()) / 1e9
    row = [f"{count:,}", points.suffix, settings, f"{to_barcode:.1f}", f"{seconds:.1f}"]
    row += [f"{peak:.2f}", f"{written / count:.0f}", f"{max(disk) / count:.0f}"]
    return _Run(measure.progress(row), to_barcode, digest, zones, costs)


def large(scratch: Path, size: int) -> None:
    tenth = _run(measure.saved(clouds.uniform(10 * size), scratch), 10 * size)
    count = 100 * size
    cloud = measure.saved(clouds.uniform(count), scratch)
    whole = _run(cloud, count)
    other = {"zones": "11x9", "partition": "grid", "report": "false", "keep": "results"}
    text = _run(_as_text(cloud), count, **other)
    if whole.digest != text.digest:
        raise SystemExit("The two zone layouts disagree.")
    header = ["points", "input", "settings", "seconds to the barcode", "in all", "largest job, GB"]
    header += ["bytes a point kept", "at the peak"]
    title = f"The same bars and simplices both times at {count:,} points"
    measure.table(title, header, [run.row for run in (tenth, whole, text)])
    print(f"\nGrowth of the time to the barcode: {whole.to_barcode / tenth.to_barcode:.1f}")

    rows = [[name, f"{sum(s):.1f}", f"{peak / 1e9:.2f}"] for name, (s, peak) in whole.costs.items()]
    header = ["stage", "all jobs, seconds", "largest job, GB"]
    measure.table(f"Stages at {count:,} points, under default settings", header, rows)
    # A stage that is not per zone writes all its files in one job.
    files = {name: whole.costs[name][0] for name in STAGES}
    projection({whole.zones: {n: s if STAGES[n].per_zone else [sum(s)] for n, s in files.items()}})
