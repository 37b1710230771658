"""Glue what some zones or joins have left along the cells that they share, and reduce again."""

import numpy as np

from alphaquilt.algebra.sparse import diagonal, from_entries
from alphaquilt.engines.gluing.algebra.chains import Chains
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.engines.gluing.algebra.simplex_keys import tie_keys
from alphaquilt.engines.gluing.records import DIMENSIONS, Left, LeftCells, Settled, no_settled_bars
from alphaquilt.engines.gluing.settling import Sorted, settle
from alphaquilt.numerics.arrays import Ints, offsets, pick
from alphaquilt.numerics.sorting import float_key, lexical_order, run_starts


def join(parts: list[Left], dimensions: int, level: int) -> tuple[Settled, Left]:
    def links(tables: list[Ints], k: int, node_k: int) -> Ints:
        """Of the copies of a cell, only one has a link."""
        glued = np.full((len(cells[k].values), 2), NONE, np.int32)
        for table, own, nodes in zip(tables, places[k], places[node_k], strict=True):
            linked = np.flatnonzero(table[:, 0] != NONE)
            glued[own[linked]] = np.append(nodes, NONE).take(pick(table, linked))
        return glued

    def boundaries(chosen: Ints) -> tuple[Ints, Ints]:
        columns = matrix.columns(chosen)
        return columns.indptr, columns.indices.astype(np.int32)

    if not any(len(some.values) for part in parts for some in part.cells):
        return Settled(*map(no_settled_bars, range(len(DIMENSIONS)))), parts[0]
    glued = [_glued([part.cells[k] for part in parts]) for k in range(dimensions + 1)]
    cells, places = [some for some, _ in glued], [some for _, some in glued]
    ends = links([part.ends for part in parts], 1, 0)
    sides = links([part.sides for part in parts], dimensions - 1, dimensions)
    triangles = np.concatenate(places[2])
    matrix = diagonal([part.boundaries for part in parts])
    # A column may have two images of an edge, which cancel.
    matrix = from_entries(
        np.concatenate(places[1])[matrix.indices],
        triangles[matrix.owners],
        len(ends),
        len(cells[2].values),
    )
    return settle(cells, Chains(ends, sides, boundaries), level)


def _glued(parts: list[LeftCells]) -> tuple[Sorted, list[Ints]]:
    """Each cell once, and the places that each part's cells then have."""
    fields = zip(*(vars(part).values() for part in parts), strict=True)
    values, names, zones, levels, roles, _ = map(np.concatenate, fields)
    keys = tie_keys(names)
    order = lexical_order(float_key(values), keys, *names.T)
    is_first = run_starts(*pick(names, order).T)
    places, firsts = np.empty(len(order), np.int32), order[is_first]
    places[order] = np.cumsum(is_first) - 1
    # Only the zone that a cell belongs to is sure to know its level, and its role.
    known = np.zeros((2, len(firsts)), np.int8)
    np.maximum.at(known[0], places, levels)
    np.maximum.at(known[1], places, roles)
    cells = Sorted(
        values[firsts],
        known[0],
        known[1],
        lambda chosen: (pick(names, firsts[chosen]), zones[firsts[chosen]]),
    )
    return cells, np.split(places, offsets([len(part.values) for part in parts])[1:-1])
