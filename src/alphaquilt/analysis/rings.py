"""The diameter of the ring of points around a hole.

Twice the death radius falls short of it by the blur on both sides.
"""

import numpy as np

from alphaquilt.analysis import discs
from alphaquilt.analysis.kernels.rings import BAND, REACH, fitted_rings, unshared
from alphaquilt.artifacts.derived import Holes
from alphaquilt.cleaning.steps import lots
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.sorting import lexical_order
from alphaquilt.stages.run import Store

# The points around a hole that are looked at: those of the lowest lots, whatever the zones are.
_MOST_POINTS = 2_000
_PAIRS_AT_ONCE = 2_000_000


def diameters(store: Store, holes: Holes, centres: Floats) -> Floats:
    """NaN for a hole with no ring of its own. The centres are those of their largest discs."""
    radii = holes.death_radius
    reach = REACH * radii[:, None]
    zones = discs.zones_meeting(store, centres - reach, centres + reach)
    hole, xy, names = _around(store, zones, centres, (REACH * radii) ** 2)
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


def _around(
    store: Store, zones: list[int], centres: Floats, squares: Floats
) -> tuple[Ints, Floats, Ints]:
    """Points near each centre, centre after centre: its number, their places, and their lots."""
    hole, xy, names = np.empty(0, np.int64), centres[:0], np.empty(0, np.uint64)
    for zone in zones:
        points = store.load("points", zone, "xy")
        tree = tree_of(points)
        batches = tree.count_inside(centres, squares).cumsum() // _PAIRS_AT_ONCE
        for batch in np.unique(batches):
            balls, found = tree.inside(centres, squares * (batches == batch))
            new = pick(points, found)
            hole, xy = np.append(hole, balls), np.concatenate([xy, new])
            names = np.append(names, lots(new))
            order = lexical_order(hole, names)
            ranks = np.arange(len(order)) - np.searchsorted(hole[order], hole[order])
            kept = order[ranks < _MOST_POINTS]
            hole, xy, names = hole[kept], pick(xy, kept), names[kept]
    return hole, xy, names
