"""Barcode bases of a planar complex, and the matrices of inclusions in those bases."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from alphaquilt.algebra import dual
from alphaquilt.algebra.complexes import Complex, Family, disjoint_union
from alphaquilt.algebra.forests import Forest, chained, paths, rooted, shared_forest
from alphaquilt.algebra.simplices import (
    NONE,
    Bars,
    Simplices,
    between,
    entry_order,
    no_bars,
    or_never,
)
from alphaquilt.algebra.sparse import (
    Matrix,
    from_entries,
    from_table,
    no_columns,
    side_by_side,
    total,
)
from alphaquilt.algebra.ties import tie_keys
from alphaquilt.numerics.arrays import Flags, Floats, Ints, narrowed, pick
from alphaquilt.numerics.sorting import distinct, inverse


@dataclass(frozen=True)
class Components:
    """H0 has a generator for each shared vertex: the vertex plus its parent in the forest."""

    vertices: Ints  # ascending
    forest: Forest  # on places in `vertices`; its edges are the complex's
    bars: Bars
    withheld: Bars


@dataclass(frozen=True)
class Holes:
    """H1 has a generator for each triangle that another zone may affect, then those never dying."""

    shared_edges: Ints  # ascending
    birth_edges: Ints
    triangles: Ints
    target: Ints
    cocycles: Matrix  # generators by shared edges
    bars: Bars
    withheld: Bars
    contact_edges: Ints  # the edges of the contracted dual graph
    contact_ends: Ints  # the generators beside them, or NONE for the outside


@dataclass(frozen=True)
class Basis:
    complex: Complex
    h0: Components
    h1: Holes


def barcode_basis(complex: Complex, shared_vertices: Ints, shared_edges: Ints) -> Basis:
    """A basis in which the withheld generators have no part in any chain of shared simplices."""
    is_shared = np.zeros(len(complex.edges), np.bool_)
    is_shared[shared_edges] = True
    values = complex.edge_values
    beside, parent, edges = dual.dual_graph(
        complex.boundary, values, complex.triangle_values, is_shared
    )
    keys = partial(tie_keys, complex.edges, complex.rows)
    edges = edges[entry_order(values[edges], lambda tied: keys(edges[tied]))]
    in_forest, kept, ends = shared_forest(
        len(complex.rows), pick(complex.edges, edges), shared_vertices
    )
    contracted = in_forest.copy()
    contracted[kept] = False
    # Nearly all bars are withheld, and their rows are most of what a zone leaves behind.
    compact = replace(complex, rows=narrowed(complex.rows))
    h0 = _components(
        complex, shared_vertices, edges[kept], ends, _merges(compact, edges[contracted])
    )

    ages = complex.triangle_values, complex.triangles, complex.rows
    settled, remaining = dual.settle_interior(
        parent, pick(beside, edges), in_forest, is_shared[edges], *ages
    )
    withheld = _lasting(compact, edges[settled[:, 0]], settled[:, 1])
    steps = remaining[:, 0]
    h1 = _holes(complex, shared_edges, edges[steps], remaining[:, 1:], ~in_forest[steps], withheld)
    return Basis(complex, h0, h1)


def _components(
    complex: Complex, vertices: Ints, edges: Ints, ends: Ints, withheld: Bars
) -> Components:
    forest = rooted(len(vertices), ends)
    births = Simplices(np.zeros(len(vertices)), complex.rows[vertices][:, None])
    bars = between(births, or_never(complex.named_edges(edges), forest.edge))
    forest = forest._replace(edge=np.append(edges, NONE)[forest.edge])
    return Components(vertices, forest, bars, withheld)


def _merges(complex: Complex, edges: Ints) -> Bars:
    deaths = complex.named_edges(edges[::-1])
    return between(Simplices(np.zeros(len(deaths)), deaths.rows[:, :0].copy()), deaths).barcode()


def _lasting(complex: Complex, edges: Ints, triangles: Ints) -> Bars:
    kept = np.flatnonzero(complex.edge_values[edges] < complex.triangle_values[triangles])[::-1]
    return between(
        complex.named_edges(edges[kept]), complex.named_triangles(triangles[kept])
    ).barcode()


def _holes(
    complex: Complex, shared_edges: Ints, edges: Ints, ends: Ints, cuts: Flags, withheld: Bars
) -> Holes:
    """Finish on the contracted dual graph, of whose edges `cuts` marks those off the H0 forest."""
    if not len(edges):
        none, cocycles = np.empty(0, np.int64), no_columns(0)
        return Holes(shared_edges, none, none, none, cocycles, no_bars(1), withheld, edges, ends)
    nodes = distinct(ends[ends < len(complex.triangles)])
    deaths = complex.named_triangles(nodes)
    order = deaths.order()
    count = len(nodes)
    ends = np.append(inverse(order), count)[np.searchsorted(nodes, ends)]
    bar_of, target, indptr, steps = dual.cocycles(count, ends[cuts])
    cut_edges, size = edges[cuts], len(bar_of)
    birth_edges = cut_edges[inverse(bar_of)]
    never = np.full(size - count, NONE)
    bars = between(complex.named_edges(birth_edges), or_never(deaths, np.append(order, never)))

    places = np.searchsorted(shared_edges, cut_edges)
    places[np.append(shared_edges, NONE)[places] != cut_edges] = NONE
    by_bar = Matrix(indptr, steps, size).with_rows(places, len(shared_edges))
    cocycles = from_entries(bar_of[by_bar.owners], by_bar.indices, size, len(shared_edges))
    contacts = np.where(ends < count, ends, NONE)
    return Holes(
        shared_edges, birth_edges, nodes[order], target, cocycles, bars, withheld, edges, contacts
    )


def whole_basis(ambient: Complex, family: Family) -> Basis:
    """The basis of intersections, where everything is shared and nothing is withheld.

    The H0 bar of a piece's later component is its root plus the root before, which is near. A root
    alone would map to a path across the whole zone, and a thin zone has very many such roots.
    """
    complex = disjoint_union(ambient, family)
    basis = barcode_basis(complex, np.arange(len(complex.rows)), np.arange(len(complex.edges)))
    forest = chained(basis.h0.forest, family.vertices.owners)
    return replace(basis, h0=replace(basis.h0, forest=forest))


def representatives(basis: Basis) -> Matrix:
    """The cycles of a whole basis of H1, as edges by generators."""
    complex, holes, forest = basis.complex, basis.h1, basis.h0.forest
    count, height = len(holes.triangles), len(complex.edges)
    births, deaths = holes.bars.bars[:count].T.copy()
    volumes = Matrix(*dual.volumes(holes.target, births, deaths), count)
    finite = from_table(pick(complex.boundary, holes.triangles), height) @ volumes
    closing = holes.birth_edges[count:]
    starts, stops = pick(complex.edges, closing).T.astype(np.int64, order="C")
    loops = paths(forest, starts, stops).with_rows(forest.edge, height)
    return side_by_side([finite, total(loops, from_table(closing[:, None], height))])


def h0_inclusion(source: Components, target: Components, places: Ints) -> Matrix:
    """Target generators by source generators, given each source vertex's place in the target."""
    return paths(target.forest, places, np.append(places, NONE)[source.forest.parent])


def h1_coordinates(target: Holes, cycles: Matrix, values: Floats) -> Matrix:
    """The classes, at the given values, of cycles that are given on the target's shared edges."""
    classes = target.cocycles @ cycles
    return classes.where(target.bars.bars[classes.indices, 1] >= values[classes.owners])
