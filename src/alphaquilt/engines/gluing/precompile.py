"""Run every kernel of gluing once, so that each is compiled into the cache."""

import numpy as np

from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.gluing.method import MESH
from alphaquilt.engines.gluing.regions import late_cells

if __name__ == "__main__":
    points = np.random.default_rng(0).random((200, 3))
    run = in_memory(points, "2x1x1", filtration="radius", radii=points[:, 0] / 10, box=(1, 0, 0))
    run_all(run, keep=True)
    late_cells(0, run.store.load(MESH, 0), 0.1)
