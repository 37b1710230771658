"""Point clouds for tests, and ways to run the stages on them."""

import numpy as np

from alphaquilt import api
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import parse_layout
from alphaquilt.engines.common.records import Partition, ZonePoints
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.given import given_cloud
from alphaquilt.workflow import compute
from alphaquilt.workflow.sample import Sample

# With partition=grid and 3x3 zones, these meet the hypotheses of the paper's collapse claim.
TWELVE = np.array([
    [53.0, 3.1], [39.5, 50.4], [79.6, 18.2], [46.2, 25.1], [21.7, 62.5], [46.5, 28.2],
    [46.8, 29.8], [22.1, 86.8], [38.1, 22.7], [96.3, 19.8], [82.8, 64.5], [76.1, 40.2],
])  # fmt: skip
# With partition=grid and 2x2 zones, one zone's complex has a hole.
SIXTEEN = np.array([
    [71.0, -229.6], [-13.9, 19.5], [-45.4, -12.6], [-1158.3, -10.6], [112.3, -51.8],
    [-17.1, 7595.9], [1.8, 28.4], [41.4, -23.8], [7.0, 6.0], [54.6, 18.6], [688.9, -5.4],
    [-151.4, 74.3], [-7975.7, -3340.0], [7975.7, 169.0], [1828.1, -7975.7], [-89.6, 7975.7],
])  # fmt: skip


def uniform(n, seed=0):
    return np.random.default_rng(seed).random((n, 2))


def circle(n, centre=(0, 0), radius=1.0):
    angles = np.arange(n) * 2 * np.pi / n
    return np.column_stack([np.cos(angles), np.sin(angles)]) * radius + centre


def noisy_circle(n, seed=0, centre=(0, 0), radius=1.0, noise=0.05):
    return circle(n, centre, radius) + np.random.default_rng(seed).normal(0, noise * radius, (n, 2))


def clustered(n, seed=0):
    rng = np.random.default_rng(seed)
    spreads = 10 ** rng.uniform(-4, -1, 6)
    cluster = rng.integers(0, 6, n)
    return rng.random((6, 2))[cluster] + rng.normal(size=(n, 2)) * spreads[cluster, None]


GENERIC = [uniform, noisy_circle, clustered]


def lattice(side):
    return np.indices((side, side)).reshape(2, -1).T.astype(float)


def run_in_memory(points, zones, partition="balanced", until="barcode"):
    run = api.run_of(given_cloud(points), zones, 1, partition)
    return _finish(run, list(SEQUENCE.stages), until)


def run_scattered(points, home, count, until="barcode"):
    """With any assignment of distinct points to zones: no triangle is final in an empty box."""
    run = api.run_of(given_cloud(points), f"{count}x1", 1, "grid")
    counts = np.bincount(home, minlength=count)
    summary = Partition(np.zeros(4), np.zeros((count, 4)), counts, "", len(points), 0, *[""] * 4)
    run.store.save("partition", summary)
    for zone in range(count):
        run.store.save(
            "points", ZonePoints(points[home == zone], np.flatnonzero(home == zone)), zone
        )
    return _finish(run, list(SEQUENCE.stages)[1:], until)


def _finish(run, stages, until):
    for stage in stages[: stages.index(until) + 1]:
        perform_everywhere(stage, run)
    return run


def zones_of(stage, layout, engine=SEQUENCE):
    step = engine.stages[stage]
    return step.zones(layout) if step.per_zone else [None]


def perform_everywhere(stage, run):
    for zone in zones_of(stage, run.layout):
        run.perform(stage, zone)


def sample_of(points, folder, zones, **settings):
    folder.mkdir(parents=True, exist_ok=True)
    np.save(folder / "cloud.npy", points)
    return Sample("cloud", folder / "cloud.npy", folder / "cloud", parse_layout(zones), **settings)


def run_to_files(sample, stages=SEQUENCE.stages, threads=1):
    for stage in stages:
        for zone in zones_of(stage, sample.zones, sample.chosen_method):
            compute.run_stage(stage, sample, zone, threads)
    return RunFolder(sample.folder)
