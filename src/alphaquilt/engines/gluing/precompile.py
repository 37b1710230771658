"""Run every kernel of gluing once, so that each is compiled into the cache."""

from functools import partial

import numpy as np

from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.gluing.method import BARCODE, MESH, PARTITION
from alphaquilt.engines.gluing.regions import regions

if __name__ == "__main__":
    points = np.random.default_rng(0).random((200, 3))
    run = in_memory(points, "2x1x1", filtration="radius", radii=points[:, 0] / 10, box=(1, 0, 0))
    run_all(run, keep=True)
    voids, cell = run.store.load(BARCODE).H2, run.store.load(PARTITION).cell
    assert voids.shifts is not None
    last = voids.death_tetrahedron[-1:], voids.shifts[-1:, :, None], np.array([[0, 1]])
    regions(partial(run.store.load, MESH), cell, last, voids.bars[-1:, 1].copy())
