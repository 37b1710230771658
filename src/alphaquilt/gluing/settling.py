"""What a zone or a join makes of its chains: the bars that are settled, and what is left."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphaquilt.gluing.algebra.chains import Chains, reduced
from alphaquilt.gluing.algebra.names import rows_of, shifts_in
from alphaquilt.gluing.algebra.roles import NONE
from alphaquilt.gluing.records import (
    DIMENSIONS,
    Left,
    LeftCells,
    Settled,
    SettledBars,
    no_settled_bars,
)
from alphaquilt.numerics.arrays import Floats, Ints, narrowed


class Sorted(NamedTuple):
    """The cells of one dimension, in order of entry."""

    values: Floats
    levels: Ints
    roles: Ints
    identities: Callable[[Ints], tuple[Ints, Ints]]  # the names and the zones of some
    shifts: Callable[[Ints], Ints] = np.zeros_like

    def take(self, chosen: Ints) -> LeftCells:
        names, zones = self.identities(chosen)
        known = self.levels[chosen], self.roles[chosen], self.shifts(chosen)
        return LeftCells(self.values[chosen], names, zones, *known)


def settle(cells: list[Sorted], chains: Chains, level: int) -> tuple[Settled, Left]:
    is_open, roles = [some.levels > level for some in cells], [some.roles for some in cells]
    pairs, left, *relations = reduced(chains, is_open, roles)
    bars = [_bars(k, cells, *pair) for k, pair in enumerate(pairs)]
    bars += map(no_settled_bars, range(len(bars), len(DIMENSIONS)))
    kept = [some.take(chosen) for some, chosen in zip(cells, left, strict=True)]
    # The plane has no tetrahedra.
    kept.append(cells[-1].take(np.empty(0, np.int64)))
    return Settled(*bars), Left(*kept[:4], *relations)  # type: ignore[arg-type]


def _bars(k: int, cells: list[Sorted], births: Ints, deaths: Ints) -> SettledBars:
    """Of pairs in which those that never die come last."""
    mortal, killers = int(np.count_nonzero(deaths != NONE)), cells[min(k + 1, len(cells) - 1)]
    starts, ends = cells[k].values.take(births), np.full(len(births), np.inf)
    killers.values.take(deaths[:mortal], out=ends[:mortal], mode="clip")
    lasting = np.flatnonzero(starts < ends)
    mortal = int(np.searchsorted(lasting, mortal))
    names, zones = cells[k].identities(births[lasting])
    death, both = np.full((len(names), k + 2), NONE), np.column_stack([zones, zones])
    shifts = np.empty(len(names), np.int64)
    shifts[mortal:] = shifts_in(names[mortal:])
    if mortal:
        killing, both[:mortal, 1] = killers.identities(deaths[lasting[:mortal]])
        death[:mortal], shifts[:mortal] = rows_of(killing), shifts_in(killing)
    values = np.column_stack([starts[lasting], ends[lasting]])
    bars = SettledBars(values, narrowed(rows_of(names)), narrowed(death), both, shifts)
    return bars.take(bars.standard_order())
