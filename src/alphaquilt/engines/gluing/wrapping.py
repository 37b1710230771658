"""When each hole of a periodic cloud is cut off from its own images.

Going back in time, holes merge until they reach round the box. Such a region is to a box what the
outside is to an open cloud. But it has a last simplex, and so the barcode takes it for a hole, or
in the widest's case for the box itself. What the zones leave of the dual graph has all such
regions, since they cross a border. Each join hands on what is still open of that graph, and what
has reached round the box.
"""

import numpy as np

from alphaquilt.engines.common.gather import signed_root
from alphaquilt.engines.gluing.algebra.merging import merge_shifted
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import tie_keys
from alphaquilt.engines.gluing.records import CutOffs, Left, Passages
from alphaquilt.numerics.arrays import Flags, Ints, for_kernel, offsets, pick
from alphaquilt.numerics.sorting import float_key, lexical_order, run_starts


def passages_of(zone: Left, dimensions: int) -> Passages:
    facets, cells = zone.cells[dimensions - 1 : dimensions + 1]
    linked = np.flatnonzero(zone.sides[:, 0] != NONE)
    sides, keys = pick(zone.sides, linked), tie_keys(for_kernel(cells.names, np.int64))
    steps = np.diff(np.append(cells.shifts, 0)[sides]).ravel()
    return Passages(cells.values, keys, cells.levels, facets.values[linked], sides, steps)


def joined(parts: list[Passages], level: int) -> Passages:
    whole = _glued(parts)
    is_open = whole.levels > level
    ends, steps, is_kept, _, _ = _merged(whole, is_open)
    ends, is_left = ends.compress(is_kept, axis=0), np.append(is_open, False)
    is_left[ends] = True
    left, places = np.flatnonzero(is_left[:-1]), np.cumsum(is_left, dtype=np.int32) - 1
    places[NONE] = NONE
    cells = whole.values[left], whole.keys[left], whole.levels[left]
    return Passages(*cells, whole.gates[is_kept], places[ends], steps[is_kept])


def cut_offs(root: Passages, filtration: str) -> CutOffs:
    """Of the holes that reach their images before they merge with a wider one, widest last."""
    *_, wraps, merges = _merged(root, np.zeros(len(root.keys), np.bool_))
    gates = np.append(root.gates, -np.inf)
    # Which of two equal gates comes first depends on the layout.
    wrapped = np.flatnonzero((gates[wraps] > gates[merges])[:-1])
    bars = np.column_stack([gates[wraps[wrapped]], root.values[wrapped]])
    return CutOffs(signed_root(bars) if filtration == "radius" else bars, root.keys[wrapped])


def _glued(parts: list[Passages]) -> Passages:
    """Each cell once and in order of entry, and the links in falling order."""
    fields = zip(*(vars(part).values() for part in parts), strict=True)
    values, keys, levels, gates, ends, steps = map(np.concatenate, fields)
    firsts = offsets([len(part.keys) for part in parts])[:-1]
    ends = np.where(ends == NONE, NONE, ends + firsts.repeat([len(p.ends) for p in parts])[:, None])
    order, falling = lexical_order(float_key(values), keys), lexical_order(float_key(-gates))
    is_new, places = run_starts(keys[order]), np.full(len(keys) + 1, NONE, np.int32)
    places[order], once = np.cumsum(is_new) - 1, order[is_new]
    links = gates[falling], places[pick(ends, falling)], steps[falling]
    return Passages(values[once], keys[once], levels[once], *links)


def _merged(passages: Passages, is_open: Flags) -> tuple[Ints, Ints, Flags, Ints, Ints]:
    """The links between roots, and what `merge_shifted` returns. The outside is the last node."""
    ends = np.where(passages.ends == NONE, len(is_open), passages.ends).astype(np.int32)
    steps = passages.steps.astype(np.int64)
    return ends, steps, *merge_shifted(ends, steps, np.append(is_open, True))
