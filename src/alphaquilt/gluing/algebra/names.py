"""Names that every zone gives a simplex alike, and the order of simplices of equal value.

A name has a number for each corner, ascending. That is the corner's input row, and above it the
corner's shift from the middle of the simplex, which is 0 unless that crosses a wall of the box. So
all images of a simplex have one name, and other simplices on the same rows have others.
"""

import numpy as np

from alphaquilt.algebra.ties import vertex_hash
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import AHEAD, kernel, prefetch, unsigned

_ROW_BITS, _SHIFT_BITS = 39, 8


def packed_shifts(shifts: Ints) -> Ints:
    """As numbers that add as the shifts do."""
    return shifts @ (1 << _ROW_BITS + _SHIFT_BITS * np.arange(shifts.shape[1]))


def rows_of(names: Ints) -> Ints:
    rows = names & (1 << _ROW_BITS) - 1
    is_shifted = np.flatnonzero(names[:, 0] < 0)
    rows[is_shifted] = np.sort(rows[is_shifted], axis=1)
    return rows


@kernel
def names_of(simplices: Ints, chosen: Ints, rows: Ints, shifts: Ints) -> Ints:
    size = simplices.shape[1]
    names = np.empty((len(chosen), size), np.int64)
    for i in range(len(chosen)):
        prefetch(simplices, chosen[unsigned(min(i + AHEAD, len(chosen) - 1))])
        s, total = unsigned(chosen[i]), 0
        for k in range(size):
            total += shifts[unsigned(simplices[s, k])]
        for k in range(size):
            vertex = unsigned(simplices[s, k])
            name = rows[vertex] + size * shifts[vertex] - total
            for j in range(k):
                names[i, j], name = min(names[i, j], name), max(names[i, j], name)
            names[i, k] = name
    return names


@kernel
def tie_keys(names: Ints) -> Ints:
    """Without a box, these are in the order of the planar engine's."""
    keys = np.zeros(len(names), np.uint64)
    for i in range(len(names)):
        for k in range(names.shape[1]):
            keys[i] += vertex_hash(names[i, k])
    return keys
