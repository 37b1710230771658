"""The kernels of `sparse`. A matrix is its `indptr` and `indices`."""

import numpy as np

from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import AHEAD, inner, kernel, prefetch, unsigned, with_room

# The bits of a row's state while a column is summed.
_ODD, _LISTED = 1, 2


@kernel
def transpose(indptr: Ints, indices: Ints, height: int) -> tuple[Ints, Ints]:
    starts, columns = np.zeros(height + 2, np.int64), np.empty(len(indices), np.int64)
    for i in range(len(indices)):
        starts[unsigned(indices[i] + 2)] += 1
    for row in range(height):
        starts[row + 2] += starts[row + 1]
    for column in range(len(indptr) - 1):
        for i in range(np.uint64(indptr[column]), np.uint64(indptr[column + 1])):
            after = unsigned(indices[i] + 1)
            columns[np.uint64(starts[after])] = column
            starts[after] += 1
    return starts[:-1], columns


@kernel
def product(
    indptr: Ints, indices: Ints, height: int, right_indptr: Ints, right_indices: Ints
) -> tuple[Ints, Ints]:
    state, starts = np.zeros(height, np.uint8), np.zeros(len(right_indptr), np.int64)
    rows, done = np.empty(len(right_indices) + height + 1, np.int64), 0
    while done < len(starts) - 1:
        rows = with_room(rows, starts[done] + height + 1)
        done += _sums(
            indptr, indices, right_indptr[done:], right_indices, state, starts[done:], rows
        )
    return starts, rows[: starts[-1]]


@inner
def _sums(
    indptr: Ints, indices: Ints, bounds: Ints, terms: Ints, state: Ints, starts: Ints, rows: Ints
) -> int:
    """List the rows that each column's terms meet, and keep those met an odd number of times.

    Returns how many columns there was sure to be room for. Growing `rows` in this loop would make
    Numba count references at every term.
    """
    last = len(terms) - 1
    for column in range(len(bounds) - 1):
        end = kept = starts[column]
        if end + len(state) >= len(rows):
            return column
        for k in range(bounds[column], bounds[column + 1]):
            prefetch(indptr, terms[np.uint64(min(k + 2 * AHEAD, last))])
            prefetch(indices, indptr[unsigned(terms[np.uint64(min(k + AHEAD, last))])])
            term = unsigned(terms[np.uint64(k)])
            for i in range(np.uint64(indptr[term]), np.uint64(indptr[term + 1])):
                row = rows[np.uint64(end)] = unsigned(indices[i])
                end += state[row] == 0
                state[row] = state[row] ^ _ODD | _LISTED
        for i in range(np.uint64(kept), np.uint64(end)):
            row = rows[np.uint64(kept)] = unsigned(rows[i])
            kept += state[row] & _ODD
            state[row] = 0
        starts[column + 1] = kept
    return len(bounds) - 1
