"""The three ways to clean an array of points, in any dimension.

With a `cell`, whose rows are the vectors of a periodic box, each looks across its walls.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.cleaning.periodic import periods_of, shortest, with_images, wrapped
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick
from alphaquilt.numerics.sorting import lexical_order, run_starts

# A point's fate. The last three are in the order of the steps.
STAYS, MERGED, THINNED, STRAY = range(4)
_NEIGHBOUR = 5
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Means(NamedTuple):
    first: Ints  # the first point of each id, rising
    points: Floats
    widest: float  # the most that a coordinate has moved


def means(points: Floats, ids: Ints, cell: Floats | None = None) -> Means:
    """Ids are small whole numbers. A point whose id is negative stays as it is."""
    places = np.arange(len(ids))
    leaders = np.full(ids.max(initial=0) + 2, len(ids))
    np.minimum.at(leaders, ids, places)
    leader = np.where(ids < 0, places, leaders[ids])
    first = np.flatnonzero(leader == places)
    sizes, merged = np.bincount(leader)[first], pick(points, first)
    # From the first point, so that no digit is lost, and a point that is alone keeps its own.
    offsets = shortest(points - pick(points, leader), periods_of(cell, points.shape[1]))
    for axis, values in enumerate(offsets.T):
        merged[:, axis] += np.bincount(leader, values)[first] / sizes
    return Means(first, merged, max(offsets.max(initial=0), -offsets.min(initial=0)))


def lots(points: Floats) -> Ints:
    """A number for each point that is as good as random, and depends on its place alone."""
    mixed = np.ones(len(points), np.uint64)
    for values in points.T:
        # Adding zero makes the two zeros one.
        mixed ^= (values + 0.0).view(np.uint64)
        for _ in range(2):
            mixed ^= mixed >> np.uint64(32)
            mixed *= _ODD
    return mixed


def by_lot(points: Floats) -> Ints:
    """A random order that is the same however the rows came. Repeats of a point are adjacent."""
    return lexical_order(lots(points))


def fates(
    points: Floats, thin: float | None, strays: float | None, cell: Floats | None = None
) -> Ints:
    """Of points that are in order of their lots.

    Thinning is Matérn's second: a point goes if one with a lower lot is near. Joining near points
    instead would chain them across a dense cloud.
    """
    is_new = run_starts(*points.T)
    cell = periods_of(cell, points.shape[1])
    distinct = wrapped(points if is_new.all() else points[is_new], cell)
    fate = np.zeros(len(distinct), np.uint8)
    if thin:
        fate[_are_crowded(distinct, thin, cell)] = THINNED
        distinct = distinct[fate == STAYS]
    if strays and len(distinct) > _NEIGHBOUR:
        fate[fate == STAYS] = STRAY * _are_strays(distinct, strays, cell)
    if len(fate) == len(points):
        return fate
    fate = fate[np.cumsum(is_new) - 1]
    return np.where(is_new, fate, THINNED) if thin else fate


def _are_crowded(points: Floats, distance: float, cell: Floats) -> Flags:
    if not len(cell):
        return tree_of(points).has_earlier(distance * distance)
    every, own = with_images(points, cell, distance, only_nearest=True)
    return tree_of(every).has_earlier(distance * distance)[own]


def _are_strays(points: Floats, factor: float, cell: Floats) -> Flags:
    reach = np.sqrt(tree_of(points).to_neighbour(_NEIGHBOUR))
    if len(cell):
        # Images only shorten a reach, and a point's own six nearest bound it.
        farthest = min(factor * np.median(reach), 3 * np.linalg.norm(cell, axis=1).min())
        every, own = with_images(points, cell, farthest, only_nearest=False)
        reach = np.sqrt(tree_of(every).to_neighbour(_NEIGHBOUR)[own])
    return reach > factor * np.median(reach)
