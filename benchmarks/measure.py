"""Running each tool, and comparing what they find."""

import hashlib
import importlib.util
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import psutil

from alphaquilt.analysis.barcode.blocks import blocks
from alphaquilt.artifacts.header import read_header
from alphaquilt.engines.common.records import SequenceBarcode
from alphaquilt.numerics.arrays import Floats
from alphaquilt.workflow.steps import CLOUD_STEPS, POST_STEPS, SHARING

ROOT = Path(__file__).parents[1]
AFTER_BARCODE = {
    *POST_STEPS,
    *(name for name, step in SHARING.items() if step.part_of in POST_STEPS),
}


class Cost(NamedTuple):
    seconds: list[float]  # of each job
    peak: int  # of the largest


Costs = dict[str, Cost]


@dataclass(frozen=True)
class Result:
    seconds: float
    peak: int
    bars: list[Floats]

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.peak / 1e9:.2f} GB"


def has_oineus() -> bool:
    return all(importlib.util.find_spec(name) for name in ("oineus", "diode"))


def median(results: list[Result]) -> Result:
    return sorted(results, key=lambda result: result.seconds)[len(results) // 2]


def in_memory(tool: str, cloud: Path, **settings: Any) -> Result:
    saved = cloud.with_name("result.npz")
    command = [sys.executable, "-m", "benchmarks.once", tool, cloud, saved, json.dumps(settings)]
    subprocess.run(command, check=True, cwd=ROOT)
    with np.load(saved) as found:
        bars = [found[name].reshape(-1, 2) for name in ("H0", "H1")]
        return Result(float(found["seconds"]), int(found["peak"]), bars)


def in_turns(runs: list[tuple[Path, int]], repeats: int) -> list[Result]:
    """The median for each cloud with its workers. They take turns, as a machine's speed drifts."""
    turns = [[in_memory("alphaquilt", c, workers=w) for c, w in runs] for _ in range(repeats)]
    return [median(list(results)) for results in zip(*turns, strict=True)]


class Flow(NamedTuple):
    seconds: float
    processor_seconds: float
    peak: int  # of the largest process


def whole_run(folder: Path, **config: Any) -> Flow:
    """A whole `snakemake --cores 2`, from nothing."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    command = [sys.executable, "-m", "snakemake", "--cores", "2", "--snakefile", ROOT / "Snakefile"]
    if config:
        command += ["--config", *(f"{key}={value}" for key, value in config.items())]
    os.sync()
    timed = [sys.executable, "-P", Path(__file__).with_name("timed.py"), *command]
    done = subprocess.run(timed, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return Flow(*json.loads(done.stdout))


def workflow(folder: Path, **config: Any) -> tuple[float, Path]:
    """The seconds of a whole run on one cloud, and its results."""
    seconds = whole_run(folder, **config).seconds
    (barcode,) = folder.glob("results/*/barcode.h5")
    return seconds, barcode.parent


def workflow_result(cloud: Path) -> tuple[Result, Path]:
    seconds, results = workflow(cloud.with_name("run"), points=cloud, report="false")
    with h5py.File(results / "barcode.h5") as file:
        bars = [file[f"H{dimension}/bars"][:] for dimension in (0, 1)]
    return Result(seconds, max(peak for _, peak in stage_costs(results).values()), bars), results


def stage_costs(results: Path) -> Costs:
    """From the files' headers. A step that is not per zone writes all its files in one job."""
    headers = [read_header(path) for path in results.rglob("*.h5")]
    costs = {}
    for name, step in CLOUD_STEPS.items():
        mine = [header for header in headers if header.stage in step.writes]
        for shared, jobs in (pair for header in mine for pair in (header.parts or {}).items()):
            costs[shared] = Cost([seconds for seconds, _ in jobs], max(peak for _, peak in jobs))
        # The parts that wrote the zones' points have counted them.
        mine = [header for header in mine if header.parts] or mine
        if seconds := [header.seconds for header in mine]:
            peak = max(header.peak_bytes for header in mine)
            costs[name] = Cost(seconds if step.per_zone else [sum(seconds)], peak)
    return costs


def require_agreement(found: Result, peer: Result, name: str, tolerance: float) -> None:
    """The same Betti curves and bar lengths. A peer's rounding may add or lose very short bars."""
    for dimension, (a, b) in enumerate(zip(found.bars, peer.bars, strict=True)):
        steps = [np.sort(np.concatenate([x[:, 0], y[:, 1]])) for x, y in ((a, b), (b, a))]
        same = np.allclose(*steps, rtol=tolerance, atol=0)
        for x, y in ((a, b), (b, a)):
            # The k-th longest bar of one, less the tolerance, is no longer than the other's.
            shortened = np.sort(x[:, 1] * (1 - tolerance) - x[:, 0] * (1 + tolerance))[::-1]
            lengths = np.append(np.sort(y[:, 1] - y[:, 0])[::-1], np.zeros(len(x)))
            same &= bool((shortened <= lengths[: len(x)]).all())
        if not same:
            raise SystemExit(f"The H{dimension} barcodes differ: {name}.")


def require_identity(found: Result, other: Result, name: str) -> None:
    if not all(map(np.array_equal, found.bars, other.bars)):
        raise SystemExit(f"The barcodes are not the same bytes: {name}.")


def digest(barcode: SequenceBarcode, count: int) -> str:
    """Of the bars and their simplices, once there is seen to be an H0 bar for each point."""
    h0, h1, checksum = barcode.H0, barcode.H1, hashlib.sha256()
    if not len(h0.bars) == barcode.distinct_points == count:
        raise SystemExit(f"{len(h0.bars):,} H0 bars for {count:,} distinct points.")
    arrays = [h0.bars, h0.merging_edge, h1.bars, h1.birth_edge, h1.death_triangle]
    if h2 := getattr(barcode, "H2", None):
        arrays += h2.bars, h2.birth_triangle, h2.death_tetrahedron
    for array in arrays:
        for block in blocks(array):
            checksum.update(np.ascontiguousarray(block))
    return checksum.hexdigest()


@contextmanager
def steal_reported() -> Iterator[None]:
    """A virtual machine's host may hold the processor back, which spoils every ratio."""
    before = psutil.cpu_times()
    yield
    spent = dict(zip(before._fields, np.subtract(psutil.cpu_times(), before), strict=True))
    if "steal" in spent:
        share = spent["steal"] / (spent["user"] + spent["system"] + spent["steal"])
        print(f"\nMeanwhile, the host withheld {share:.1%} of the processor time.", flush=True)


def progress(row: list[Any]) -> list[Any]:
    """Show a row of a table that is minutes from being whole."""
    print(*row, sep=" | ", file=sys.stderr, flush=True)
    return row


def table(title: str, header: list[str], rows: list[list[Any]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    text = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    print(f"\n{title}\n\n{text}", flush=True)


def saved(points: Floats, scratch: Path, name: str = "cloud.npy") -> Path:
    np.save(scratch / name, points)
    return scratch / name
