"""Pairs that are seen at a glance, as in Ripser, and so need no place in the order of entry.

Most top cells enter together with their last facet. If the cell beyond that facet is later, the
first merge in the dual graph is there, and its bar is empty.
"""

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, signed, unsigned


@inlined
def _last_facet(
    cells: Ints, boundary: Ints, cell: int, values: tuple[Floats, ...], keys: Ints, size: int
) -> tuple[int, bool]:
    """And whether it enters with the cell. A facet's tie key is the sum of its corners' keys."""
    assert cells.shape[1] == boundary.shape[1] == size
    total, key, last = np.uint64(0), np.uint64(0), 0
    for k in range(size):
        total += keys[unsigned(cells[cell, k])]
    for k in range(size):
        is_tied = values[0][unsigned(boundary[cell, k])] == values[1][cell]
        its_key = (total - keys[unsigned(cells[cell, k])]) * np.uint64(is_tied)
        last, key = max(last, k * (its_key > key)), max(key, its_key)
    return unsigned(boundary[cell, unsigned(last)]), bool(key)


@kernel
def merge_apparent(
    cells: Ints,
    boundary: Ints,
    sides: Ints,
    values: tuple[Floats, ...],
    keys: Ints,
    inner: Flags,
) -> tuple[Flags, Ints]:
    """Which facets merge a cell away, of those whose vertices are all inner, and what each becomes.

    `values` are the facets' and the cells', `sides` the two cells at each facet, and `keys` the tie
    keys of the vertices.
    """
    assert sides.shape[1] == 2
    is_paired, heirs = np.zeros(len(sides), np.bool_), np.empty(len(cells), np.int32)
    lasts = np.zeros(len(cells), np.uint32)
    for cell in range(len(cells)):
        heirs[cell], coming = cell, unsigned(min(cell + 2 * AHEAD, len(cells) - 1))
        for k in range(2):
            prefetch(values[0], boundary[coming, k])
            prefetch(sides, boundary[coming, k])
        if inner[unsigned(cells[cell, 0])] & inner[unsigned(cells[cell, -1])]:
            if cells.shape[1] == 4:
                f, is_tied = _last_facet(cells, boundary, cell, values, keys, signed(4))
            else:
                f, is_tied = _last_facet(cells, boundary, cell, values, keys, signed(3))
            lasts[cell] = f
            heirs[cell] += (sides[f, 0] + sides[f, 1] - 2 * cell) * is_tied
    for cell in range(len(cells)):
        prefetch(values[1], heirs[unsigned(min(cell + 4 * AHEAD, len(cells) - 1))])
        is_apparent = values[1][unsigned(heirs[cell])] > values[1][cell]
        is_paired[lasts[cell]] |= is_apparent
        heirs[cell] = cell + (heirs[cell] - cell) * is_apparent
    for cell in range(len(cells)):
        heir = heirs[unsigned(heirs[cell])]
        while heirs[unsigned(heir)] != heir:
            heir = heirs[unsigned(heir)]
        heirs[cell] = heir
    return is_paired, heirs
