"""Which cells of a triangulation a zone needs."""

from typing import NamedTuple

from alphaquilt.engines.gluing.geometry.triangulation import NOTHING
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, prefetch, unsigned

# A cell has to be right if the needs of its corners add up to this.
FULL_NEED = 2


class Cells(NamedTuple):
    points: Floats
    cells: Ints
    size: int
    needs: Ints  # of the vertices


@inlined
def is_needed(of: Cells, cell: int) -> bool:
    """Of a cell that is in use."""
    total = 0
    for k in range(4):
        total += of.needs[unsigned(of.cells[cell, k])]
    return total >= FULL_NEED


@kernel
def need_neighbours(of: Cells, new: Ints, is_own: Flags, offers: Ints) -> None:
    """Give each vertex that shares a new cell with an own one the need that it is offered."""
    assert of.cells.shape[1] == 8
    for i, cell in enumerate(new):
        prefetch(of.cells, new[min(i + AHEAD, len(new) - 1)])
        if of.cells[cell, 0] != NOTHING:
            has_own = False
            for k in range(4):
                has_own |= is_own[unsigned(of.cells[cell, k])]
            for k in range(4):
                vertex = unsigned(of.cells[cell, k])
                of.needs[vertex] |= has_own * offers[vertex]
