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
from alphaquilt.engines.common.layout import parse_layout
from benchmarks import measure
from benchmarks.projection import Measured, projection

HEADER = [
    *("points", "input", "settings", "seconds to the barcode", "in all", "largest job, GB"),
    *("bytes a point kept", "at the peak"),
]
_STEP = 2**22
_LEAN = {"report": "false", "keep": "results"}


def uniform(scratch: Path, count: int, dimensions: int = 2) -> Path:
    random, path = np.random.default_rng(0), scratch / "cloud.npy"
    points = np.lib.format.open_memmap(path, "w+", np.float64, (count, dimensions))
    random.random(out=points)
    return path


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
    digest: str
    measured: Measured
    seconds: float


def run(points: Path, count: int, **config: str) -> _Run:
    os.sync()
    with _disk_watched(points.parent) as disk:
        flow = measure.whole_run(points.with_name("run"), points=points, **config)
    results = points.with_name("run") / "results" / points.stem
    to_barcode = flow.seconds - (time.time() - (results / "barcode.h5").stat().st_mtime)
    with RunFolder(results).view("barcode") as barcode:
        digest = measure.digest(barcode, count)
    layout = parse_layout(read_header(results / "barcode.h5").settings["zones"])
    kept = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
    costs = measure.stage_costs(results)
    shutil.rmtree(results)
    settings = " ".join(f"{key}={value}" for key, value in config.items()) or "defaults"
    peak = max(flow.peak, *(cost.peak for cost in costs.values()))
    row = [f"{count:,}", points.suffix, settings, f"{to_barcode:.0f}", f"{flow.seconds:.0f}"]
    row += [f"{peak / 1e9:.2f}", f"{kept / count:.0f}", f"{max(disk) / count:.0f}"]
    measured = Measured(count, layout.size, costs, max(disk))
    return _Run(measure.progress(row), digest, measured, flow.seconds)


def compare(first: _Run, second: _Run) -> None:
    if first.digest != second.digest:
        raise SystemExit("The two runs disagree.")
    measure.table("The same bars and simplices both times", HEADER, [first.row, second.row])


def steps(costs: measure.Costs) -> None:
    """Of a run that has kept every file, since each holds its job's time."""
    rows = [
        [name, len(seconds), f"{sum(seconds):.1f}", f"{max(seconds):.2f}", f"{peak / 1e9:.2f}"]
        for name, (seconds, peak) in costs.items()
    ]
    header = ["step", "jobs or zones", "all, seconds", "the longest", "largest job, GB"]
    measure.table("The steps of a run that kept every file", header, rows)
    times = [cost.seconds for name, cost in costs.items() if name not in measure.AFTER_BARCODE]
    path, work = sum(map(max, times)), sum(map(sum, times))
    print(f"\nLongest path to the barcode: {path:.1f} s of {work:.1f} s, or {path / work:.1%}")


def large(scratch: Path, size: int) -> None:
    count = 100 * size
    cloud = uniform(scratch, count)
    whole = run(cloud, count)
    compare(whole, run(_as_text(cloud), count, zones="11x9", partition="grid", **_LEAN))
    steps(whole.measured.costs)
    projection(whole.measured)


def largest(scratch: Path, size: int) -> None:
    """Zones of two million points, which have less border for the joining stages to hold."""
    count = 300 * size
    cloud = uniform(scratch, count)
    first = run(cloud, count, zones="12x12", **_LEAN)
    compare(first, run(cloud, count, zones="13x11", partition="grid", **_LEAN))
