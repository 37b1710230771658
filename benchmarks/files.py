"""What the HDF5 files cost, apart from the mathematics."""

import shutil
import statistics
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt import api
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import is_per_zone, path_of
from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.given import given_cloud
from benchmarks import measure

_KINDS = [kind for stage in SEQUENCE.stages.values() for kind in stage.writes]


def files(scratch: Path, size: int) -> None:
    rows = [_costs(scratch, 5000, repeats=31), _costs(scratch, size // 2, repeats=5)]
    header = ["points", "write all", "read all", "read a header", "read H1 bars", "MB"]
    measure.table("Milliseconds of processor time for the stage files of one zone", header, rows)


def _costs(scratch: Path, count: int, repeats: int) -> list[Any]:
    points = np.random.default_rng(0).random((count, 2))
    run = api.run_of(given_cloud(points), "1x1", 1, "balanced")
    run_all(run, keep=True)
    zones = {kind: 0 if is_per_zone(kind) else None for kind in _KINDS}
    folder = RunFolder(scratch / "files")
    folder.start_afresh(run.store.load("partition"))
    tasks = [
        lambda: [folder.save(kind, run.store.load(kind, z), z) for kind, z in zones.items()],
        lambda: [folder.load(kind, zone) for kind, zone in zones.items()],
        partial(read_header, path_of(folder.path, "barcode")),
        partial(folder.load, "barcode", part="H1/bars"),
    ]
    turns = []
    for _ in range(repeats):
        shutil.rmtree(folder.path, ignore_errors=True)
        turns.append([_milliseconds(task) for task in tasks])
    stored = sum(path.stat().st_size for path in folder.path.rglob("*.h5"))
    medians = (f"{statistics.median(times):.3g}" for times in zip(*turns, strict=True))
    return [f"{count:,}", *medians, f"{stored / 1e6:.3g}"]


def _milliseconds(task: Callable[[], Any]) -> float:
    started = time.process_time()
    task()
    return 1e3 * (time.process_time() - started)
