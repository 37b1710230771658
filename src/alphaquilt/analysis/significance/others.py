"""A cloud among the points of other types."""

import functools
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode import discs
from alphaquilt.analysis.barcode.blocks import BLOCK_ROWS, blocks
from alphaquilt.analysis.barcode.candidates import Filling
from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.significance.cell_counts import CellCounts
from alphaquilt.artifacts.derived import Typed
from alphaquilt.cleaning import steps
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.geometry.neighbours import Tree, tree_of
from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.sorting import run_starts

_TRIED_FIRST = 64


class Own(NamedTuple):
    """A cloud's points, and after them those that thin and strays took away."""

    xy: Floats
    rows: Ints
    staying: int


class Traces(NamedTuple):
    of_point: Ints
    is_own: Flags  # of each trace


class Pool:
    """A cloud's points before thin and strays, and its others, in order of their lots.

    Rows that `merge` makes one are one thing with one type, so they are shuffled as one point.
    Without `merge`, the blinks of one trace stay apart, and are shuffled together.
    """

    def __init__(self, store: Store, typed: Typed) -> None:
        partition = store.load("partition")
        self.removed, self.names, self.origin = partition.removed, typed.names, typed.origin
        self.space, zones = space_of(partition), range(len(partition.counts))
        xy, rows = map(list, zip(*(self.space.every_row(store, z) for z in zones), strict=True))
        merged = np.empty(0, np.int64)
        if self.removed:
            merged, later = np.split(self.removed.rows, self.removed.counts[:1])
            xy, rows = [*xy, self.space.wrapped(self.removed.xy[len(merged) :])], [*rows, later]
        self.own = Own(np.concatenate(xy), np.concatenate(rows), int(partition.counts.sum()))

        place = places(np.append(self.own.rows, merged), typed.rows)
        has_traces = typed.ids is not None and partition.trace_column and not len(merged)
        apart = typed._replace(ids=None) if has_traces else typed
        other_xy, other_types = _merged(apart, place < 0, self.space.cell)
        own_types = np.zeros(len(self.own.rows) + len(merged), np.int32)
        own_types[place[place >= 0]] = typed.types[place >= 0]
        everyone = np.concatenate([self.own.xy, self.space.wrapped(other_xy)])
        order = steps.by_lot(everyone)
        self.xy = pick(everyone, order)
        self.types = np.append(own_types[: len(self.own.rows)], other_types)[order]
        self.is_other: Flags = order >= len(self.own.rows)
        self._traces = _traces(typed, place, order) if has_traces else None
        if not typed.names and self._has_own_among_others():
            raise AlphaquiltError(
                "others has every point of the cloud too. Pass only the points of other types."
            )

    def _has_own_among_others(self) -> bool:
        place = np.cumsum(run_starts(*self.xy.T))
        return bool(np.isin(place[~self.is_other], place[self.is_other], kind="table").all())

    @functools.cached_property
    def _tree(self) -> Tree:
        return tree_of(self.xy)

    @property
    def own_types(self) -> str:
        kinds = np.flatnonzero(np.bincount(self.types[~self.is_other])[: len(self.names)])
        return " or ".join(self.names[kind] or "no type" for kind in kinds)

    def in_discs(self, centres: Floats, radii: Floats) -> tuple[Ints, Ints, Floats]:
        """As `Space.inside` gives them."""
        return self.space.inside(self._tree, centres, discs.inner_squares(centres, radii))

    def others_in(
        self, xy: Floats, corners: Ints, shifts: Ints, radii: Floats, taken: Floats
    ) -> Ints:
        """For holes among some of the pool's points, given those that cleaning took from them.

        A disc is empty of the points that stay, so all else in it are others.
        """
        counts, gone = np.empty(len(radii), np.int64), tree_of(taken) if len(taken) else None
        # A sweep across a large pool finds the tree's nodes in the processor's cache.
        is_large = len(radii) > BLOCK_ROWS
        order = xy[corners[:, 0], 0].argsort() if is_large else np.arange(len(radii))
        for some in blocks(order):
            xys = pick(xy, pick(corners, some))
            if shifts.size:
                xys += shifts[some] @ self.space.cell
            centres = discs.centres(xys, radii[some])
            balls = centres, discs.inner_squares(centres, radii[some])
            counts[some] = self.space.count_inside(self._tree, *balls)
            if gone:
                counts[some] -= self.space.count_inside(gone, *balls)
        return counts

    def may_hold_most(self, xy: Floats, corners: Ints, radii: Floats, taken: Floats) -> Ints:
        """Of holes in no box, a few among which is the one with the most others."""
        centres = discs.centres(pick(xy, corners), radii)
        bounds = self._cell_counts.at_most(centres, radii)
        first = np.argpartition(bounds, -_TRIED_FIRST)[-_TRIED_FIRST:]
        no_shifts = np.empty(0, np.int8)
        least = self.others_in(xy, corners[first], no_shifts, radii[first], taken).max()
        return np.flatnonzero(bounds >= least)

    @functools.cached_property
    def _cell_counts(self) -> CellCounts:
        return CellCounts(self.xy)

    def others_in_own(self, filling: Filling, radii: Floats) -> Ints:
        """For holes of the cloud itself."""
        own, corners = self.own, places(self.own.rows, filling.rows)
        return self.others_in(own.xy, corners, filling.shifts, radii, own.xy[own.staying :])

    def shuffled(self, random: np.random.Generator) -> tuple[Floats, Floats]:
        """As many points or traces as the cloud had, cleaned alike: what stays, and what goes."""
        if self._traces is None:
            chosen = random.choice(len(self.xy), len(self.own.xy), replace=False, shuffle=False)
        else:
            chosen = np.flatnonzero(random.permutation(self._traces.is_own)[self._traces.of_point])
        if not (self.removed and (self.removed.thin or self.removed.strays)):
            return pick(self.xy, chosen), self.xy[:0]
        xy = pick(self.xy, np.sort(chosen))
        stays = (
            steps.fates(xy, self.removed.thin, self.removed.strays, self.space.cell) == steps.STAYS
        )
        return xy[stays], xy[~stays]


def _traces(typed: Typed, place: Ints, order: Ints) -> Traces:
    """`place` is each typed row's among the cloud's own, or -1, and `order` is that of the pool."""
    assert typed.ids is not None
    own = len(order) - np.count_nonzero(place < 0)
    ids = np.append(np.full(own, -1), typed.ids[place < 0])
    ids[place[place >= 0]] = typed.ids[place >= 0]
    ids, is_own = ids[order], order < own
    # A point with no id is a trace by itself, and a trace of two types is two.
    keys = np.where(ids < 0, -1 - np.arange(len(ids)), 2 * ids + is_own)
    _, first, trace = np.unique(keys, return_index=True, return_inverse=True)
    # Numbered by their first points in the pool, so that the order of the rows changes nothing.
    by_first = np.argsort(first)
    return Traces(np.argsort(by_first)[trace], is_own[first[by_first]])


def _merged(typed: Typed, chosen: Flags, cell: Floats) -> tuple[Floats, Ints]:
    """The chosen points and their types, with the rows of one type and one id as one."""
    xy, types = typed.xy[chosen], typed.types[chosen]
    if typed.ids is None:
        return xy, types
    ids = typed.ids[chosen]
    pairs = np.unique(ids.astype(np.int64) * len(typed.names) + types, return_inverse=True)[1]
    means = steps.means(xy, np.where(ids < 0, -1, pairs), cell)
    return means.points, types[means.first]
