"""The walls around the cells that can be reached from some seeds, across any zones and box.

A zone floods all its holes at once. Where one leaves the zone, its last cell there is also in the
next zone, and is a seed of that one. The sum of a seed's labels tells which image is meant.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.outlines import dual_graph
from alphaquilt.analysis.outlines.dual_graph import ELSEWHERE, DualGraph, Levels
from alphaquilt.analysis.outlines.zones import Zones, grouped
from alphaquilt.numerics.arrays import Ints, for_kernel, pick
from alphaquilt.numerics.hashing import places

# The corners of the facet that faces each corner. An edge has its triangle on its left, and a
# triangle is anticlockwise as seen from outside its tetrahedron.
_FACETS = {
    3: np.array([[1, 2], [2, 0], [0, 1]]),
    4: np.array([[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]]),
}


class Faces(NamedTuple):
    """Simplices of holes, with a column for each corner."""

    hole: Ints
    labels: Ints
    homes: Ints


class Flooded(NamedTuple):
    walls: Faces  # some come more than once
    first: Faces  # the cell that each hole was flooded from, with its labels ascending
    cells: Faces | None  # an image of each that was reached


def keys_of(labels: Ints) -> Ints:
    """Of simplices, from the labels of their corners."""
    corners = np.arange(labels.size, dtype=np.int32).reshape(labels.shape)
    return dual_graph.keys_of(for_kernel(labels.ravel(), np.int64), corners)


def facets_of(graph: DualGraph, facets: Ints) -> Ints:
    """Their vertices, in order."""
    size = graph.corners.shape[1]
    cells, corner = np.divmod(facets, size)
    return graph.corners.take(size * cells[:, None] + pick(_FACETS[size], corner))


def flood(
    zones: Zones, cells: Ints, starts: Ints, levels: Levels, with_cells: bool = False
) -> Flooded:
    """From these cells, given by their labels, each in its zone of `starts`.

    The hull of the cloud is a wall. In a box, a hole must be cut off from its images at its level.
    """

    def send(holes: Ints, labels: Ints, targets: Ints) -> None:
        seeds = np.column_stack([holes, keys_of(labels).view(np.int64), labels.sum(axis=1)])
        for target, these in grouped(targets):
            pending[target].append(seeds[these])

    pending: dict[int, list[Ints]] = defaultdict(list)
    wet: dict[int, list[Ints]] = defaultdict(list)
    found, inner, (count, size) = [], [], cells.shape
    first = Faces(np.arange(count), np.sort(cells), np.empty(cells.shape, np.int32))
    first_keys = keys_of(cells).view(np.int64)
    send(first.hole, cells, starts)
    while pending:
        for zone, graph in zones.graphs(list(filter(zones.holds, pending)) or sorted(pending)):
            holes, keys, sums = np.concatenate(pending.pop(zone)).T
            seeds = zones.cells(zone, keys)
            corners = pick(graph.corners, seeds)
            moves = (sums - graph.labels[corners].sum(axis=1)) // size
            own = corners[is_first := keys == first_keys[holes]]
            own = np.take_along_axis(own, graph.labels[own].argsort(axis=1), 1)
            first.homes[holes[is_first]] = graph.homes[own]

            dry = _dry(holes * len(graph.values) + seeds, wet[zone])
            holes, moves = holes[dry], moves[dry]
            walls, exits, reached = dual_graph.flood(graph, seeds[dry], holes, levels)
            wet[zone].append(reached)
            if with_cells:
                hole, cell = np.divmod(reached, len(graph.values))
                vertices = graph.corners[cell[is_sure := graph.is_sure[cell]]]
                inner.append(Faces(hole[is_sure], graph.labels[vertices], graph.homes[vertices]))

            seed, facets = np.divmod(walls, len(graph.gates))
            vertices = facets_of(graph, facets)
            labels = graph.labels[vertices] + moves[seed, None]
            found.append(Faces(holes[seed].astype(np.int32), labels, graph.homes[vertices]))
            if len(exits):
                seed, facets = np.divmod(exits, len(graph.gates))
                labels = graph.labels[pick(graph.corners, facets // size)] + moves[seed, None]
                send(holes[seed], labels, ELSEWHERE - graph.across[facets])
    return Flooded(_joined(found), first, _joined(inner) if with_cells else None)


def _joined(parts: list[Faces]) -> Faces:
    return Faces._make(map(np.concatenate, zip(*parts, strict=True)))


def _dry(names: Ints, wet: list[Ints]) -> Ints:
    """The places of the distinct names that no earlier flood has reached, in their order."""
    names, firsts = np.unique(names, return_index=True)
    is_dry = np.ones(len(names) + 1, np.bool_)
    for reached in wet:
        is_dry[places(names, reached)] = False
    return firsts[is_dry[:-1]]
