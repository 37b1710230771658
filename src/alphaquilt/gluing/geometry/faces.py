"""Tables of simplices, each a row of ascending vertices: from the cells down to their faces."""

from typing import NamedTuple

import numpy as np

from alphaquilt.gluing.geometry.reach import Cells, is_needed
from alphaquilt.gluing.geometry.triangulation import NOTHING, hashed
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import (
    AHEAD,
    inlined,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    unsigned,
)

_BITS = 10


class _Work(NamedTuple):
    starts: Ints  # of each first vertex in the list
    listed: Ints
    keys: Ints  # a hash table of one vertex's facets: their other vertices,
    numbers: Ints  # and their numbers from 1


@inlined
def _renumbered(cells: Ints, cell: int, numbers: Ints) -> tuple[int, int, int, int]:
    a, b = numbers[unsigned(cells[cell, 0])], numbers[unsigned(cells[cell, 1])]
    c, d = numbers[unsigned(cells[cell, 2])], numbers[unsigned(cells[cell, 3])]
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, b, c, d = min(a, c), min(b, d), max(a, c), max(b, d)
    return a, min(b, c), max(b, c), d


@kernel
def needed_cells(of: Cells) -> tuple[Ints, Flags]:
    """Those that are needed, and which vertices they have."""
    assert of.cells.shape[1] == 8
    chosen, count = np.empty(len(of.cells), np.uint32), 0
    is_used = np.zeros(len(of.points), np.bool_)
    for cell in range(len(of.cells)):
        if of.cells[cell, 0] != NOTHING and is_needed(of, cell):
            for k in range(of.size):
                is_used[unsigned(of.cells[cell, k])] = True
            chosen[count], count = cell, count + 1
    return chosen[:count], is_used


@kernel
def renumbered_cells(of: Cells, chosen: Ints, numbers: Ints) -> Ints:
    """In order of their first vertices. In the plane, the fourth corner's number is greatest."""
    assert of.cells.shape[1] == 8
    table, starts = (
        np.empty((len(chosen), of.size), np.int32),
        np.zeros(len(numbers) + 1, np.uint32),
    )
    for cell in chosen:
        starts[unsigned(_renumbered(of.cells, cell, numbers)[0] + 1)] += 1
    for vertex in range(len(numbers)):
        starts[vertex + 1] += starts[vertex]
    for cell in chosen:
        a, b, c, d = _renumbered(of.cells, cell, numbers)
        i = starts[unsigned(a)]
        table[i, 0], table[i, 1], table[i, of.size - 1], table[i, 2] = a, b, d, c
        starts[unsigned(a)] += 1
    return table


@inlined
def _by_first_vertex(simplices: Ints, starts: Ints, listed: Ints, size: int) -> None:
    """List each facet of each simplex s as 4 s + the corner that it lacks. `starts` is all 0."""
    for s in range(len(simplices)):
        starts[unsigned(simplices[s, 0] + 2)] += size - 1
        starts[unsigned(simplices[s, 1] + 2)] += 1
    for i in range(2, len(starts)):
        starts[i] += starts[i - 1]
    for s in range(len(simplices)):
        for k in range(size):
            after = unsigned(simplices[s, int(k == 0)] + 1)
            listed[starts[after]] = 4 * s + k
            starts[after] += 1


@inlined
def _number_facets(simplices: Ints, work: _Work, found: Ints, boundary: Ints, size: int) -> int:
    """A slot is empty if its facet has an earlier first vertex, so none need be cleared."""
    assert simplices.shape[1] == boundary.shape[1] == size and found.shape[1] == size - 1
    starts, listed, keys, numbers = work
    _by_first_vertex(simplices, starts, listed, size)
    count = 0
    for a in range(len(starts) - 2):
        first, bits = count, max(65 - leading_zeros(signed(starts[a + 1] - starts[a])), _BITS)
        for i in range(starts[a], starts[a + 1]):
            s, k = unsigned(listed[i] >> 2), unsigned(listed[i] & 3)
            b = simplices[s, unsigned(1 + (k <= 1))]
            c = simplices[s, unsigned(size - 1 - (k == size - 1))]
            slot = hashed(b << 32 | c, bits)
            # One test, since either half alone is a toss-up for the branch predictor.
            while (first - numbers[slot]) >> 63 & (keys[slot] ^ (b << 32 | c)):
                slot = unsigned((slot + 1) & ((1 << bits) - 1))
            is_new, new = numbers[slot] <= first, unsigned(count)
            found[new, 0], found[new, 1], found[new, size - 2] = a, b, c
            count += is_new
            keys[slot], numbers[slot] = b << 32 | c, max(count * is_new, numbers[slot])
            boundary[s, k] = numbers[slot] - 1
    return count


@kernel
def _facets(simplices: Ints, work: _Work, found: Ints, boundary: Ints) -> int:
    if simplices.shape[1] == 4:
        return _number_facets(simplices, work, found, boundary, signed(4))
    return _number_facets(simplices, work, found, boundary, signed(3))


def facets(simplices: Ints, vertices: int) -> tuple[Ints, Ints]:
    """Of triangles or tetrahedra: each facet once, and the one across from each corner."""
    # A vertex is the first of no more facets than there are simplices, thrice over.
    slots = 4 * simplices.size + 2**_BITS
    starts, listed = np.zeros(vertices + 2, np.uint32), np.empty(simplices.size, np.uint32)
    work = _Work(starts, listed, np.empty(slots, np.int64), np.zeros(slots, np.int32))
    found = np.empty((simplices.size + 1, simplices.shape[1] - 1), np.int32)
    boundary = np.empty_like(simplices)
    return found[: _facets(simplices, work, found, boundary)], boundary


@kernel
def renumbered(table: Ints, chosen: Ints, numbers: Ints) -> Ints:
    """numbers[table[chosen]], flat."""
    width = table.shape[1]
    found, flat = np.empty(len(chosen) * width, np.int32), table.ravel()
    for i in range(len(chosen)):
        prefetch(table, chosen[unsigned(min(i + 2 * AHEAD, len(chosen) - 1))])
        for k in range(width):
            found[np.uint64(i * width + k)] = flat[np.uint64(chosen[i] * width + k)]
    for i in range(len(found)):
        found[i] = numbers[unsigned(found[i])]
    return found


@kernel
def cofaces(boundary: Ints, count: int) -> Ints:
    """The two cells at each of the facets; -1 in place of a missing one."""
    found = np.full((count, 2), -1, np.int32)
    for cell in range(len(boundary)):
        for k in range(boundary.shape[1]):
            f = unsigned(boundary[cell, k])
            found[f, 0], found[f, 1] = cell, found[f, 0]
    return found
