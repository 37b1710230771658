"""Spheres in space, and the triangulation that they have when all are widened by a probe.

The centre of a probe of radius p cannot be in the union of the spheres of radius r + p. That union
is the weighted alpha complex of those radii, at the value 0.
"""

from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.pores.gaps import triangle_gaps
from alphaquilt.engines.gluing import meshing
from alphaquilt.engines.gluing.algebra.merging import merge_shifted
from alphaquilt.engines.gluing.algebra.simplex_keys import labels_of, names_of, tie_keys
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.gluing.geometry.faces import cofaces, facets
from alphaquilt.engines.gluing.geometry.halo import block_boxes
from alphaquilt.engines.gluing.method import PARTITION, POINTS
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick
from alphaquilt.numerics.hashing import places

# Shifts along the cell's vectors are packed so that they add as numbers.
_PLACES = 21 * np.arange(3)
_HALF = 1 << 20


class CellGraph(NamedTuple):
    """Each tetrahedron once, and the triangles between them. The outside is the node after them."""

    points: Floats  # x, y, z and the widened sphere's weight, of each vertex
    radii: Floats  # not widened
    rows: Ints
    shifts: Ints  # packed
    cells: Ints
    gaps: Floats  # the widest that its own spheres leave in each triangle
    ends: Ints  # the two cells at each triangle
    steps: Ints  # the packed shift from the first of them to the image of the second
    star: Ints  # every image of a cell that has a vertex in the box, and the cells outside
    in_star: tuple[Ints, Ints]  # the places of the triangles among its facets, and of the cells


class Structure:
    """`radii` has one radius, or one for each of the (n, 3) points. `box` is as the engine's."""

    def __init__(self, points: ArrayLike, radii: ArrayLike, box: ArrayLike | None) -> None:
        run = in_memory(points, "1x1x1", radii=radii, box=box)
        run.perform("partition")
        self._partition, self._blocks = run.store.load(PARTITION), run.store.load(POINTS, 0)
        self.space = space_of(self._partition)
        self.xyz, self.radii = self._blocks.points[:, :3], np.sqrt(self._blocks.points[:, 3])
        self.tree = tree_of(self.xyz)
        self._by_row = np.zeros(self._partition.rows_read)
        self._by_row[self._blocks.rows] = self.radii
        # Lengths that differ by less than this are taken to be equal.
        sides = self.space.cell if self.is_closed else np.ptp(self.xyz, axis=0)
        self.tolerance = 1e-11 * float(np.abs(sides).max())

    @property
    def is_closed(self) -> bool:
        return len(self.space.cell) == 3

    def graph(self, probe: float) -> CellGraph:
        weights = (self.radii + probe) ** 2
        points, ends = np.column_stack([self.xyz, weights]), [weights.min(), weights.max()]
        partition = replace(self._partition, weights=np.array(ends))
        blocks = replace(self._blocks, points=points, blocks=block_boxes(points))
        mesh = meshing.mesh(0, partition, lambda _: nullcontext(blocks), "The cloud", is_deep=False)
        points, count = for_kernel(mesh.points, np.float64), len(mesh.points)
        shifts = mesh.shifts @ (1 << _PLACES[: mesh.shifts.shape[1]])
        is_home = np.append(shifts == 0, [False] * 4)
        star = for_kernel(mesh.cells, np.int32)
        triangles, boundary = facets(star, count + 4)

        # A simplex is at home where its first vertex is, and any other is an image of such a one.
        inside = np.flatnonzero(star[:, 3] < count)
        keys = tie_keys(names_of(star, inside, labels_of(mesh.rows, mesh.shifts))[0]).view(np.int64)
        first = star[inside, 0]
        own = is_home[first]
        nodes, moves = np.full(len(star), np.count_nonzero(own)), np.zeros(len(star), np.int64)
        nodes[inside], moves[inside] = places(keys[own], keys), shifts[first]
        linked = np.flatnonzero(is_home[triangles[:, 0]] & (triangles[:, 2] < count))
        sides = pick(cofaces(boundary, len(triangles)), linked)
        radii, between = self._by_row[mesh.rows], pick(triangles, linked)
        return CellGraph(
            *(points, radii, mesh.rows, shifts),
            *(pick(star, inside[own]), triangle_gaps(points, radii, between)),
            *(nodes[sides].astype(np.int32), moves[sides[:, 1]] - moves[sides[:, 0]]),
            *(star, (linked, inside[own])),
        )


class Joined(NamedTuple):
    """What comes of opening some triangles in turn."""

    parents: Ints  # of each node; a root is its own
    offsets: Ints  # the packed shift from its parent to the image of it that is joined
    closing: Ints  # the places in turn of those by which a node comes to reach its own image
    closed: Ints  # that node
    turns: Ints  # (n, 3): the shift of that image


def joined(graph: CellGraph, opened: Ints) -> Joined:
    ends, gaps, count = pick(graph.ends, opened), graph.steps[opened], len(graph.cells) + 1
    merges = merge_shifted(ends, gaps, np.zeros(count, np.bool_))[2]
    parents, offsets = np.arange(count), np.zeros(count, np.int64)
    younger = np.flatnonzero(merges >= 0)
    links = merges[younger]
    parents[younger] = pick(ends, links).max(axis=1)
    offsets[younger] = np.where(ends[links, 1] == younger, gaps[links], -gaps[links])
    closing = np.flatnonzero((ends[:, 0] == ends[:, 1]) & (gaps != 0))
    turns = (gaps[closing, None] + (_HALF << _PLACES).sum() >> _PLACES) % (2 * _HALF) - _HALF
    return Joined(parents, offsets, closing, ends[closing, 0], turns)
