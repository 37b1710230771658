"""The boundaries of holes: loops in the plane, and closed surfaces in space.

At a level between its birth and its death, a hole is the region that can be reached from its last
cell across later facets. Its boundary is a cycle then, and bounds once that cell has entered.
After the birth, this is the stable volume of Obayashi (2023). In the plane, an island in the hole
is filled in, unless it outlives the hole or its shore has the birth edge.
"""

from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.barcode.barcode import Barcode, barcode_in
from alphaquilt.analysis.barcode.candidates import radii, squares
from alphaquilt.analysis.barcode.discs import orthocentres
from alphaquilt.analysis.barcode.space import Points
from alphaquilt.analysis.outlines.dual_graph import Levels, labels_of, rows_and_shifts
from alphaquilt.analysis.outlines.flood import Faces, facets_of, flood, keys_of
from alphaquilt.analysis.outlines.islands import outlive
from alphaquilt.analysis.outlines.loops import boundary_loops, in_loops
from alphaquilt.analysis.outlines.surfaces import in_surfaces
from alphaquilt.analysis.outlines.zones import Zones, grouped
from alphaquilt.artifacts.derived import Loops, Surfaces
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints, offsets
from alphaquilt.numerics.hashing import places


class Boundaries(NamedTuple):
    """In a box each hole is whole, around a centre that is within the box."""

    shapes: Any  # `Loops`, or `Surfaces` in space
    corners: Points  # of each hole's last cell
    centres: Floats  # of its largest empty disc or ball
    free_volumes: Floats | None = None  # of voids among spheres: what those leave of them


