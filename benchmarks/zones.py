"""The stages that are not per zone as zones multiply, and what more cores could do."""

import heapq
import shutil
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from alphaquilt import api, jobs
from alphaquilt.layout import Layout, parse_layout
from alphaquilt.pipeline import perform
from alphaquilt.plan import STAGES
from alphaquilt.sample import Sample
from benchmarks import clouds, measure

_JOINING = ("seam", "second_page", "extension")
_CORES = (16, 256, 1024)

Times = dict[str, list[float]]


def _times(layout: Layout, step: Callable[..., None]) -> Times:
    times: Times = {}
    for name, stage in STAGES.items():
        for zone in range(layout.size) if stage.per_zone else [None]:
            started = time.perf_counter()
            step(name, zone=zone)
            times.setdefault(name, []).append(time.perf_counter() - started)
    return times


def _critical_path(times: Times, cores: int) -> float:
    """Stage after stage, each zone going, longest first, to the core that is free soonest."""
    path = 0.0
    for seconds in times.values():
        busy = [0.0] * cores
        for task in sorted(seconds, reverse=True):
            heapq.heapreplace(busy, busy[0] + task)
        path += max(busy)
    return path


def _shares(times: Times) -> list[str]:
    joining = [times[stage][0] for stage in _JOINING]
    whole = _critical_path(times, 1)
    return [f"{whole:.1f}", *(f"{s:.2f}" for s in joining), f"{sum(joining) / whole:.1%}"]


def zones(scratch: Path, size: int) -> None:
    points = clouds.uniform(10 * size)
    cloud = measure.saved(points, scratch)
    compute, with_files, projected = [], [], []
    with ThreadPoolExecutor(1) as pool:
        api.persistence(points[:1000], "2x2")
        for side in (1, 2, 4, 8, 16, 32):
            layout = parse_layout(f"{side}x{side}")
            run = api.in_memory(points, str(layout), 1, "balanced", "squared_radius", pool)
            compute.append([layout, *_shares(_times(layout, partial(perform, run=run)))])
            del run
            sample = Sample("cloud", cloud, scratch / "zones", layout)
            times = _times(layout, partial(jobs.run_stage, sample=sample))
            shutil.rmtree(sample.folder)
            with_files.append([layout, *_shares(times)])
            ends = f"{times['partition'][0] + times['barcode'][0]:.1f}"
            projected.append([layout, ends, *(f"{_critical_path(times, c):.1f}" for c in _CORES)])
    header = ["zones", "all stages", *_JOINING, "their share"]
    measure.table(f"Seconds on one core for {len(points):,} points, in memory", header, compute)
    measure.table("The same, reading and writing HDF5", header, with_files)
    header = ["zones", "partition and barcode", *(f"{cores:,} cores" for cores in _CORES)]
    measure.table("Projection, not measurement: seconds on the critical path", header, projected)
