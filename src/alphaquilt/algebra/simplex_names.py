"""A simplex is named by the input rows of its vertices, ascending."""

import numpy as np

from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import AHEAD, kernel, prefetch, unsigned


@kernel
def names(simplices: Ints, rows: Ints, chosen: Ints) -> Ints:
    """Of the chosen edges or triangles."""
    width = simplices.shape[1]
    found = np.empty((len(chosen), width), rows.dtype)
    for i in range(len(chosen)):
        prefetch(simplices, chosen[unsigned(min(i + 2 * AHEAD, len(chosen) - 1))])
        prefetch(rows, simplices[unsigned(chosen[unsigned(min(i + AHEAD, len(chosen) - 1))]), 0])
        s = unsigned(chosen[i])
        a, b = rows[unsigned(simplices[s, 0])], rows[unsigned(simplices[s, 1])]
        a, b = min(a, b), max(a, b)
        if width == 3:
            c = rows[unsigned(simplices[s, 2])]
            a, b, found[i, 2] = min(a, c), min(b, max(a, c)), max(b, c)
        found[i, 0], found[i, 1] = a, b
    return found
