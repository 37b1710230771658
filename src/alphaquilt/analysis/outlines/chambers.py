"""Holes that only a few stray points keep apart, within one dense rim.

Specks inside a bacterium's membrane cut it into several long-lived holes. Bars cannot tell those
from the cells of a foam, since a chain of specks closes a ring as a wall does. Density can.
"""

import numpy as np

from alphaquilt.analysis.barcode.nearby import counts_near
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.engines.common.run import Store
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints

# A hole with a dense rim lives at least so long, as a ratio.
LEAST_RATIO = 4.0
# In radii of a hole: how far off another may be, how far out its rim, and the discs that count.
_APART, _RIM, _DISC = 10.0, 4.0, 0.75
# The most that a wall has of the rim's density, and the fewest standard errors that it lacks.
_SHARE, _ERRORS = 0.35, 3.0
_DIRECTIONS, _STEPS = 14, 16


def one_chamber(store: Store, space: Space, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
    """Each pair of these wrapped holes whose wall is flimsy beside both their rims."""
    one, other, moves = space.inside(tree_of(centres), centres, (_APART * radii) ** 2)
    order = np.flatnonzero((radii[other] < radii[one]) & (radii[other] > radii[one] / 3))
    one, other, moves = one[order], other[order], moves[order]
    if not len(one):
        return one, other
    # The rim of each hole, and then the wall of each pair, with discs of the narrower's size.
    holes, ends = np.unique_inverse(np.stack([one, other]))
    ways = _RIM * radii[holes, None, None] * _directions(space.dimensions)
    starts = np.concatenate([centres[holes].repeat(_DIRECTIONS, axis=0), centres[one]])
    ways = np.concatenate(
        [ways.reshape(-1, space.dimensions), centres[other] + moves - centres[one]]
    )
    discs = _DISC * np.append(radii[holes].repeat(_DIRECTIONS), radii[other])
    places = starts[:, None] + np.linspace(0, 1, _STEPS + 1)[1:, None] * ways[:, None]
    counts = counts_near(store, space, np.concatenate(places), discs.repeat(_STEPS))
    densest = counts.reshape(-1, _STEPS).max(axis=1)
    rims, walls = (
        np.median(densest[: -len(one)].reshape(-1, _DIRECTIONS), axis=1),
        densest[-len(one) :],
    )
    scales = (radii[other] / radii[one]) ** space.dimensions
    least = np.minimum(rims[ends[0]] * scales, rims[ends[1]])
    is_flimsy = (walls < _SHARE * least) & (least - walls > _ERRORS * np.sqrt(least + walls))
    return one[is_flimsy], other[is_flimsy]


def _directions(dimensions: int) -> Floats:
    """Spread evenly round a circle, or along a golden spiral over a sphere."""
    steps = np.arange(_DIRECTIONS) + 0.5
    if dimensions == 2:
        turns = 2 * np.pi * steps / _DIRECTIONS
        return np.column_stack([np.cos(turns), np.sin(turns)])
    turns, z = np.pi * (1 + 5**0.5) * steps, 1 - 2 * steps / _DIRECTIONS
    return np.column_stack([*np.sqrt(1 - z * z) * [np.cos(turns), np.sin(turns)], z])
