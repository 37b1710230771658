"""Run every kernel once, so that each is compiled into the cache."""

import numpy as np

from alphaquilt.api import persistence

if __name__ == "__main__":
    persistence(np.random.default_rng(0).random((500, 2)), zones="3x3")
    # Some kernels only break ties.
    persistence(np.indices((5, 5)).reshape(2, -1).T)
