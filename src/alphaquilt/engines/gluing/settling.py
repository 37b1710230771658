"""What a zone or a join makes of its chains: the bars that are settled, and what is left."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.ties import is_standard
from alphaquilt.engines.gluing.algebra.chains import Chains, reduced
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import rows_of, shifts_in
from alphaquilt.engines.gluing.records import (
    DIMENSIONS,
    Left,
    LeftCells,
    Settled,
    SettledBars,
    no_settled_bars,
)
from alphaquilt.numerics.arrays import Floats, Ints, narrowed
from alphaquilt.numerics.jit import AHEAD, kernel, prefetch, unsigned

_UNPAIRED = NONE - 1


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
    if not len(births):
        return no_settled_bars(k)
    killers = cells[min(k + 1, len(cells) - 1)]
    births, deaths, values = _lasting(births, deaths, cells[k].values, killers.values)
    names, zones = cells[k].identities(births)
    if (deaths != NONE).all():
        killing, last_zones = killers.identities(deaths)
        death, shifts = rows_of(killing), shifts_in(killing)
    else:
        death, shifts = np.full((len(names), k + 2), NONE), shifts_in(names)
        last_zones = zones.copy()
        if len(dying := np.flatnonzero(deaths != NONE)):
            killing, last_zones[dying] = killers.identities(deaths[dying])
            death[dying], shifts[dying] = rows_of(killing), shifts_in(killing)
    both = np.column_stack([zones, last_zones])
    # Without a box all are 0, and need take no memory.
    shifts = shifts if shifts.any() else np.broadcast_to(np.int64(0), len(shifts))
    bars = SettledBars(values, narrowed(rows_of(names)), narrowed(death), both, shifts)
    return bars if is_standard(values) else bars.take(bars.standard_order())


@kernel
def _lasting(births: Ints, deaths: Ints, starts: Floats, ends: Floats) -> tuple[Ints, Ints, Floats]:
    """The pairs whose bars are not empty, in order of birth, and those bars."""
    killers, count = np.full(len(starts), _UNPAIRED, np.int32), 0
    for i in range(len(births)):
        prefetch(killers, births[unsigned(min(i + AHEAD, len(births) - 1))])
        killers[unsigned(births[i])] = deaths[i]
    born, killed = np.empty(len(births) + 1, np.int64), np.empty(len(births) + 1, np.int64)
    bars = np.empty((len(births) + 1, 2))
    for birth in range(len(starts)):
        born[count], killed[count] = birth, killers[birth]
        count += killers[birth] != _UNPAIRED
    paired, count = count, 0
    for i in range(paired):
        prefetch(ends, killed[unsigned(min(i + 2 * AHEAD, paired - 1))])
        birth, death = born[i], killed[i]
        start, end = starts[unsigned(birth)], np.inf if death == NONE else ends[unsigned(death)]
        born[count], killed[count], bars[count, 0], bars[count, 1] = birth, death, start, end
        count += start < end
    return born[:count], killed[:count], bars[:count].copy()
