"""Tables of simplices, each a row of ascending vertices: from the cells down to their faces."""

import numpy as np

from alphaquilt.gluing.geometry.reach import Cells
from alphaquilt.gluing.geometry.triangulation import NOTHING
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import inlined, kernel, signed, unsigned


@inlined
def ascending(a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, b, c, d = min(a, c), min(b, d), max(a, c), max(b, d)
    return a, min(b, c), max(b, c), d


@kernel
def needed_cells(of: Cells) -> tuple[Ints, Flags]:
    """Those at a needed vertex, and which vertices they have."""
    assert of.cells.shape[1] == 8
    chosen, count = np.empty(len(of.cells), np.int32), 0
    is_used = np.zeros(len(of.points), np.bool_)
    for cell in range(len(of.cells)):
        is_needed = False
        for k in range(0 if of.cells[cell, 0] == NOTHING else of.size):
            is_needed |= of.is_needed[unsigned(of.cells[cell, k])]
        for k in range(of.size if is_needed else 0):
            is_used[unsigned(of.cells[cell, k])] = True
        chosen[count] = cell
        count += is_needed
    return chosen[:count], is_used


@kernel
def renumbered_cells(of: Cells, chosen: Ints, numbers: Ints) -> Ints:
    """In the plane, the fourth corner must get the greatest number."""
    table = np.empty((len(chosen), of.size), np.int32)
    for i in range(len(chosen)):
        row = of.cells[unsigned(chosen[i])]
        a, b, c, d = ascending(numbers[row[0]], numbers[row[1]], numbers[row[2]], numbers[row[3]])
        table[i, 0], table[i, 1], table[i, of.size - 1], table[i, 2] = a, b, d, c
    return table


@inlined
def _without(simplices: Ints, s: int, k: int, size: int) -> tuple[int, int, int]:
    """The first, the second and the last of the other vertices."""
    last = size - 1 - (k == size - 1)
    return simplices[s, int(k == 0)], simplices[s, 1 + (k <= 1)], simplices[s, last]


@inlined
def _list_facets(
    simplices: Ints, starts: Ints, slots: Ints, found: Ints, boundary: Ints, size: int
) -> int:
    assert simplices.shape[1] == boundary.shape[1] == size and found.shape[1] == size - 1
    count = 0
    for s in range(len(simplices)):
        for k in range(size):
            a, b, c = _without(simplices, s, k, size)
            start, stop = starts[unsigned(a)], starts[unsigned(a + 1)]
            mixed = (b * 0x2545F491 + c) * 0x3779B97F4A7C15 >> 31 & 0xFFFFFFFF
            slot = start + (mixed * (stop - start) >> 32)
            f = slots[np.uint64(slot)]
            while f and (found[unsigned(f - 1), 1] != b or found[unsigned(f - 1), size - 2] != c):
                slot = slot + 1 if slot + 1 < stop else start
                f = slots[np.uint64(slot)]
            if not f:
                new = unsigned(count)
                found[new, 0], found[new, 1], found[new, size - 2] = a, b, c
                f = slots[np.uint64(slot)] = count = count + 1
            boundary[s, k] = f - 1
    return count


@kernel
def facets(simplices: Ints, vertices: int) -> tuple[Ints, Ints]:
    """Of triangles or tetrahedra: each facet once, and the one across from each of their corners.

    Facets are found in a hash table that has a stretch for each first vertex, so that neighbours
    in space are neighbours in it.
    """
    size, starts = simplices.shape[1], np.zeros(vertices + 1, np.int64)
    for s in range(len(simplices)):
        starts[unsigned(simplices[s, 0] + 1)] += size - 1
        starts[unsigned(simplices[s, 1] + 1)] += 1
    for vertex in range(vertices):
        starts[vertex + 1] += starts[vertex]
    slots, found = (
        np.zeros(simplices.size, np.int32),
        np.empty((simplices.size, size - 1), np.int32),
    )
    boundary = np.empty((len(simplices), size), np.int32)
    if size == 4:
        count = _list_facets(simplices, starts, slots, found, boundary, signed(4))
    else:
        count = _list_facets(simplices, starts, slots, found, boundary, signed(3))
    return found[:count], boundary


@kernel
def cofaces(boundary: Ints, numbers: Ints, count: int) -> Ints:
    """The numbers of the two cells at each of the facets; -1 in place of a missing one."""
    found = np.full((count, 2), -1, np.int32)
    for cell in range(len(boundary)):
        for k in range(boundary.shape[1]):
            f = unsigned(boundary[cell, k])
            found[f, 0], found[f, 1] = numbers[cell], found[f, 0]
    return found
