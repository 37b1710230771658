"""The top cells that can be reached from a hole's last one across late facets, in any zones.

A zone floods all its holes at once. A cell that is another zone's, or an image, goes there as a
seed, known by its tie key. The sum of its corners' shifts tells which image is meant.
"""

import functools
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.common.gather import signed_root
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import (
    keys_of,
    labels_of,
    names_of,
    packed_shifts,
    tie_keys,
)
from alphaquilt.engines.gluing.geometry import predicates
from alphaquilt.engines.gluing.geometry.alpha import alpha_complex
from alphaquilt.engines.gluing.geometry.faces import cofaces
from alphaquilt.engines.gluing.geometry.predicates import point
from alphaquilt.engines.gluing.records import Mesh
from alphaquilt.numerics.arrays import Flags, Floats, Ints, for_kernel, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.jit import kernel, with_room
from alphaquilt.numerics.parallel import each
from alphaquilt.numerics.sorting import run_starts

_ZONES_HELD = 8
# The columns of a seed.
_HOLE, _KEY, _SHIFTS = 0, 1, slice(2, None)


class Regions(NamedTuple):
    """Hole after hole, in an order that no layout changes. No two holes share a vertex."""

    holes: Ints  # of each cell
    cells: Ints  # its vertices, anticlockwise or with a positive volume
    rows: Ints  # of each vertex, ascending within a hole
    points: Floats  # its x, y and z, on the hole's side of any wall


class _Dual(NamedTuple):
    """The cells of a mesh that are not filled before some radius."""

    cells: Ints
    keys: Ints
    is_own: Flags
    across: Ints  # the cell beyond the facet that faces each corner
    gates: Floats  # the signed radius of that facet, if the cell is the zone's own


def regions(
    mesh_of: Callable[[int], Mesh],
    cell: Floats,
    last: tuple[Ints, Ints, Ints],
    levels: Floats,
    threads: int = 1,
) -> Regions:
    """`last` has the rows and shifts of each hole's last cell, and two zones, of which one owns it.

    At its level, which is a signed radius, a hole must be cut off from its images and the outside.
    """

    @functools.lru_cache(max(_ZONES_HELD, threads))
    def held(zone: int) -> tuple[Mesh, _Dual]:
        return (mesh := mesh_of(zone)), _dual(zone, mesh, levels.min())

    def send(seeds: Ints, zones: Ints) -> None:
        for zone in np.unique(zones).tolist():
            pending[zone].append(seeds[zones == zone])

    def spread(zone: int) -> None:
        (mesh, dual), seeds = held(zone), np.concatenate(pending.pop(zone))
        own = np.append(np.flatnonzero(dual.is_own), NONE)
        starts = own[places(dual.keys[own[:-1]], seeds[:, _KEY])]
        names = np.where(starts == NONE, NONE, seeds[:, _HOLE] * len(dual.keys) + starts)
        names, first = np.unique(names, return_index=True)
        first = first[~np.isin(names, np.append(wet[zone], NONE))]
        seeds, starts = seeds[first], starts[first]
        cells, seed = _flood(dual, starts, seeds[:, _HOLE].copy(), levels)
        corners, size = pick(dual.cells, cells), dual.cells.shape[1]
        moves = (seeds[:, _SHIFTS] - mesh.shifts[dual.cells[starts]].sum(axis=1)) // size
        holes, shifts = seeds[seed, _HOLE], mesh.shifts[corners] + moves[seed, None]
        is_own, reached = dual.is_own[cells], np.column_stack([holes, dual.keys[cells]])
        send(np.hstack([reached, shifts.sum(axis=1)])[~is_own], mesh.zones[corners[~is_own, 0]])
        wet[zone] = np.append(wet[zone], (holes * len(dual.keys) + cells)[is_own])
        points = mesh.points[corners, :3] + (moves @ cell)[seed, None]
        parts = reached, mesh.rows[corners], packed_shifts(shifts), points
        found.append([part[is_own] for part in parts])

    pending: dict[int, list[Ints]] = defaultdict(list)
    wet: dict[int, Ints] = defaultdict(lambda: np.empty(0, np.int64))
    found: list[list[np.ndarray]] = []
    rows, shifts, zones = last
    keys = keys_of(rows, shifts).view(np.int64)
    seeds = np.column_stack([np.arange(len(keys)), keys, shifts.sum(axis=1, dtype=np.int64)])
    send(seeds.repeat(2, axis=0), zones.ravel())
    while pending:
        # The zones that were sent to last are the likeliest to be held.
        each(held, batch := list(pending)[-threads:], threads)
        for zone in batch:
            spread(zone)
    return _numbered(*map(np.concatenate, zip(*found, strict=True)))


