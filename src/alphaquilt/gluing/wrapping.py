"""When each hole of a periodic cloud is cut off from its own images.

Going back in time, holes merge until they reach round the box. Such a region is to a box what the
outside is to an open cloud. But it has a last simplex, and so the barcode takes it for a hole, or
in the widest's case for the box itself. What the zones leave of the dual graph has all such
regions, since they cross a border.
"""

from collections.abc import Iterable

import numpy as np

from alphaquilt.gluing.algebra.merging import first_wrapped
from alphaquilt.gluing.algebra.names import tie_keys
from alphaquilt.gluing.algebra.roles import NONE
from alphaquilt.gluing.records import CutOffs, Left
from alphaquilt.numerics.arrays import for_kernel, pick
from alphaquilt.numerics.sorting import float_key, lexical_order, run_starts
from alphaquilt.stages.gather import signed_root


def cut_offs(zones: Iterable[Left], dimensions: int, filtration: str) -> CutOffs:
    """Of the holes that reach their images before they merge with a wider one, widest last."""
    parts, count = [], 0
    for left in zones:
        facets, cells = left.cells[dimensions - 1 : dimensions + 1]
        linked = np.flatnonzero(left.sides[:, 0] != NONE)
        sides, keys = pick(left.sides, linked), tie_keys(for_kernel(cells.names, np.int64))
        steps = np.diff(np.append(cells.shifts, 0)[sides]).ravel()
        ends = np.where(sides == NONE, NONE, sides + count)
        parts.append((cells.values, keys, facets.values[linked], ends, steps))
        count += len(keys)
    values, keys, gates, ends, steps = map(np.concatenate, zip(*parts, strict=True))
    del parts

    order = lexical_order(float_key(values), keys)
    is_new, nodes = run_starts(keys[order]), np.empty(count + 1, np.int64)
    nodes[order], nodes[NONE] = np.cumsum(is_new) - 1, np.count_nonzero(is_new)
    falling = lexical_order(float_key(-gates))
    links = first_wrapped(nodes[pick(ends, falling)], steps[falling], nodes[NONE])
    wrapped = order[is_new][links != NONE]
    bars = np.column_stack([gates[falling[links[links != NONE]]], values[wrapped]])
    return CutOffs(signed_root(bars) if filtration == "radius" else bars, keys[wrapped])
