"""Part of a filtered complex, reduced as far as its border allows. Zones and joins both are such.

The three boundary matrices pair independently: the first as a graph, the last as the dual graph,
and in space the one between by column reduction.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.engines.gluing.algebra.merging import merge
from alphaquilt.engines.gluing.algebra.reduction import Columns, reduce
from alphaquilt.engines.gluing.algebra.roles import BIRTH, DEATH, NONE, UNKNOWN
from alphaquilt.numerics.arrays import Flags, Ints, offsets, pick


class Chains(NamedTuple):
    """In each dimension, the cells are numbered in order of entry."""

    ends: Ints  # of each edge; twice NONE where another part has its boundary
    sides: Ints  # of each facet of the top cells; likewise
    boundaries: Columns  # of the triangles, in space


class Reduced(NamedTuple):
    """Cells have their old numbers in the lists, and in the rest their places in `left`."""

    pairs: list[tuple[Ints, Ints]]  # births and deaths; NONE for a class that never dies
    left: list[Ints]
    ends: Ints
    sides: Ints
    boundaries: Matrix


def reduced(chains: Chains, is_open: list[Flags], roles: list[Ints]) -> Reduced:
    """The lists are by dimension. The chains are used up, and the roles brought up to date."""
    ends, sides, _ = chains
    top = len(roles) - 1
    edges = merge(ends, roles[1], is_open[0], False)
    facets = merge(sides, roles[top - 1], is_open[top], True)
    vertices, cells = np.flatnonzero(edges != NONE), np.flatnonzero(facets != NONE)
    roles[0][vertices], roles[top][cells] = BIRTH, DEATH
    middle, triangles, columns = _reduced_triangles(chains, is_open, roles)
    pairs = [(vertices, edges[vertices]), middle][: top - 1]
    pairs += [(facets[cells], cells), (cells[:0], cells[:0])]

    # A link that has found a partner on its other side merges nothing.
    ends[np.flatnonzero((ends[:, 0] != NONE) & (roles[1] == BIRTH))] = NONE
    sides[np.flatnonzero((sides[:, 0] != NONE) & (roles[top - 1] == DEATH))] = NONE
    is_left = [flags.copy() for flags in is_open]
    is_left[1][columns.indices] = is_left[2][triangles] = True
    for links, k, node_k in ((ends, 1, 0), (sides, top - 1, top)):
        is_linked = links[:, 0] != NONE
        nodes = links.compress(is_linked, axis=0)
        is_left[k] |= is_linked
        is_left[node_k][nodes[nodes != NONE]] = True
    for k, (births, deaths) in enumerate(pairs):
        if len(lasting := np.flatnonzero((roles[k] == UNKNOWN) & ~is_left[k])):
            pairs[k] = np.append(births, lasting), np.append(deaths, np.full(len(lasting), NONE))

    left: list[Ints] = [np.flatnonzero(flags) for flags in is_left]
    lengths = np.zeros(len(left[2]), np.int64)
    places = list(map(_places, left, map(len, roles)))
    lengths[places[2][triangles]] = columns.lengths
    return Reduced(
        pairs,
        left,
        places[0].take(pick(ends, left[1])),
        places[top].take(pick(sides, left[top - 1])),
        Matrix(offsets(lengths), places[1][columns.indices].astype(np.int64), len(left[1])),
    )


def _reduced_triangles(
    chains: Chains, is_open: list[Flags], roles: list[Ints]
) -> tuple[tuple[Ints, Ints], Ints, Matrix]:
    """The settled pairs of H1 in space, and the triangles that are left with their columns."""
    # Neither a triangle that starts a void nor an edge that ends a component bears on a pivot.
    triangles = np.flatnonzero(roles[2] != BIRTH if len(roles) == 4 else [])
    is_dropped = (roles[1] == DEATH) & ~is_open[1]
    pivots, left, rest = reduce(chains.boundaries, triangles, is_dropped, is_open[1])
    settled = np.flatnonzero(pivots != NONE)
    births, deaths = pivots[settled], triangles[settled]
    roles[1][births], roles[2][deaths] = BIRTH, DEATH
    return (births, deaths), triangles[left], rest


def _places(left: Ints, count: int) -> Ints:
    """Of the cells that are left, by their old numbers. Only they, and NONE, may be looked up."""
    places = np.empty(count + 1, np.int32)
    places[left], places[NONE] = np.arange(len(left), dtype=np.int32), NONE
    return places