def _dual(zone: int, mesh: Mesh, radius: float) -> _Dual:
    points, cells = for_kernel(mesh.points, np.float64), for_kernel(mesh.cells, np.int32)
    simplices, boundaries, values = alpha_complex(points, cells)
    late = np.flatnonzero((signed_root(values[-1]) >= radius) & (cells[:, -1] < len(points)))
    facets, first = pick(boundaries[-1], late), cells[late, 0]
    across = cofaces(facets, len(simplices[-2]))[facets].sum(axis=2, dtype=np.int32)
    across -= np.arange(len(late), dtype=np.int32)[:, None]
    return _Dual(
        pick(cells, late),
        tie_keys(names_of(cells, late, labels_of(mesh.rows, mesh.shifts))[0]).view(np.int64),
        (mesh.zones[first] == zone) & ~mesh.shifts[first].any(axis=1),
        across,
        signed_root(values[-2][facets]),
    )


@kernel
def _flood(dual: _Dual, starts: Ints, holes: Ints, levels: Floats) -> tuple[Ints, Ints]:
    """The cells that are reached, and from which start. The holes ascend."""
    wet_by, found, count = np.full(len(dual.cells), NONE), np.empty(0, np.int64), 0
    seeds = np.empty(0, np.int64)
    for seed in range(len(starts)):
        hole, done = holes[seed], count
        found, seeds = with_room(found, count + 1), with_room(seeds, count + 1)
        found[count], seeds[count] = starts[seed], seed
        count += wet_by[starts[seed]] != hole
        wet_by[starts[seed]] = hole
        while done < count:
            cell, done = found[done], done + 1
            found, seeds = with_room(found, count + 4), with_room(seeds, count + 4)
            for k in range(dual.across.shape[1] * dual.is_own[cell]):
                other = dual.across[cell, k]
                if dual.gates[cell, k] > levels[hole]:
                    assert other != NONE, "A hole is open. This is a fault in alphaquilt."
                    found[count], seeds[count] = other, seed
                    count += wet_by[other] != hole
                    wet_by[other] = hole
    return found[:count], seeds[:count]


def _numbered(reached: Ints, rows: Ints, shifts: Ints, points: Floats) -> Regions:
    size = rows.shape[1]
    names = reached[:, _HOLE].repeat(size), rows.ravel(), shifts.ravel()
    order = np.lexsort(names[::-1])
    is_new, numbers = run_starts(*(name[order] for name in names)), np.empty(len(order), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    by_key, first = np.lexsort(reached.T[::-1]), order[is_new]
    cells, points = np.sort(numbers.reshape(-1, size)[by_key]), points.reshape(-1, 3)[first]
    _orient(cells, np.pad(points, [(0, 0), (0, 1)]))
    return Regions(reached[by_key, _HOLE], cells, names[1][first].astype(np.int64), points)


@kernel
def _orient(cells: Ints, points: Floats) -> None:
    for cell in cells:
        a, b, c = point(points, cell[0]), point(points, cell[1]), point(points, cell[2])
        if len(cell) == 3:
            sign = predicates.area((a, b, c))
        else:
            sign = predicates.volume((a, b, c, point(points, cell[3])))
        if sign < 0:
            cell[0], cell[1] = cell[1], cell[0]