def trace(
    store: Store,
    filtration: str,
    bars: Picked,
    at: Floats | None = None,
    threads: int = 1,
    are_places: bool = False,
) -> Boundaries:
    """The holes of these bars at these radii, or else, in the plane, at their births.

    A planar one has its outer loop, anticlockwise, and then those of its islands, clockwise.
    In places, which some type is kept from, an island also stays if it is wider than the disc.
    """
    if not len(bars.bar):
        return _none(bars.death.shape[1] - 1)
    zones = Zones(store, (radii(bars.bars[:, 0], filtration) if at is None else at).min(), threads)
    with barcode_in(store, zones.space) as barcode:
        joined = barcode.pairs[barcode.dimensions - 1].joined
        levels = _births(zones, joined, bars, filtration) if at is None else _after(squares(at))
        starts = zones.holding(joined, bars, bars.death)
        has_spheres = barcode.is_weighted and barcode.dimensions == 3
        seeds = labels_of(bars.death, bars.shifts)
        walls, last, cells = flood(zones, seeds, starts, levels, has_spheres)
        if barcode.dimensions == 3:
            chosen, *mesh = in_surfaces(walls.hole, _numbers(walls.labels, zones))
        else:
            order, first_point = in_loops(walls.hole, _numbers(walls.labels, zones))
            chosen = 2 * order
        on = Faces(
            walls.hole[chosen // walls.labels.shape[1]], *(w.take(chosen) for w in walls[1:])
        )
        points, corners = _placed(zones, on, last)
        if barcode.dimensions == 3:
            shapes: Any = Surfaces(mesh[0], mesh[1], points.rows, points.xy, mesh[2])
        else:
            firsts = offsets(np.bincount(on.hole[first_point[:-1]]))
            every = Loops(firsts, first_point, points.rows, points.xy)
            shapes = _filled_in(every, on.hole, bars, barcode, filtration, zones, are_places)
    volumes = _free_volumes(zones, cells) if cells else None
    return Boundaries(shapes, corners, orthocentres(corners.xy, corners.weights), volumes)


def _free_volumes(zones: Zones, cells: Faces) -> Floats:
    """Cells and their corners are taken in an order that no layout changes."""
    from alphaquilt.analysis.pores.volumes import free_measures

    order = np.lexsort((keys_of(cells.labels), cells.hole))[:, None]
    corners = cells.labels[order[:, 0]].argsort(axis=1)
    xyz, _, weights = zones.points(cells.labels[order, corners], cells.homes[order, corners])
    balls = np.dstack([xyz - xyz[:, :1], weights.clip(0)]).reshape(-1, 4)
    volumes = free_measures(balls, np.arange(len(balls), dtype=np.int32).reshape(-1, 4))[0]
    return np.bincount(cells.hole[order[:, 0]], volumes).clip(0)


def _none(dimensions: int) -> Boundaries:
    none, xy = np.empty(0, np.int64), np.empty((0, dimensions))
    runs, size = (offsets([]), offsets([])), dimensions + 1
    shapes = Loops(*runs, none, xy) if size == 3 else Surfaces(*runs, none, xy, none.reshape(0, 3))
    corners = Points(xy.reshape(0, size, dimensions), none.reshape(0, size), np.empty((0, size)))
    return Boundaries(shapes, corners, xy)


def _after(values: Floats) -> Levels:
    """Once every facet of these values has entered."""
    return Levels(values, np.full(len(values), 2**64 - 1, np.uint64))


def _births(zones: Zones, joined: Ints, bars: Picked, filtration: str) -> Levels:
    """Just after the birth edges. In a box, a hole may be cut off by another edge, and later."""
    births = bars.bars[:, 0].copy()
    values = squares(births) if filtration == "radius" else births
    if zones.space.is_boxed:
        return _after(values)
    keys = keys_of(bars.birth)
    if filtration == "radius":
        # Radii have lost the exact order, which the edges themselves still have.
        homes = dict(grouped(zones.holding(joined, bars, bars.birth)))
        for zone, graph in zones.graphs(list(homes)):
            these = homes[zone]
            alike = np.unique(births[these]).view(np.int64)
            sides = np.flatnonzero(places(alike, radii(graph.gates, "").view(np.int64)) >= 0)
            edges = keys_of(graph.labels[facets_of(graph, sides)])
            order = np.argsort(edges)
            values[these] = graph.gates[sides[order[np.searchsorted(edges[order], keys[these])]]]
    return Levels(values, keys)


def _numbers(labels: Ints, zones: Zones) -> Ints:
    """Small numbers for the vertices, in order of their rows."""
    if not zones.space.is_boxed:
        return labels
    rows = rows_and_shifts(labels, 0)[0]
    shifts, which = np.unique(labels - rows, return_inverse=True)
    return rows * len(shifts) + which.reshape(rows.shape)


def _placed(zones: Zones, vertices: Faces, last: Faces) -> tuple[Points, Points]:
    """Those vertices and the corners of those cells, with each hole moved into the box."""
    labels, homes = (
        np.append(some, others) for some, others in zip(vertices[1:], last[1:], strict=True)
    )
    every, count, space = zones.points(labels, homes), len(vertices.hole), zones.space
    points = Points._make(column[:count] for column in every)
    shape = last.labels.shape
    corners = Points._make(column[count:].reshape(*shape, *column.shape[1:]) for column in every)
    if not space.is_boxed:
        return points, corners
    moves = space.homeward(orthocentres(corners.xy, corners.weights)) @ space.cell
    return (
        points._replace(xy=points.xy + moves[vertices.hole]),
        corners._replace(xy=corners.xy + moves[:, None]),
    )


def _filled_in(
    every: Loops,
    hole: Ints,
    bars: Picked,
    barcode: Barcode,
    filtration: str,
    zones: Zones,
    are_places: bool,
) -> Loops:
    """Without the islands that do not stay. `hole` is that of each point."""
    loops = boundary_loops(hole, every.first_point, every.xy)
    is_outer = loops.are_outer()
    if is_outer.all():
        return every
    tails, heads = every.rows, every.rows[every.following]
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    is_birth_edge = (low == bars.birth[hole, 0]) & (high == bars.birth[hole, 1])
    stays = is_outer | np.logical_or.reduceat(is_birth_edge, every.first_point[:-1])
    if are_places:
        discs = radii(bars.bars[loops.hole, 1], filtration)
        stays |= (loops.highs - loops.lows).min(axis=1) > 2 * discs
    islands = loops.take(np.flatnonzero(~stays))
    deaths = bars.bars[islands.hole, 1]
    stays[~stays] = outlive(islands, every.xy, deaths, barcode, filtration, zones)
    order = np.lexsort((~is_outer, loops.hole))
    kept = order[stays[order]]
    return every.regrouped(kept, offsets(np.bincount(loops.hole[kept])))
