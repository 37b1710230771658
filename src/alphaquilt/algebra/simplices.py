"""Named simplices, the one order in which every zone adds them, and bars between them.

Simplices enter by value, and then by the keys of `ties`.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated, Self, TypeVar

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints, for_kernel, pick
from alphaquilt.numerics.sorting import lexical_order

NONE = -1


@dataclass(frozen=True)
class Simplices:
    values: Annotated[Floats, "the value at which each simplex enters"]
    rows: Annotated[Ints, "its vertices as input rows, ascending, padded with -1"]

    def __len__(self) -> int:
        return len(self.values)

    def take(self, chosen: Ints) -> "Simplices":
        return Simplices(self.values.take(chosen), pick(self.rows, chosen))

    def tie_keys(self, chosen: Ints) -> Ints:
        # Imported here, so that reading a result does not load Numba.
        from alphaquilt.algebra.ties import tie_keys

        return tie_keys(for_kernel(self.rows, np.int64), None, chosen)

    def order(self) -> Ints:
        return entry_order(self.values, self.tie_keys)


def entry_order(
    values: Floats, tie_keys: Callable[[Ints], Ints], among: Ints | None = None
) -> Ints:
    """The bits of doubles that are not negative are in the order of the doubles."""
    return lexical_order(values.view(np.uint64), tie_keys, among=among)


@functools.cache
def no_simplices(width: int) -> Simplices:
    return Simplices(np.empty(0), np.empty((0, width), np.int64))


def widened(rows: Ints, width: int) -> Ints:
    """Rows cut or padded to the width."""
    if rows.shape[1] >= width:
        return np.ascontiguousarray(rows[:, :width])
    table = np.full((len(rows), width), NONE, np.int64)
    table[:, : rows.shape[1]] = rows
    return table


def joined(parts: Sequence[Simplices]) -> Simplices:
    width = max(part.rows.shape[1] for part in parts)
    rows = np.concatenate([widened(part.rows, width) for part in parts])
    return Simplices(np.concatenate([part.values for part in parts]), rows)


@dataclass(frozen=True)
class Bars:
    bars: Annotated[Floats, "birth and death; inf for a bar that never dies"]
    birth: Annotated[Ints, "input rows of the simplex that starts each bar"]
    death: Annotated[Ints, "input rows of the simplex that ends it; -1 if none does"]

    def __len__(self) -> int:
        return len(self.bars)

    @property
    def births(self) -> Simplices:
        return Simplices(self.bars[:, 0].copy(), self.birth)

    @property
    def deaths(self) -> Simplices:
        return Simplices(self.bars[:, 1].copy(), self.death)

    @property
    def dies(self) -> Flags:
        """Told by the simplex, since a sliver's radius may overflow to inf."""
        return self.death[:, 0] >= 0

    def take(self, chosen: Ints) -> Self:
        return type(self)(*(pick(column, chosen) for column in vars(self).values()))

    def standard_order(self) -> Ints:
        """The bars that are not empty: by birth, then longest first, then by their edge."""
        births, deaths = self.bars[:, 0], self.bars[:, 1]
        edges = self.birth if self.death.shape[1] == 3 else self.death
        by_edge = [lambda tied, end=end: pick(edges, tied)[:, end] + 1 for end in (0, 1)]
        if births.any():
            order = lexical_order(
                births.view(np.uint64), lambda tied: ~deaths[tied].view(np.uint64), *by_edge
            )
        else:
            order = lexical_order(~deaths.view(np.uint64), *by_edge)
        lasting = births < deaths
        return order if lasting.all() else order[lasting[order]]

    def barcode(self) -> "Bars":
        """Without the empty bars, in standard order."""
        # Imported here, so that reading a result does not load Numba.
        from alphaquilt.algebra.ties import is_standard

        is_in_order = is_standard(for_kernel(self.bars, np.float64))
        return self if is_in_order else self.take(self.standard_order())


@functools.cache
def no_bars(dimension: int) -> Bars:
    simplices = (np.empty((0, dimension + size), np.int64) for size in (1, 2))
    return Bars(np.empty((0, 2)), *simplices)


def between(births: Simplices, deaths: Simplices) -> Bars:
    return Bars(np.column_stack([births.values, deaths.values]), births.rows, deaths.rows)


AnyBars = TypeVar("AnyBars", bound=Bars)


def all_bars(parts: Sequence[AnyBars]) -> AnyBars:
    bars, *others = zip(*(vars(part).values() for part in parts), strict=True)
    integers = (np.concatenate(columns, dtype=np.int64) for columns in others)
    return type(parts[0])(np.concatenate(bars), *integers)


def or_never(simplices: Simplices, chosen: Ints) -> Simplices:
    """The chosen simplices, where NONE chooses one that never enters."""
    if not len(simplices):
        simplices = Simplices(np.zeros(1), np.zeros((1, simplices.rows.shape[1]), np.int64))
    found, never = simplices.take(chosen), np.flatnonzero(chosen == NONE)
    found.values[never], found.rows[never] = np.inf, NONE
    return found
