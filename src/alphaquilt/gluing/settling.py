"""What a zone or a join makes of its chains: the bars that are settled, and what is left."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.ties import is_standard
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
from alphaquilt.numerics.sorting import float_key, lexical_order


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
    if not len(births):
        return no_settled_bars(k)
    mortal, killers = int(np.count_nonzero(deaths != NONE)), cells[min(k + 1, len(cells) - 1)]
    starts, ends = cells[k].values.take(births), np.full(len(births), np.inf)
    killers.values.take(deaths[:mortal], out=ends[:mortal], mode="clip")
    # Names are wide, so they are looked up in what is nearly always their last order.
    lasting = lexical_order(
        float_key(starts), lambda tied: float_key(-ends[tied]), among=np.flatnonzero(starts < ends)
    )
    names, zones = cells[k].identities(births.take(lasting))
    death, both = np.full((len(names), k + 2), NONE), zones[:, None].repeat(2, axis=1)
    shifts = shifts_in(names)
    dying = slice(None) if mortal == len(deaths) else np.flatnonzero(lasting < mortal)
    if len(lasting[dying]):
        killing, both[dying, 1] = killers.identities(deaths.take(lasting[dying]))
        death[dying], shifts[dying] = rows_of(killing), shifts_in(killing)
    values = np.column_stack([starts.take(lasting), ends.take(lasting)])
    bars = SettledBars(values, narrowed(rows_of(names)), narrowed(death), both, shifts)
    return bars if is_standard(values) else bars.take(bars.standard_order())
