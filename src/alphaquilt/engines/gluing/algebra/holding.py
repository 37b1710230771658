"""Which simplices a zone holds, and the level of the join at which each ceases to be open.

A simplex is the zone's of its first vertex, and `apart` has the level at which that vertex's zone
meets this one. Vertices from `count` on are ghosts, and no simplex with one is held.
"""

import numpy as np

from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import kernel, unsigned


@kernel
def by_vertices(simplices: Ints, place: int, apart: Ints, count: int) -> tuple[Flags, Ints]:
    """As the first vertex and that in the given place say."""
    is_held, levels = np.empty(len(simplices), np.bool_), np.empty(len(simplices), np.int8)
    for s in range(len(simplices)):
        a, b = apart[unsigned(simplices[s, 0])], apart[unsigned(simplices[s, unsigned(place)])]
        is_held[s], levels[s] = (min(a, b) == 0) & (simplices[s, -1] < count), max(a, b)
    return is_held, levels


@kernel
def add_cofaces(
    is_held: Flags, levels: Ints, cofaces: Ints, boundary: Ints, apart: Ints, count: int
) -> None:
    """Of a simplex's facets, only that across from its first vertex can be another zone's."""
    for s in range(len(cofaces)):
        owner = apart[unsigned(cofaces[s, 0])]
        if owner != apart[unsigned(cofaces[s, 1])] and cofaces[s, -1] < count:
            f = unsigned(boundary[s, 0])
            is_held[f], levels[f] = is_held[f] | (owner == 0), max(levels[f], owner)
