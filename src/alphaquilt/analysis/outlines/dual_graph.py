"""The late triangles or tetrahedra of a zone, and floods across them.

Facet k of a cell faces its corner k. Of cells with s corners, that of cell c has the number sc + k.
A vertex goes by its *label*: its input row, and above that its shift in a box. Labels add as shifts
do, so one number moves a cell to any of its images.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.ties import vertex_hash
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.jit import inlined, kernel, with_room

_ROW_BITS, _SHIFT_BITS = 39, 7
_ROW = (1 << _ROW_BITS) - 1
# Beyond a facet is a late cell of the zone, or none, or what zone z must be asked: ELSEWHERE - z.
NO_CELL, ELSEWHERE = -1, -2


class DualGraph(NamedTuple):
    """The cells that are not filled before some radius, and so all that a later hole holds."""

    labels: Ints  # of each vertex
    homes: Ints  # the zone of each vertex
    corners: Ints  # of each cell, anticlockwise or with a positive volume
    values: Floats  # of each cell
    gates: Floats  # the value of each facet
    across: Ints  # what lies beyond each facet
    is_sure: Flags  # whether the zone has enough around a cell to know its gates


class Levels(NamedTuple):
    """For each hole, the last facet that walls it in: by value, and then by key."""

    values: Floats
    keys: Ints


def labels_of(rows: Ints, shifts: Ints) -> Ints:
    """The shifts have one more axis than the rows, for the vectors of the box."""
    steps = 1 << _ROW_BITS + _SHIFT_BITS * np.arange(shifts.shape[-1])
    return rows + shifts @ steps if len(steps) else rows.astype(np.int64, copy=False)


def rows_and_shifts(labels: Ints, periods: int) -> tuple[Ints, Ints]:
    places, half = _ROW_BITS + _SHIFT_BITS * np.arange(periods), 1 << _SHIFT_BITS - 1
    digits = labels[..., None] + (half << places[:-1]).sum() >> places
    digits[..., :-1] = digits[..., :-1] % (2 * half) - half
    return labels & _ROW, digits


@kernel
def late_triangles(
    triangles: Ints, boundary: Ints, late: Ints, edge_values: Floats, own: int, guest_home: Ints
) -> tuple[Ints, Ints, Floats, Ints]:
    """Of the closed star of `own` vertices: their vertices, corners among those, gates and across.

    The home of either end of an edge has the triangles on both of its sides.
    """
    number = np.full(own + len(guest_home), -1, np.int32)
    vertices, count = np.empty(len(number), np.int32), 0
    corners, across = np.empty((len(late), 3), np.int32), np.empty(3 * len(late), np.int32)
    first_side, gates = np.full(len(edge_values), -1, np.int32), np.empty(3 * len(late))
    for t in range(len(late)):
        for k in range(3):
            vertex, edge = triangles[late[t], k], boundary[late[t], k]
            if number[vertex] < 0:
                number[vertex], vertices[count] = count, vertex
                count += 1
            corners[t, k], gates[3 * t + k] = number[vertex], edge_values[edge]
            other, first_side[edge] = first_side[edge], 3 * t + k
            if other >= 0:
                across[3 * t + k], across[other] = other // 3, t
            else:
                end = min(triangles[late[t], (k + 1) % 3], triangles[late[t], (k + 2) % 3])
                across[3 * t + k] = NO_CELL if end < own else ELSEWHERE - guest_home[end - own]
    return vertices[:count], corners, gates, across


@inlined
def _key(labels: Ints, corners: Ints, cell: int, left_out: int) -> np.uint64:
    least, key = 2**62, np.uint64(0)
    for k in range(corners.shape[1]):
        if k != left_out:
            least = min(least, labels[corners[cell, k]] & ~_ROW)
    for k in range(corners.shape[1]):
        if k != left_out:
            key += vertex_hash(labels[corners[cell, k]] - least)
    return key


@kernel
def keys_of(labels: Ints, corners: Ints) -> Ints:
    """A hash of each simplex that its images share. Without a box, ties enter in this order."""
    keys = np.empty(len(corners), np.uint64)
    for cell in range(len(corners)):
        keys[cell] = _key(labels, corners, cell, -1)
    return keys


@inlined
def _is_wall(graph: DualGraph, cell: int, k: int, levels: Levels, hole: int) -> bool:
    gate = graph.gates[graph.corners.shape[1] * cell + k]
    if gate != levels.values[hole]:
        return gate < levels.values[hole]
    return bool(_key(graph.labels, graph.corners, cell, k) <= levels.keys[hole])


@kernel
def flood(graph: DualGraph, starts: Ints, holes: Ints, levels: Levels) -> tuple[Ints, Ints, Ints]:
    """The walls that the starts' regions meet, their exits to other zones, and their cells.

    The holes ascend. Facets are numbered as if each start had a copy of the graph, and cells as
    if each hole had.
    """
    count, size = graph.corners.shape
    wet_by, queue = np.full(count, -1, np.int32), np.empty(count, np.int32)
    walls, exits, wet = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64)
    wall_count = exit_count = wet_count = 0
    for seed in range(len(starts)):
        hole, queue[0], done = holes[seed], starts[seed], 0
        end, wet_by[starts[seed]] = int(wet_by[starts[seed]] != hole), hole
        while done < end:
            cell, done = queue[done], done + 1
            for k in range(size):
                other = graph.across[size * cell + k]
                if (
                    other >= 0
                    and wet_by[other] != hole
                    and not _is_wall(graph, cell, k, levels, hole)
                ):
                    wet_by[other], queue[end] = hole, other
                    end += 1
        walls = with_room(walls, wall_count + size * end)
        exits = with_room(exits, exit_count + size * end)
        wet = with_room(wet, wet_count + end)
        for cell in queue[:end]:
            wet[wet_count], wet_count = hole * count + cell, wet_count + 1
            for k in range(size if graph.is_sure[cell] else 1):
                other, facet = graph.across[size * cell + k], size * (seed * count + cell) + k
                if other == NO_CELL or (
                    graph.is_sure[cell] and _is_wall(graph, cell, k, levels, hole)
                ):
                    walls[wall_count], wall_count = facet, wall_count + 1
                elif other <= ELSEWHERE:
                    exits[exit_count], exit_count = facet, exit_count + 1
    return walls[:wall_count], exits[:exit_count], wet[:wet_count].copy()
