"""The holes of one dimension, as a barcode tells of them."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.barcode.barcode import Barcode
from alphaquilt.analysis.barcode.blocks import spans
from alphaquilt.engines.common.gather import signed_root
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share

# In place of a bar, for the hole that ends none in a box.
WIDEST = -1


def radii(values: Floats, filtration: str) -> Floats:
    """With weights, a value may be negative, and so may its radius."""
    return values if filtration == "radius" else signed_root(values)


def squares(radii: Floats) -> Floats:
    """The greatest value that has each of these radii. Up to three doubles share a root."""
    values = radii * np.abs(radii)
    for _ in range(2):
        above = np.nextafter(values, np.inf)
        values = np.where(signed_root(above) <= radii, above, values)
    return values


class Filling(NamedTuple):
    """The simplex that fills each of some holes."""

    rows: Ints
    shifts: Ints  # of each corner, along each vector of the cell


class Candidates:
    """The bars that die, and in a box the widest hole too. The barcode may be a view.

    In a box, a hole is not born before it is cut off from its own images.

    A simplex that would fill a hole in a larger box may start one of the box's own bars instead,
    one dimension up. That of the widest hole does. So do a crystal's main *windows*, the narrowest
    openings on the best ways through it. With `windows`, each is a ring too, and takes the number
    of an H1 bar that never dies.
    """

    def __init__(
        self, barcode: Barcode, filtration: str, dimension: int = 1, windows: bool = False
    ) -> None:
        self.filtration, self.dimension, self.space = filtration, dimension, barcode.space
        self.points: int = barcode.distinct_points
        self.is_weighted: bool = barcode.is_weighted
        self.dimensions: int = barcode.dimensions
        self.is_boxed = barcode.cut_offs is not None
        self.is_closed = self.is_boxed and barcode.top_dimension == self.dimensions
        self.voids = barcode.counts[2] if self.dimensions == 3 else 0
        self._pairs, self._above = barcode.pairs[dimension], barcode.pairs[dimension + 1 :]
        self._are_rings, self._lists_windows = dimension < self.dimensions - 1, windows
        self._cut_offs: Floats = np.empty((0, 2))
        self._keys: Ints = np.empty(0, np.uint64)
        if barcode.cut_offs and not self._are_rings:
            self._cut_offs, self._keys = barcode.cut_offs.bars[:], barcode.cut_offs.keys[:]

    @property
    def has_widest(self) -> bool:
        return self.is_closed and not self._are_rings

    def __len__(self) -> int:
        """The room that an array needs to be indexed by their bars."""
        return len(self._pairs.bars) + self.has_widest

    def blocks(self, share: Share = WHOLE) -> Iterator[tuple[Ints, Floats]]:
        """Bars, ascending, with their birth and death radii."""
        if self.has_widest and share.of(1):
            yield np.array([WIDEST]), self.radii(WIDEST)
        for span in spans(len(self._pairs.bars), share):
            bars, values = np.arange(span.start, span.stop), self._pairs.bars[span]
            if self.is_boxed:
                is_hole = values[:, 1] < np.inf
                if self._lists_windows:
                    is_hole |= np.isin(bars, self._unfilled[0])
                bars, values = bars[is_hole], values.compress(is_hole, axis=0)
                if self._lists_windows:
                    values = self._with_windows(bars, values)
                values = self._cut_off(bars, values)
            if len(bars):
                yield bars, radii(values, self.filtration)

    def all(self) -> tuple[Ints, Floats]:
        blocks = (np.empty(0, np.int64), np.empty((0, 2))), *self.blocks()
        bars, ends = zip(*blocks, strict=True)
        return np.concatenate(bars), np.concatenate(ends)

    def radii(self, bar: int) -> Floats:
        """Those of one hole, as a row."""
        return radii(self._values(np.array([bar])), self.filtration)

    def picked(self, bars: Ints) -> Picked:
        """All that outlining these holes needs of the barcode."""
        births = self._pairs.birth[np.maximum(bars, 0)] if len(self._pairs.bars) else None
        if births is None:
            births = np.full((len(bars), self.dimension + 1), -1)
        zones = self._of_last(bars, self._pairs.zone, "zone")
        return Picked(bars, self._values(bars), births, *self.filling(bars), zones)

    def filling(self, bars: Ints) -> Filling:
        rows = self._of_last(bars, self._pairs.death, "birth")
        if not self.is_boxed:
            return Filling(rows, np.empty((*rows.shape, 0), np.int8))
        shifts = self._of_last(bars, self._pairs.shifts, "shifts")
        return Filling(rows, shifts.reshape(*rows.shape, shifts.shape[1] // rows.shape[1]))

    @functools.cached_property
    def _unfilled(self) -> tuple[Ints, Ints]:
        """The holes whose last simplex starts a bar one dimension up, and those bars."""
        if self.has_widest:
            return np.array([WIDEST]), np.array([0])
        if not (self.is_boxed and self._are_rings):
            return np.empty(0, np.int64), np.empty(0, np.int64)
        windows = _never_dying(self._above[0].bars)
        return self._own_loops[: len(windows)], windows

    @functools.cached_property
    def _own_loops(self) -> Ints:
        return _never_dying(self._pairs.bars)

    def _bars_above(self, bars: Ints) -> tuple[Flags, Ints]:
        holes, above = self._unfilled
        is_unfilled = np.isin(bars, holes) if len(holes) else np.zeros(len(bars), np.bool_)
        return is_unfilled, above[np.searchsorted(holes, bars[is_unfilled])]

    def _of_last(self, bars: Ints, column: Any, above: str) -> Any:
        """Each hole's row of a column that tells of its last simplex, or of the bar above it."""
        is_unfilled, bars_above = self._bars_above(bars)
        if not len(bars_above):
            return column[bars]
        found = np.empty((len(bars), *column.shape[1:]), column.dtype)
        found[~is_unfilled] = column[bars[~is_unfilled]]
        rows = getattr(self._above[0], above)[bars_above]
        # The shifts of a dimension have room for the simplices that end its bars.
        found[is_unfilled] = rows[:, : found.shape[1]] if rows.ndim == 2 else rows
        return found

    def _values(self, bars: Ints) -> Floats:
        is_bar, values = bars != WIDEST, np.empty((len(bars), 2))
        own = bars[is_bar]
        values[is_bar] = self._cut_off(own, self._with_windows(own, self._pairs.bars[own]))
        if not is_bar.all():
            values[~is_bar] = self._cut_offs[-1]
        return values

    def _with_windows(self, bars: Ints, values: Floats) -> Floats:
        """Changes the values."""
        is_window, above = self._bars_above(bars)
        if len(above):
            # The first window lies between two of the box's own loops, and the others need three.
            ranks = np.searchsorted(self._unfilled[1], above) + 1
            loops = self._own_loops.take(ranks, mode="clip")
            values[is_window, 0] = self._pairs.bars[loops][:, 0]
            values[is_window, 1] = self._above[0].bars[above][:, 0]
        return values

    def _cut_off(self, bars: Ints, values: Floats) -> Floats:
        """Changes the values."""
        if not len(self._keys):
            return values
        if len(near := np.flatnonzero(np.isin(values[:, 1], self._cut_offs[:, 1]))):
            from alphaquilt.engines.gluing.algebra.simplex_keys import keys_of

            keys, order = keys_of(*self.filling(bars[near])), np.argsort(self._keys)
            which = order.take(np.searchsorted(self._keys[order], keys), mode="clip")
            births = np.where(self._keys[which] == keys, self._cut_offs[which, 0], -np.inf)
            values[near, 0] = np.maximum(values[near, 0], births)
        return values


def _never_dying(bars: Any) -> Ints:
    found = (np.flatnonzero(bars[span][:, 1] == np.inf) + span.start for span in spans(len(bars)))
    return np.concatenate([np.empty(0, np.int64), *found])
