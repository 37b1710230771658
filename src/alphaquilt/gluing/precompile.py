"""Run every kernel of gluing once, so that each is compiled into the cache."""

import numpy as np

from alphaquilt.gluing.arrays import glue

if __name__ == "__main__":
    points = np.random.default_rng(0).random((200, 3))
    glue(points, "2x1x1", radii=points[:, 0] / 10, box=(1, 0, 0))
