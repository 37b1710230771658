"""The order of simplices of equal value: by dimension, then by a hash of the vertices' rows.

Zones agree on that order without talking, and a lattice, where most values tie, behaves like noise
instead of building long chains.
"""

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch


@inlined
def vertex_hash(row: int) -> np.uint64:
    """The SplitMix64 finaliser, shifted so that the padding, -1, gives 0."""
    mixed = np.uint64(row + 1)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return mixed ^ mixed >> np.uint64(31)


@inlined
def tie_key(first: int, second: int, third: int) -> np.uint64:
    """Of the simplex with these input rows, of which the last two may be padding."""
    size = np.uint64(1 + (second >= 0) + (third >= 0))
    hashes = vertex_hash(first) + vertex_hash(second) + vertex_hash(third)
    return size << np.uint64(62) | hashes >> np.uint64(2)


@inlined
def _key(simplices: Ints, s: int, rows: Ints | None) -> np.uint64:
    """Of simplex s of a table of input rows, or of vertices if their rows are given."""
    width = simplices.shape[1]
    a, b, c = simplices[s, 0], simplices[s, min(1, width - 1)], simplices[s, width - 1]
    if rows is not None:
        a, b, c = rows[a], rows[b], rows[c]
    return tie_key(a, b if width > 1 else -1, c if width > 2 else -1)


@kernel
def tie_keys(simplices: Ints, rows: Ints | None, chosen: Ints) -> Ints:
    keys = np.empty(len(chosen), np.uint64)
    for i, s in enumerate(chosen):
        prefetch(simplices, chosen[min(i + AHEAD, len(chosen) - 1)])
        keys[i] = _key(simplices, s, rows)
    return keys


@inlined
def _total_hash(simplices: Ints, s: int, rows: Ints) -> np.uint64:
    total = np.uint64(0)
    for k in range(simplices.shape[1]):
        total += vertex_hash(rows[simplices[s, k]])
    return total


@inlined
def is_earlier(values: Floats, simplices: Ints, rows: Ints, s: int, t: int) -> bool | np.bool_:
    """Whether s enters before t. Both are triangles, or both tetrahedra."""
    if values[s] != values[t]:
        return values[s] < values[t]
    if simplices.shape[1] == 4:
        return _total_hash(simplices, s, rows) < _total_hash(simplices, t, rows)
    return _key(simplices, s, rows) < _key(simplices, t, rows)


@kernel
def is_standard(bars: Floats) -> bool:
    """Whether no bar is empty or ties with another, and they are in standard order."""
    assert bars.shape[1] == 2
    faults, birth, death = 0, -np.inf, 0.0
    for i in range(len(bars)):
        follows = (birth < bars[i, 0]) | (birth == bars[i, 0]) & (death > bars[i, 1])
        birth, death = bars[i, 0], bars[i, 1]
        faults += not (follows & (birth < death))
    return faults == 0
