"""The late triangles of a zone, and floods across them.

Side k of triangle t goes by the number 3t + k. It faces corner k, and has the triangle on its left.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.ties import tie_key
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import inlined, kernel, with_room


class Unfilled(NamedTuple):
    """The triangles that are not filled before some radius, and so all that a later hole holds."""

    rows: Ints  # of each vertex
    homes: Ints  # the zone of each vertex
    corners: Ints  # (t, 3), anticlockwise
    values: Floats  # of each triangle
    side_values: Floats
    across: Ints  # the triangle beyond each side; -1 if the sheet has none


class Levels(NamedTuple):
    """For each hole, the last edge that walls it in: by value, and then by the key of `ties`."""

    values: Floats
    keys: Ints


@kernel
def late_part(
    triangles: Ints, boundary: Ints, late: Ints, vertex_count: int, edge_values: Floats
) -> tuple[Ints, Ints, Floats, Ints]:
    """Of the late triangles: their vertices, their corners among those, and their sides."""
    number, vertices = np.full(vertex_count, -1, np.int32), np.empty(vertex_count, np.int32)
    corners, across = np.empty((len(late), 3), np.int32), np.full(3 * len(late), -1, np.int32)
    first_side, side_values = np.full(len(edge_values), -1, np.int32), np.empty(3 * len(late))
    count = 0
    for t in range(len(late)):
        for k in range(3):
            vertex, edge = triangles[late[t], k], boundary[late[t], k]
            if number[vertex] < 0:
                number[vertex], vertices[count] = count, vertex
                count += 1
            corners[t, k], side_values[3 * t + k] = number[vertex], edge_values[edge]
            other, first_side[edge] = first_side[edge], 3 * t + k
            if other >= 0:
                across[3 * t + k], across[other] = other // 3, t
    return vertices[:count], corners, side_values, across


@kernel
def sides_of(sheet: Unfilled, named: Ints) -> Ints:
    """A side of each triangle, or one along each edge, that has these rows; -1 if there is none.

    The named simplices are in order of their first rows.
    """
    first_named = np.empty(len(sheet.rows), np.int32)
    for vertex in range(len(sheet.rows)):
        first_named[vertex] = _first_with(named, sheet.rows[vertex])
    found = np.full(len(named), -1)
    for t in range(len(sheet.corners)):
        for vertex in sheet.corners[t]:
            i = first_named[vertex]
            while 0 <= i < len(named) and named[i, 0] == sheet.rows[vertex]:
                matches = apex = 0
                for k in range(3):
                    row = sheet.rows[sheet.corners[t, k]]
                    if row == named[i, 0] or row == named[i, 1] or row == named[i, -1]:
                        matches += 1
                    else:
                        apex = k
                if matches == named.shape[1]:
                    found[i] = 3 * t + apex
                i += 1
    return found


@inlined
def _first_with(named: Ints, row: int) -> int:
    low, high = 0, len(named)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if named[middle, 0] < row else (low, middle)
    return low if low < len(named) and named[low, 0] == row else -1


@kernel
def flood(sheet: Unfilled, zone: int, seeds: Ints, levels: Levels) -> tuple[Ints, Ints, Ints]:
    """The walls that the seeds' regions meet, their exits, and their triangles that have a guest.

    Each is numbered as if every hole had a copy of the sheet, and so are the seeds, which ascend.
    An exit is a side that is no wall, and whose far triangle only another zone has.
    """
    size = len(sheet.corners)
    wet_by, stack = np.full(size, -1, np.int32), np.empty(size, np.int32)
    walls, exits, shared = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0, np.int64)
    wall_count = exit_count = shared_count = 0
    for seed in seeds:
        hole, start = divmod(seed, size)
        stack[0], end, done = start, int(wet_by[start] != hole), 0
        wet_by[start] = hole
        while done < end:
            for side in range(3 * stack[done], 3 * stack[done] + 3):
                other = sheet.across[side]
                if other >= 0 and wet_by[other] != hole and not _is_wall(sheet, side, levels, hole):
                    wet_by[other], stack[end] = hole, other
                    end += 1
            done += 1
        walls = with_room(walls, wall_count + 3 * end)
        exits = with_room(exits, exit_count + 3 * end)
        shared = with_room(shared, shared_count + end)
        for t in stack[:end]:
            has_guest = False
            for k in range(3):
                has_guest |= sheet.homes[sheet.corners[t, k]] != zone
                if _is_wall(sheet, 3 * t + k, levels, hole):
                    walls[wall_count] = 3 * (hole * size + t) + k
                    wall_count += 1
                elif sheet.across[3 * t + k] < 0:
                    exits[exit_count] = 3 * (hole * size + t) + k
                    exit_count += 1
            shared[shared_count] = hole * size + t
            shared_count += has_guest
    return walls[:wall_count], exits[:exit_count], shared[:shared_count].copy()


@inlined
def _is_wall(sheet: Unfilled, side: int, levels: Levels, hole: int) -> bool:
    if sheet.side_values[side] != levels.values[hole]:
        return sheet.side_values[side] < levels.values[hole]
    t, k = divmod(side, 3)
    tail, head = sheet.corners[t, (k + 1) % 3], sheet.corners[t, (k + 2) % 3]
    return tie_key(sheet.rows[tail], sheet.rows[head], -1) <= levels.keys[hole]
