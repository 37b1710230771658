"""Pairs that are seen at a glance, as in Ripser, and so need no place in the order of entry.

Most top cells enter together with their last facet. If the cell beyond that facet is later, the
first merge in the dual graph is there, and its bar is empty.
"""

import numpy as np

from alphaquilt.gluing.algebra.roles import NONE
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, kernel, unsigned


@inlined
def _last_facet(cells: Ints, boundary: Ints, cell: int, values: Floats, keys: Ints) -> int:
    """A facet's tie key is the sum of its corners' keys."""
    total = np.uint64(0)
    for k in range(cells.shape[1]):
        total += keys[unsigned(cells[cell, k])]
    last, value, key = NONE, -np.inf, np.uint64(0)
    for k in range(cells.shape[1]):
        f, its_key = boundary[cell, k], total - keys[unsigned(cells[cell, k])]
        its_value = values[unsigned(f)]
        is_later = (its_value > value) | (its_value == value) & (its_key > key)
        last, value, key = (f, its_value, its_key) if is_later else (last, value, key)
    return unsigned(last)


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
    for cell in range(len(cells)):
        heirs[cell] = cell
        if inner[unsigned(cells[cell, 0])] & inner[unsigned(cells[cell, -1])]:
            f = _last_facet(cells, boundary, cell, values[0], keys)
            other, value = unsigned(sides[f, 0] + sides[f, 1] - cell), values[1][cell]
            is_apparent = (values[0][f] == value) & (values[1][other] > value)
            is_paired[f] |= is_apparent
            heirs[cell] += (other - cell) * is_apparent
    for cell in range(len(cells)):
        heir = heirs[unsigned(heirs[cell])]
        while heirs[unsigned(heir)] != heir:
            heir = heirs[unsigned(heir)]
        heirs[cell] = heir
    return is_paired, heirs
