"""Named simplices, the one order in which every zone adds them, and bars between them.

Simplices enter by value, then by dimension, then by a hash of their vertices' input rows. Zones
agree on that order without talking, and a lattice, where most values tie, behaves like noise
instead of building long chains.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from alphaquilt.arrays import Flags, Floats, Ints, pick
from alphaquilt.sorting import inverse, lexical_order, run_starts

NONE = -1


def vertex_hashes(rows: Ints) -> Ints:
    """The SplitMix64 finaliser, shifted so that NONE gives 0. A simplex has its vertices' sum."""
    mixed = np.add(rows, 1, dtype=np.int64).view(np.uint64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed ^= mixed >> np.uint64(31)
    return mixed


def row_sums(table: Ints) -> Ints:
    sums = np.zeros(len(table), table.dtype)
    for column in table.T:
        sums += column
    return sums


@dataclass(frozen=True)
class Simplices:
    values: Annotated[Floats, "the value at which each simplex enters"]
    rows: Annotated[Ints, "its vertices as input rows, ascending, padded with -1"]

    def __len__(self) -> int:
        return len(self.values)

    def take(self, chosen: Ints) -> "Simplices":
        return Simplices(self.values[chosen], pick(self.rows, chosen))

    def tie_keys(self, chosen: Ints) -> Ints:
        """The dimension in the top two bits, over the hash."""
        rows = pick(self.rows, chosen)
        sizes = row_sums((rows >= 0).view(np.uint8)).astype(np.uint64)
        return sizes << np.uint64(62) | row_sums(vertex_hashes(rows)) >> np.uint64(2)

    def order(self) -> Ints:
        return lexical_order(self.values.view(np.uint64), self.tie_keys)

    def ranks(self) -> Ints:
        """Each one's place in the order, the same for all copies of a simplex."""
        order = self.order()
        return (np.cumsum(run_starts(*pick(self.rows, order).T)) - 1)[inverse(order)]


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

    def take(self, chosen: Ints) -> "Bars":
        return Bars(pick(self.bars, chosen), pick(self.birth, chosen), pick(self.death, chosen))

    def standard_order(self) -> Ints:
        """The bars that are not empty: by birth, then longest first, then by their edge."""
        births, deaths = self.bars[:, 0], self.bars[:, 1]
        edges = self.birth if self.death.shape[1] == 3 else self.death
        by_edge = (lambda tied: edges[tied, 0] + 1), (lambda tied: edges[tied, 1] + 1)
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
        births, deaths = self.bars.T
        rising = (births[:-1] < births[1:]) | (births[:-1] == births[1:]) & (
            deaths[:-1] > deaths[1:]
        )
        if rising.all() and (births < deaths).all():
            return self
        return self.take(self.standard_order())


def between(births: Simplices, deaths: Simplices) -> Bars:
    return Bars(np.column_stack([births.values, deaths.values]), births.rows, deaths.rows)


def all_bars(parts: Sequence[Bars]) -> Bars:
    return Bars(
        np.concatenate([part.bars for part in parts]),
        np.concatenate([part.birth for part in parts]),
        np.concatenate([part.death for part in parts]),
    )


def or_never(simplices: Simplices, chosen: Ints) -> Simplices:
    """The chosen simplices, where NONE chooses one that never enters."""
    values = np.full(len(chosen), np.inf)
    rows = np.full((len(chosen), simplices.rows.shape[1]), NONE, np.int64)
    real = np.flatnonzero(chosen >= 0)
    values[real], rows[real] = simplices.values[chosen[real]], pick(simplices.rows, chosen[real])
    return Simplices(values, rows)
