"""The diameter of the ring of points around a hole.

Twice the death radius falls short of it by the blur on both sides.
"""

import numpy as np

from alphaquilt.analysis.barcode import nearby
from alphaquilt.analysis.outlines.circle_fit import BAND, REACH, fitted_rings, unshared
from alphaquilt.artifacts.derived import Holes
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats

# The points around a hole that are looked at.
_MOST_POINTS = 2_000


def diameters(store: Store, holes: Holes, centres: Floats) -> Floats:
    """NaN for a hole with no ring of its own. The centres are those of their largest discs."""
    radii = holes.death_radius
    hole, xy, _, _, names = nearby.near(store, centres, REACH * radii, _MOST_POINTS)
    near = np.zeros((len(hole), 3))
    near[:, : xy.shape[1]] = (xy - centres[hole]) / radii[hole, None]
    runs = np.arange(len(radii) + 1)
    rings = fitted_rings(near, np.searchsorted(hole, runs))

    is_on = np.abs(np.linalg.norm(near - rings[hole, :3], axis=1) / rings[hole, 3] - 1) < BAND
    # A ring is also found from the lesser holes in it, and its points from the gaps beside it. So
    # they go to the one whose hole lives longest for its size.
    order = np.argsort((holes.birth_radius / radii - 1) / rings[:, 3], kind="stable")
    distinct, points = np.unique_inverse(names[is_on])
    has_own = unshared(points, np.searchsorted(hole[is_on], runs), order, len(distinct))
    return np.where(has_own, 2 * rings[:, 3] * radii, np.nan)
