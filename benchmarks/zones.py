"""The stages that are not per zone, as zones multiply."""

import shutil
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from alphaquilt import api
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import Layout, parse_layout
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.given import given_cloud
from alphaquilt.numerics.arrays import Floats
from alphaquilt.workflow import compute
from alphaquilt.workflow.sample import Sample
from benchmarks import clouds, measure

# The seconds of each job of each stage.
Times = dict[str, list[float]]

_JOINING = ("seam", "second_page", "extension")
# How many runs each layout gets. The one with the median share is shown.
_RUNS = {"1x1": 1, "2x2": 1, "4x4": 1, "8x8": 3, "16x16": 1, "32x32": 1}


def _times(layout: Layout, step: Callable[..., None]) -> Times:
    times: Times = {}
    for name, stage in SEQUENCE.stages.items():
        for zone in range(layout.size) if stage.per_zone else [None]:
            started = time.perf_counter()
            step(name, zone=zone)
            times.setdefault(name, []).append(time.perf_counter() - started)
    return times


def _in_memory(points: Floats, layout: Layout) -> tuple[Times, str]:
    run = api.run_of(given_cloud(points), str(layout), 1, "balanced")
    times = _times(layout, run.perform)
    return times, measure.digest(run.store.load("barcode"), len(points))


def _through_files(cloud: Path, count: int, layout: Layout) -> tuple[Times, str]:
    sample = Sample("cloud", cloud, cloud.with_name("zones"), layout)
    shutil.rmtree(sample.folder, ignore_errors=True)
    times = _times(layout, partial(compute.run_stage, sample=sample))
    with RunFolder(sample.folder).view("barcode") as barcode:
        return times, measure.digest(barcode, count)


def _total(times: Times) -> float:
    return sum(map(sum, times.values()))


def _share(times: Times) -> float:
    return sum(times[stage][0] for stage in _JOINING) / _total(times)


def _row(zones: str, times: Times) -> list[str]:
    joining = (f"{times[stage][0]:.2f}" for stage in _JOINING)
    return [zones, f"{_total(times):.1f}", *joining, f"{_share(times):.1%}"]


def zones(scratch: Path, size: int) -> None:
    points = clouds.uniform(10 * size)
    cloud, digests = measure.saved(points, scratch), set()
    api.persistence(points[:1000], "2x2")
    for way, timed in (
        ("in memory", partial(_in_memory, points)),
        ("reading and writing HDF5", partial(_through_files, cloud, len(points))),
    ):
        medians = {}
        for layout, repeats in _RUNS.items():
            runs = []
            for _ in range(repeats):
                times, digest = timed(parse_layout(layout))
                digests.add(digest)
                if len(digests) > 1:
                    raise SystemExit(f"The barcode on {layout} zones, {way}, is not the others'.")
                runs.append(times)
                measure.progress(_row(layout, times))
            medians[layout] = sorted(runs, key=_share)[repeats // 2]
        header = ["zones", "all stages", *_JOINING, "their share"]
        rows = [_row(layout, times) for layout, times in medians.items()]
        measure.table(f"Seconds on one core for {len(points):,} points, {way}", header, rows)
