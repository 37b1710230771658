"""Barcode bases of a planar complex, and the matrices of inclusions in those bases."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from alphaquilt.algebra import dual
from alphaquilt.algebra.cocycles import cocycles, volumes
from alphaquilt.algebra.complexes import Complex, Family, disjoint_union
from alphaquilt.algebra.forests import Forest, chained, paths, rooted, shallow, shared_forest
from alphaquilt.algebra.simplex_names import names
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
    from_table,
    no_columns,
    side_by_side,
    total,
)
from alphaquilt.algebra.ties import tie_keys
from alphaquilt.numerics.arrays import Flags, Floats, Ints, narrowed, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.sorting import distinct, inverse

_UNDYING, _NO_EDGE = np.array([[0, np.inf]]), np.full((1, 2), NONE)


@dataclass(frozen=True)
class Components:
    """H0 has a generator for each shared vertex: the vertex plus its parent in the forest."""

    vertices: Ints  # ascending
    forest: Forest  # on places in `vertices`; its edges are the complex's
    bars: Bars
    withheld: Bars


@dataclass(frozen=True)
class H1Basis:
    """H1 has a generator for each triangle that another zone may affect, then those never dying."""

    shared_edges: Ints  # ascending
    birth_edges: Ints
    triangles: Ints  # the nodes of the contracted dual graph, ascending
    by_age: Ints  # each generator's node
    target: Ints  # of each node
    cocycles: Matrix  # the generators' births, falling, by shared edges
    bar_of: Ints  # the generator of each of those births
    bars: Bars
    withheld: Bars
    contact_edges: Ints  # the edges of the contracted dual graph
    contact_ends: Ints  # the generators beside them, or NONE for the outside


@dataclass(frozen=True)
class Basis:
    complex: Complex
    h0: Components
    h1: H1Basis


def barcode_basis(
    complex: Complex, shared_vertices: Ints, shared_edges: Ints, *, true_ends: bool = False
) -> Basis:
    """A basis in which the withheld generators have no part in any chain of shared simplices.

    With `true_ends`, an H0 generator is the boundary of the edge that ends it, which a basis needs
    if cycles are to be made from its forest. Otherwise the forest is shallow, for short paths.
    """
    is_shared = np.zeros(len(complex.edges), np.bool_)
    is_shared[shared_edges] = True
    beside, parent, edges = dual.dual_graph(
        complex.boundary, complex.edge_values, complex.triangle_values, is_shared
    )
    edges = entry_order(complex.edge_values, partial(tie_keys, complex.edges, complex.rows), edges)
    # Nearly all bars are withheld, and their rows are most of what a zone leaves behind.
    rows = narrowed(complex.rows)

    merges, edges, kept, kept_ends = shared_forest(len(rows), complex.edges, edges, shared_vertices)
    withheld = _merges(complex.edge_values.take(merges), names(complex.edges, rows, merges))
    if len(kept) and not true_ends:
        kept_ends = shallow(len(shared_vertices), kept_ends)
    h0 = _components(complex, shared_vertices, edges[kept], kept_ends, withheld)

    # Later edges ring what a contracted edge attaches, so its two sides are joined already.
    in_forest = np.zeros(len(edges), np.bool_)
    in_forest[kept] = True
    steps = dual.Steps(edges, in_forest, complex.edge_values, beside, is_shared)
    bars, (births, deaths), remaining = dual.settle_interior(
        parent, steps, complex.triangle_values, complex.triangles, complex.rows
    )
    simplices = names(complex.edges, rows, births), names(complex.triangles, rows, deaths)
    withheld, left = Bars(bars, *simplices).barcode(), remaining[:, 0]
    h1 = _holes(complex, shared_edges, edges[left], remaining[:, 1:], ~in_forest[left], withheld)
    return Basis(complex, h0, h1)


def _components(
    complex: Complex, vertices: Ints, edges: Ints, ends: Ints, withheld: Bars
) -> Components:
    forest = rooted(len(vertices), ends)
    if not len(edges):
        count = len(vertices)
        values, edges = _UNDYING.repeat(count, axis=0), _NO_EDGE.repeat(count, axis=0)
        undying = Bars(values, complex.rows.take(vertices).reshape(-1, 1), edges)
        return Components(vertices, forest, undying, withheld)
    births = Simplices(np.zeros(len(vertices)), complex.rows[vertices][:, None])
    bars = between(births, or_never(complex.named_edges(edges), forest.edge))
    forest = forest._replace(edge=np.append(edges, NONE)[forest.edge])
    return Components(vertices, forest, bars, withheld)


def _merges(deaths: Floats, edges: Ints) -> Bars:
    bars = np.zeros((len(deaths), 2))
    bars[:, 1] = deaths
    return Bars(bars, edges[:, :0].copy(), edges).barcode()


def _holes(
    complex: Complex, shared_edges: Ints, edges: Ints, ends: Ints, cuts: Flags, withheld: Bars
) -> H1Basis:
    """Finish on the contracted dual graph, of whose edges `cuts` marks those off the H0 forest."""
    if not len(edges):
        none: Ints = np.empty(0, np.int64)
        basis = none, none, none, no_columns(0), none
        return H1Basis(shared_edges, none, *basis, no_bars(1), withheld, edges, ends)
    nodes = distinct(ends)
    nodes = nodes[: nodes.searchsorted(len(complex.triangles))]
    deaths, count = complex.named_triangles(nodes), len(nodes)
    by_age = deaths.order()
    ages, ends = inverse(by_age), places(np.append(nodes, len(complex.triangles)), ends)
    cut_edges = edges[cuts]
    labels = places(shared_edges, cut_edges)
    bar_of, target, indptr, indices = cocycles(ages, ends.compress(cuts, axis=0), labels)
    birth_edges = cut_edges[inverse(bar_of)]
    never = np.full(len(bar_of) - count, NONE)
    bars = between(complex.named_edges(birth_edges), or_never(deaths, np.append(by_age, never)))
    by_edge = Matrix(indptr, indices, len(shared_edges)).transposed()
    basis = nodes, by_age, target, by_edge, bar_of
    contacts = np.append(ages, NONE).take(ends)
    return H1Basis(shared_edges, birth_edges, *basis, bars, withheld, edges, contacts)


def whole_basis(ambient: Complex, family: Family) -> Basis:
    """The basis of intersections, where everything is shared and nothing is withheld.

    The H0 bar of a piece's later component is its root plus the vertex before, which is near. A
    root alone would map to a path across the whole zone, and a thin zone has very many such roots.
    """
    complex = disjoint_union(ambient, family)
    vertices, edges = np.arange(len(complex.rows)), np.arange(len(complex.edges))
    basis = barcode_basis(complex, vertices, edges, true_ends=True)
    forest = chained(basis.h0.forest, family.vertices.owners)
    return replace(basis, h0=replace(basis.h0, forest=forest))


def representatives(basis: Basis) -> Matrix:
    """The cycles of a whole basis of H1, as edges by generators."""
    complex, holes, forest = basis.complex, basis.h1, basis.h0.forest
    count, height = len(holes.triangles), len(complex.edges)
    filling = Matrix(*volumes(holes.by_age, holes.target, holes.bars.bars), count)
    finite = from_table(pick(complex.boundary, holes.triangles), height) @ filling
    closing = holes.birth_edges[count:]
    starts, stops = pick(complex.edges, closing).T.astype(np.int64, order="C")
    loops = paths(forest, starts, stops).with_rows(forest.edge, height)
    return side_by_side([finite, total(loops, from_table(closing[:, None], height))])


def h0_inclusion(source: Components, target: Components, within: Ints) -> Matrix:
    """Target generators by source generators, given each source vertex's places in the target.

    A vertex has a row of places, in different components, and maps to the sum of them.
    """
    parents = np.append(within, np.full((1, within.shape[1]), NONE), axis=0)
    each = paths(target.forest, within.ravel(), pick(parents, source.forest.parent).ravel())
    return replace(each, indptr=each.indptr[:: within.shape[1]].copy())


def h1_coordinates(target: H1Basis, cycles: Matrix, values: Floats) -> Matrix:
    """The classes, at the given values, of cycles that are given on the target's shared edges."""
    classes = (target.cocycles @ cycles).with_rows(target.bar_of, len(target.bars))
    return classes.where(target.bars.bars[classes.indices, 1] >= values[classes.owners])
