"""The workflow in space, and gluing beside the spectral sequence in the plane."""

from pathlib import Path

import numpy as np
import pandas

from alphaquilt.numerics import cache
from alphaquilt.numerics.arrays import Floats
from benchmarks import clouds, cohorts, large, measure
from benchmarks.projection import projection

_POINTS = 2000
_SPACE = {"dimensions": "3"}


def _write_clouds(table: Path, count: int) -> list[Floats]:
    points = np.random.default_rng(0).random((count * _POINTS, 3))
    frames = np.arange(count).repeat(_POINTS)
    pandas.DataFrame(points, columns=[*"xyz"]).assign(frame=frames).to_csv(table, index=False)
    return np.split(points, count)


def space_cohort(scratch: Path, size: int) -> None:
    cache.warm_up(cache.GLUING)
    count, table = size // 1000, scratch / "table.csv"
    # Unlike the workflow, GUDHI is spared reading the file.
    (loop, bars), rows = cohorts.gudhi_loop(_write_clouds(table, count)), []
    for made, report in (("bars and features", "false"), ("voids, rings and report too", "true")):
        flow = measure.whole_run(scratch / "run", points=table, by="frame", report=report, **_SPACE)
        cohorts.require_agreement(scratch / "run", "results/table/summary.csv", bars, "frame")
        cost = f"{flow.seconds:.1f}", f"{flow.peak / 1e9:.2f}"
        rows.append([made, *cost, f"{loop:.1f}", f"{loop / flow.seconds:.1f}"])
    header = ["what is made", "seconds", "largest process, GB", "a loop over GUDHI", "ratio"]
    measure.table(f"{count:,} clouds of {_POINTS:,} points in space, with `by`", header, rows)
    _write_clouds(table, 10 * count)
    many = measure.whole_run(scratch / "run", points=table, by="frame", **_SPACE)
    growth = f"{many.seconds / flow.seconds:.1f} times as long"
    print(f"\nTen times the clouds take {growth}, in {many.peak / 1e9:.2f} GB.")


def space_tenfold(scratch: Path, size: int) -> None:
    cache.warm_up(cache.GLUING)
    few, many = (large.run(large.uniform(scratch, n, 3), n, **_SPACE) for n in (size, 10 * size))
    measure.table("The workflow in space", large.HEADER, [few.row, many.row])
    print(f"\nTen times the points take {many.seconds / few.seconds:.1f} times as long.")
    large.steps(many.measured.costs)


def space_largest(scratch: Path, size: int) -> None:
    cache.warm_up(cache.GLUING)
    count = 90 * size
    cloud = large.uniform(scratch, count, 3)
    first = large.run(cloud, count, **_SPACE)
    large.steps(first.measured.costs)
    other = {"zones": "7x5x5", "partition": "grid", "keep": "results", "report": "false"}
    large.compare(first, large.run(cloud, count, **other, **_SPACE))


def methods(scratch: Path, size: int) -> None:
    """Both give the same bytes. The last cloud's runs are projected."""
    cache.warm_up(cache.GLUING)
    for name, make, count in (
        ("a noisy circle", clouds.noisy_circle, 10 * size),
        ("a thin cross", clouds.DEGENERATE["a thin cross"], 10 * size),
        ("uniform", clouds.uniform, 10 * size),
        ("uniform", clouds.uniform, 100 * size),
    ):
        cloud = measure.saved(make(count), scratch)
        runs = [large.run(cloud, count, method=m, report="false") for m in ("sequence", "gluing")]
        print(f"\n{name}:")
        large.compare(*runs)
        for run in runs:
            large.steps(run.measured.costs)
    for run in runs:
        projection(run.measured)


def longest_path(scratch: Path, size: int) -> None:
    """Of gluing, to the barcode. The planar run is projected."""
    cache.warm_up(cache.GLUING)
    for count, dimensions in (100 * size, 2), (50 * size, 3):
        cloud = large.uniform(scratch, count, dimensions)
        run = large.run(cloud, count, method="gluing", report="false", dimensions=str(dimensions))
        large.steps(run.measured.costs)
        if dimensions == 2:
            projection(run.measured)
