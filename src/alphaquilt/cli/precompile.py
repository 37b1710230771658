"""Run every kernel once, so that each is compiled into the cache."""

import numpy as np

from alphaquilt.analysis.cohort.features import Diagram, Grid, features
from alphaquilt.api import persistence

if __name__ == "__main__":
    persistence(np.random.default_rng(0).random((500, 2)), zones="3x3")
    # Some kernels only break ties.
    persistence(np.indices((5, 5)).reshape(2, -1).T)
    # And one only looks into the island of a hole, if that has a larger hole.
    ring = np.exp(np.linspace(0, 2j * np.pi, 50, endpoint=False)).view(np.float64).reshape(-1, 2)
    persistence(np.concatenate([ring, 1.4 * ring])).holes()
    # The rest serve cleaning, types and a census.
    cleaned = persistence(np.concatenate([ring, 1.4 * ring]), thin=0.01, strays=2)
    cleaned.holes(others=ring / 2)
    cleaned.holes(rank="radius")
    features(Diagram(np.array([[1.0, 2.0]]), "radius"), 1, Grid(3.0))
