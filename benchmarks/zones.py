"""The stages that are not per zone as zones multiply, and what more cores could do."""

import heapq
import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from alphaquilt import api, jobs
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.layout import Layout, parse_layout
from alphaquilt.pipeline import perform
from alphaquilt.plan import STAGES, THREADED
from alphaquilt.sample import Sample
from benchmarks import clouds, measure

_JOINING = ("seam", "second_page", "extension")
_CORES = (1, 16, 256, 1024)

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


def _shares(layout: Layout, times: Times) -> list[str]:
    joining = [times[stage][0] for stage in _JOINING]
    whole = _critical_path(times, 1)
    shares = [f"{whole:.1f}", *(f"{s:.2f}" for s in joining), f"{sum(joining) / whole:.1%}"]
    return measure.progress([str(layout), *shares])


def projection(label: str, times: Times) -> list[str]:
    ends = sum(times[stage][0] for stage in THREADED)
    return [label, f"{ends:.1f}", *(f"{_critical_path(times, cores):.1f}" for cores in _CORES)]


def projection_table(rows: list[list[str]]) -> None:
    header = ["zones", "partition and barcode", *(f"on {cores:,}" for cores in _CORES)]
    title = "Projection, not measurement: seconds on the critical path, by cores"
    measure.table(title, header, rows)


def zones(scratch: Path, size: int) -> None:
    points = clouds.uniform(10 * size)
    cloud = measure.saved(points, scratch)
    compute, with_files, projected, digests = [], [], [], set()
    api.persistence(points[:1000], "2x2")
    for side in (1, 2, 4, 8, 16, 32):
        layout = parse_layout(f"{side}x{side}")
        run = api.in_memory(points, str(layout), 1, "balanced", "squared_radius")
        compute.append(_shares(layout, _times(layout, partial(perform, run=run))))
        digests.add(measure.digest(run.store.load("barcode"), len(points)))
        del run
        sample = Sample("cloud", cloud, scratch / "zones", layout)
        times = _times(layout, partial(jobs.run_stage, sample=sample))
        with_files.append(_shares(layout, times))
        projected.append(projection(str(layout), times))
        with RunFolder(sample.folder).view("barcode") as barcode:
            digests.add(measure.digest(barcode, len(points)))
        shutil.rmtree(sample.folder)
        if len(digests) > 1:
            raise SystemExit(f"The barcode on {layout} zones is not that of the other runs.")
    header = ["zones", "all stages", *_JOINING, "their share"]
    measure.table(f"Seconds on one core for {len(points):,} points, in memory", header, compute)
    measure.table("The same, reading and writing HDF5", header, with_files)
    projection_table(projected)
