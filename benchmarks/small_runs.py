"""What a default run costs beyond starting Snakemake."""

import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks import measure

_REPEATS = 5


def _seconds(folder: Path) -> float:
    command = [sys.executable, "-m", "alphaquilt", "run", "cloud.csv", "--cores", "2"]
    started = time.perf_counter()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def small_runs(scratch: Path, size: int) -> None:
    rows = []
    for count in (size // 500, size // 50):
        points = np.random.default_rng(0).random((count, 2))
        np.savetxt(scratch / "cloud.csv", points, "%.6f", ",", header="x,y", comments="")
        pairs = []
        for _ in range(_REPEATS):
            shutil.rmtree(scratch / "results", ignore_errors=True)
            pairs.append((_seconds(scratch), _seconds(scratch)))
        whole, idle = map(statistics.median, zip(*pairs, strict=True))
        rows.append([f"{count:,}", f"{whole:.2f}", f"{idle:.2f}", f"{whole / idle:.2f}"])
    header = ["points", "seconds", "a run with nothing to do", "ratio"]
    measure.table("`alphaquilt run` with its report", header, rows)
