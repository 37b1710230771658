"""The three ways to clean an array of points, in any dimension."""

from typing import NamedTuple

import numpy as np

from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.sorting import lexical_order, run_starts

# A point's fate. The last three are in the order of the steps.
STAYS, MERGED, THINNED, STRAY = range(4)
_NEIGHBOUR = 5
_ODD = np.uint64(0x9E3779B97F4A7C15)


class Means(NamedTuple):
    first: Ints  # the first point of each id, rising
    points: Floats
    widest: float  # the most that a coordinate has moved


def means(points: Floats, ids: Ints) -> Means:
    """Ids are small whole numbers. A point whose id is negative stays as it is."""
    places = np.arange(len(ids))
    leaders = np.full(ids.max(initial=0) + 2, len(ids))
    np.minimum.at(leaders, ids, places)
    leader = np.where(ids < 0, places, leaders[ids])
    first = np.flatnonzero(leader == places)
    sizes, merged, widest = np.bincount(leader)[first], pick(points, first), 0.0
    for axis, values in enumerate(points.T):
        # From the first point, so that no digit is lost, and a point that is alone keeps its own.
        offsets = values - values[leader]
        merged[:, axis] += np.bincount(leader, offsets)[first] / sizes
        widest = max(widest, np.abs(offsets).max(initial=0))
    return Means(first, merged, widest)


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


def fates(points: Floats, thin: float | None, strays: float | None) -> Ints:
    """Of points that are in order of their lots.

    Thinning is Matérn's second: a point goes if one with a lower lot is near. Joining near points
    instead would chain them across a dense cloud.
    """
    is_new = run_starts(*points.T)
    distinct = points if is_new.all() else points[is_new]
    fate = np.zeros(len(distinct), np.uint8)
    if thin:
        fate[tree_of(distinct).has_earlier(thin * thin)] = THINNED
        distinct = distinct[fate == STAYS]
    if strays and len(distinct) > _NEIGHBOUR:
        reach = np.sqrt(tree_of(distinct).to_neighbour(_NEIGHBOUR))
        fate[fate == STAYS] = STRAY * (reach > strays * np.median(reach))
    if len(fate) == len(points):
        return fate
    fate = fate[np.cumsum(is_new) - 1]
    return np.where(is_new, fate, THINNED) if thin else fate
