"""A cloud's points near some places, or on some rows, from no more zones than it takes."""

from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.space import Points, Space, space_in, space_of
from alphaquilt.cleaning.steps import lots
from alphaquilt.engines.common.run import Store
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.sorting import lexical_order, run_starts

_PAIRS_AT_ONCE = 2_000_000


class Near(NamedTuple):
    """Ball after ball, and in each by lot."""

    ball: Ints
    xy: Floats  # of the image that is in the ball
    rows: Ints
    weights: Floats
    lots: Ints  # the same for all images of a point

    def take(self, chosen: Ints) -> "Near":
        return Near._make(pick(column, chosen) for column in self)


def near(
    store: Store, centres: Floats, radii: Floats, most: float = np.inf, space: Space | None = None
) -> Near:
    """Of too many in a ball, those of the lowest lots stay, whatever the zones are."""
    space, none = space_in(store) if space is None else space, np.empty(0, np.int64)
    found = Near(none, centres[:0], none, radii[:0], lots(centres[:0]))
    balls, moves = space.images(centres, radii)
    moved, reach = centres[balls] - moves, radii[balls]
    for zone in zones_meeting(store, moved - reach[:, None], moved + reach[:, None]):
        xy, rows, weights = space.points(store, zone)
        tree = tree_of(xy)
        batches = tree.count_inside(moved, reach**2).cumsum() // _PAIRS_AT_ONCE
        for batch in np.unique(batches):
            image, point = tree.inside(moved, reach**2 * (batches == batch))
            new = pick(xy, point)
            more = balls[image], new + moves[image], rows[point], weights[point], lots(new)
            found = Near._make(map(np.concatenate, zip(found, more, strict=True)))
            order = lexical_order(found.ball, found.lots)
            # Rows at one place are one point, whether or not the zone stores them all.
            order = order[run_starts(found.ball[order], *pick(found.xy, order).T)]
            ranks = np.arange(len(order)) - np.searchsorted(found.ball[order], found.ball[order])
            found = found.take(order[ranks < most])
    return found


def counts_near(store: Store, space: Space, centres: Floats, radii: Floats) -> Ints:
    """How many rows lie in each ball."""
    balls, moves = space.images(centres, radii)
    moved, reach, counts = centres[balls] - moves, radii[balls], np.zeros(len(balls), np.int64)
    for zone in zones_meeting(store, moved - reach[:, None], moved + reach[:, None]):
        counts += tree_of(space.every_row(store, zone)[0]).count_inside(moved, reach**2)
    return np.bincount(balls, counts, len(centres)).astype(np.int64)


def zones_meeting(store: Store, lows: Floats, highs: Floats) -> list[int]:
    """Any of the boxes with these corners."""
    return [
        zone
        for zone, box in enumerate(store.load("partition", part="boxes"))
        if ((box[::2] <= highs) & (box[1::2] >= lows)).all(axis=1).any()
    ]


def on_rows(store: Store, rows: Ints, likely: list[int]) -> Points:
    """In the shape of the rows. Other zones are read only if the likely ones lack some."""
    partition = store.load("partition")
    space, missing = space_of(partition), rows.size
    xy, weights = np.empty((*rows.shape, space.dimensions)), np.empty(rows.shape)
    for zone in dict.fromkeys([*likely, *range(len(partition.counts))]):
        if not missing:
            break
        found = places(store.load("points", zone, "rows"), rows)
        if len(place := found[found >= 0]):
            points, missing = space.points(store, zone), missing - len(place)
            xy[found >= 0], weights[found >= 0] = points.xy[place], points.weights[place]
    return Points(xy, rows, weights)
