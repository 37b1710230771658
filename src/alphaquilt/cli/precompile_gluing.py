"""Run every kernel of gluing, and of what only its clouds need, so that each is compiled."""

import numpy as np

from alphaquilt.analysis.outlines.bonds import Bonds
from alphaquilt.analysis.outlines.ring_sizes import sizes_in
from alphaquilt.analysis.pores.measure import measure_pores
from alphaquilt.api import persistence

if __name__ == "__main__":
    points = np.random.default_rng(0).random((200, 3))
    radii = points[:, 0] / 10
    found = persistence(points, "2x1x1", 1, filtration="radius", radii=radii, box=(1, 0, 0))
    found.holes()
    found.locate(points)
    measure_pores(points[:20], radii[:20], (1, 1, 1), 0.05)
    sizes_in(Bonds(np.array([0, 1]), np.array([1, 0]), np.empty((2, 0), np.int64)), 2)
