"""The holes of one dimension, as a barcode tells of them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.barcode import Barcode, barcode_of
from alphaquilt.analysis.barcode.blocks import spans
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.engines.common.gather import signed_root
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.parallel import WHOLE, Share

# In place of a bar, for the hole that ends none in a box.
WIDEST = -1


def radii(values: Floats, filtration: str) -> Floats:
    """With weights, a value may be negative, and so may its radius."""
    return values if filtration == "radius" else signed_root(values)


class Filling(NamedTuple):
    """The simplex that fills each of some holes."""

    rows: Ints
    shifts: Ints  # of each corner, along each vector of the cell


class Candidates:
    """The bars that die, and in a box the widest hole too. The barcode may be a view.

    In a box, a hole is not born before it is cut off from its own images.
    """

    def __init__(self, barcode: Any, filtration: str, dimension: int = 1) -> None:
        if not isinstance(barcode, Barcode):
            cell = np.empty((0, getattr(barcode, "dimensions", 2)))
            space = Space(cell, cell, cell, is_weighted=getattr(barcode, "is_weighted", False))
            barcode = barcode_of(barcode, space)
        self.filtration, self.dimension = filtration, dimension
        self.points: int = barcode.distinct_points
        self.is_glued = barcode.collapsed is None
        self.is_weighted: bool = barcode.is_weighted
        dimensions, cut_offs = barcode.dimensions, barcode.cut_offs
        self.is_boxed = cut_offs is not None
        is_closed = self.is_boxed and barcode.top_dimension == dimensions
        self.dimensions, self.is_closed = dimensions, is_closed
        self.voids = barcode.counts[2] if dimensions == 3 else 0
        self._part, self._box = barcode.pairs[dimension], None
        self._cut_offs, self._keys = np.empty((0, 2)), np.empty(0, np.uint64)
        if cut_offs and dimension == dimensions - 1:
            self._cut_offs, self._keys = cut_offs.bars[:], cut_offs.keys[:]
            if is_closed:
                self._box = barcode.pairs[dimensions]

    @property
    def has_widest(self) -> bool:
        return bool(self._box)

    def __len__(self) -> int:
        """The room that an array needs to be indexed by their bars."""
        return len(self._part.bars) + bool(self._box)

    def blocks(self, share: Share = WHOLE) -> Iterator[tuple[Ints, Floats]]:
        """Bars, ascending, with their birth and death radii."""
        if self._box:
            yield np.array([WIDEST]), self.radii(WIDEST)
        for span in spans(len(self._part.bars), share):
            bars, values = np.arange(span.start, span.stop), self._part.bars[span]
            if self.is_boxed:
                dying = np.flatnonzero(values[:, 1] < np.inf)
                bars = bars[dying]
                values = self._cut_off(bars, pick(values, dying))
            if len(bars):
                yield bars, radii(values, self.filtration)

    def all(self) -> tuple[Ints, Floats]:
        blocks = (np.empty(0, np.int64), np.empty((0, 2))), *self.blocks()
        bars, ends = zip(*blocks, strict=True)
        return np.concatenate(bars), np.concatenate(ends)

    def radii(self, bar: int) -> Floats:
        """Those of one hole, as a row."""
        if bar == WIDEST:
            return radii(self._cut_offs[-1:], self.filtration)
        return radii(self._cut_off(bars := np.array([bar]), self._part.bars[bars]), self.filtration)

    def filling(self, bars: Ints) -> Filling:
        finite = bars[bars != WIDEST]
        rows = self._with_widest(bars, self._part.death[finite], "birth")
        if not self.is_boxed:
            return Filling(rows, np.empty((*rows.shape, 0), np.int8))
        shifts = self._with_widest(bars, self._part.shifts[finite], "shifts")
        return Filling(rows, shifts.reshape(*rows.shape, shifts.shape[1] // rows.shape[1]))

    def zones(self, bars: Ints) -> Ints:
        """Of a glued cloud: the two of each bar's simplices."""
        zone = self._with_widest(bars, self._part.zone[bars[bars != WIDEST]], "zone")
        zones, joined = zone[:, None].repeat(2, axis=1), self._part.joined[:].reshape(-1, 2, 2)
        zones[zone < 0] = joined[np.searchsorted(joined[:, 0, 0], bars[zone < 0]), :, 1]
        return zones

    def _with_widest(self, bars: Ints, others: Any, dataset: str) -> Any:
        """The widest hole has its row from the bar of the box."""
        if len(others) == len(bars):
            return others
        found = np.empty((len(bars), *others.shape[1:]), others.dtype)
        found[bars != WIDEST] = others
        found[bars == WIDEST] = getattr(self._box, dataset)[:]
        return found

    def _cut_off(self, bars: Ints, values: Floats) -> Floats:
        """Changes the values."""
        if not self.is_boxed:
            return values
        if len(near := np.flatnonzero(np.isin(values[:, 1], self._cut_offs[:, 1]))):
            from alphaquilt.engines.gluing.algebra.simplex_keys import keys_of

            keys, order = keys_of(*self.filling(bars[near])), np.argsort(self._keys)
            which = order.take(np.searchsorted(self._keys[order], keys), mode="clip")
            births = np.where(self._keys[which] == keys, self._cut_offs[which, 0], -np.inf)
            values[near, 0] = np.maximum(values[near, 0], births)
        return values
