"""The kernels of `sparse`. A matrix is its `indptr` and `indices`."""

import numpy as np

from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import kernel, unsigned, with_room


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
    """Each column's terms are listed, and then those of a row that came an odd number of times."""
    is_odd = np.zeros(height, np.bool_)
    starts, rows = np.zeros(len(right_indptr), np.int64), np.empty(len(right_indices), np.int64)
    for column in range(len(right_indptr) - 1):
        end = kept = starts[column]
        for k in range(np.uint64(right_indptr[column]), np.uint64(right_indptr[column + 1])):
            term = unsigned(right_indices[k])
            first, stop = indptr[term], indptr[term + 1]
            if end + stop - first > len(rows):
                rows = with_room(rows, end + stop - first)
            for i in range(np.uint64(first), np.uint64(stop)):
                rows[np.uint64(end)] = indices[i]
                is_odd[unsigned(indices[i])] ^= True
                end += 1
        for i in range(np.uint64(kept), np.uint64(end)):
            row = rows[np.uint64(kept)] = unsigned(rows[i])
            kept += is_odd[row]
            is_odd[row] = False
        starts[column + 1] = kept
    return starts, rows[: starts[-1]]
