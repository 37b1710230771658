"""The keys that order simplices of equal value: the dimension, then a hash of the vertices' rows.

Zones agree on that order without talking, and a lattice, where most values tie, behaves like noise
instead of building long chains.
"""

import numpy as np

from alphaquilt.numerics.arrays import Ints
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


@kernel
def keys_of_named(rows: Ints, chosen: Ints) -> Ints:
    keys, width = np.empty(len(chosen), np.uint64), rows.shape[1]
    for i, simplex in enumerate(chosen):
        prefetch(rows, chosen[min(i + AHEAD, len(chosen) - 1)])
        second = rows[simplex, 1] if width > 1 else -1
        keys[i] = tie_key(rows[simplex, 0], second, rows[simplex, 2] if width > 2 else -1)
    return keys


@kernel
def keys_of_edges(vertex_rows: Ints, edges: Ints, chosen: Ints) -> Ints:
    keys = np.empty(len(chosen), np.uint64)
    for i, edge in enumerate(chosen):
        keys[i] = tie_key(vertex_rows[edges[edge, 0]], vertex_rows[edges[edge, 1]], -1)
    return keys
