"""Tables of simplices, each a row of ascending vertices: from the cells down to their faces."""

from typing import NamedTuple

import numpy as np

from alphaquilt.engines.gluing.geometry.needs import Cells, is_needed
from alphaquilt.engines.gluing.geometry.triangulation import NOTHING, hashed
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import (
    AHEAD,
    allocating,
    in_order,
    inlined,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    unsigned,
)

_BITS = 10


class _Table(NamedTuple):
    """Of the facets with one first vertex. A slot is empty if its facet has an earlier one."""

    keys: Ints  # a triangle's other vertices. An edge has the slot of its other vertex
    numbers: Ints  # from 1
    found: Ints


@inlined
def _renumbered(cells: Ints, cell: int, numbers: Ints) -> tuple[int, int, int, int]:
    a, b = numbers[unsigned(cells[cell, 0])], numbers[unsigned(cells[cell, 1])]
    c, d = numbers[unsigned(cells[cell, 2])], numbers[unsigned(cells[cell, 3])]
    return in_order(a, b, c, d)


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
def _number(table: _Table, first: int, count: int, bits: int, facet: tuple[int, ...]) -> int:
    """From 1. It is count + 1 if the facet is not among those from `first` on."""
    keys, numbers, found = table
    slot, key = unsigned(facet[1]), facet[1] << 32 | facet[-1]
    if len(facet) == 3:
        slot = hashed(key, bits)
        # One test, since either half alone is a toss-up for the branch predictor.
        while (first - numbers[slot]) >> 63 & (keys[slot] ^ key):
            slot = unsigned((slot + 1) & ((1 << bits) - 1))
        keys[slot] = key
    for k in range(len(facet)):
        found[unsigned(count), k] = facet[k]
    numbers[slot] = number = max((count + 1) * (numbers[slot] <= first), numbers[slot])
    return number


@inlined
def _number_facet(
    simplices: Ints, s: int, k: int, table: _Table, first: int, count: int, bits: int, size: int
) -> int:
    a, b = simplices[s, unsigned(k == 0)], simplices[s, unsigned(1 + (k <= 1))]
    if size == 3:
        return _number(table, first, count, bits, (a, b))
    return _number(table, first, count, bits, (a, b, simplices[s, unsigned(2 + (k <= 2))]))


@inlined
def _number_facets(
    simplices: Ints, starts: Ints, listed: Ints, table: _Table, boundary: Ints, size: int
) -> int:
    assert simplices.shape[1] == boundary.shape[1] == size and table.found.shape[1] == size - 1
    count = 0
    for a in range(len(starts) - 2):
        (own, others), (own_stop, others_stop) = starts[a], starts[a + 1]
        most = signed(3 * (own_stop - own) + others_stop - others)
        first, bits = count, max(65 - leading_zeros(most), _BITS)
        for s in range(own, own_stop):
            for k in range(1, size):
                number = _number_facet(simplices, s, k, table, first, count, bits, size)
                boundary[s, k], count = number - 1, max(count, number)
        for i in range(others, others_stop):
            s, coming = listed[i], listed[unsigned(min(i + AHEAD, len(listed) - 1))]
            prefetch(simplices, coming)
            prefetch(boundary, coming)
            number = _number_facet(simplices, s, signed(0), table, first, count, bits, size)
            boundary[s, 0], count = number - 1, max(count, number)
    return count


@allocating
def _by_vertex(simplices: Ints, vertices: int) -> tuple[Ints, Ints, int]:
    """Where each is first among the simplices, and second in a list of them; its most facets."""
    starts, listed = np.zeros((vertices + 2, 2), np.uint32), np.empty(len(simplices), np.uint32)
    for s in range(len(simplices)):
        starts[unsigned(simplices[s, 0] + 1), 0] = s + 1
        starts[unsigned(simplices[s, 1] + 2), 1] += 1
    most = 0
    for a in range(vertices + 1):
        starts[a + 1, 0] = max(starts[a + 1, 0], starts[a, 0])
        most = max(most, signed(starts[a + 1, 0] - starts[a, 0]), signed(starts[a + 1, 1]))
        starts[a + 1, 1] += starts[a, 1]
    for s in range(len(simplices)):
        after = unsigned(simplices[s, 1] + 1)
        listed[starts[after, 1]] = s
        starts[after, 1] += 1
    return starts, listed, 4 * most


@kernel
def _facets(simplices: Ints, vertices: int, found: Ints, boundary: Ints) -> int:
    starts, listed, most = _by_vertex(simplices, vertices)
    slots = max(4 * most, 1 << _BITS, vertices)
    table = _Table(np.empty(slots, np.int64), np.zeros(slots, np.int32), found)
    if simplices.shape[1] == 4:
        return _number_facets(simplices, starts, listed, table, boundary, signed(4))
    return _number_facets(simplices, starts, listed, table, boundary, signed(3))


def facets(simplices: Ints, vertices: int) -> tuple[Ints, Ints]:
    """Of triangles or tetrahedra: each facet once, and the one across from each corner.

    Both the simplices and their facets are in order of their first vertices.
    """
    found = np.empty((simplices.size + 1, simplices.shape[1] - 1), np.int32)
    boundary = np.empty_like(simplices)
    return found[: _facets(simplices, vertices, found, boundary)], boundary


@kernel
def renumbered(pairs: Ints, chosen: Ints, numbers: Ints, places: Ints) -> Ints:
    """numbers[pairs[chosen]], with each row put in its place."""
    assert pairs.shape[1] == 2
    found = np.empty((len(chosen), 2), np.int32)
    for i, s in enumerate(chosen):
        prefetch(found, places[unsigned(chosen[unsigned(min(i + AHEAD, len(chosen) - 1))])])
        for k in range(2):
            found[unsigned(places[unsigned(s)]), k] = numbers[unsigned(pairs[unsigned(s), k])]
    return found


@kernel
def cofaces(boundary: Ints, count: int) -> Ints:
    """The two cells at each of the facets; -1 in place of a missing one."""
    found = np.full((count, 2), -1, np.int32)
    for cell in range(len(boundary)):
        prefetch(found, boundary[unsigned(min(cell + 2 * AHEAD, len(boundary) - 1)), 0])
        for k in range(boundary.shape[1]):
            f = unsigned(boundary[cell, k])
            found[f, 0], found[f, 1] = cell, found[f, 0]
    return found
