"""Persistent homology of a zone and its intersections, and the maps between them."""

import functools

import numpy as np

from alphaquilt.algebra.basis import (
    Basis,
    barcode_basis,
    h0_inclusion,
    h1_coordinates,
    representatives,
    whole_basis,
)
from alphaquilt.algebra.complexes import Family
from alphaquilt.algebra.simplices import NONE, no_bars, no_simplices
from alphaquilt.algebra.sparse import Matrix, no_columns
from alphaquilt.engines.spectral.records import (
    Contacts,
    FirstPage,
    Homology,
    Inclusion,
    Sent,
    Withheld,
    ZoneCover,
)
from alphaquilt.numerics.arrays import Ints, offsets, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.sorting import distinct

# The fields of `Sent` from `pairs` to `closing`.
_Intersections = tuple[Homology, Homology, Inclusion, Inclusion, Matrix]


def first_page(zone: int, cover: ZoneCover) -> FirstPage:
    if not len(cover.pairs.zones):
        return _without_neighbours(zone, cover)
    shared_vertices = distinct(cover.pairs.vertices.indices)
    shared_edges = distinct(cover.pairs.edges.indices)
    own = barcode_basis(cover.complex, shared_vertices, shared_edges)
    maps = _intersections(zone, cover, own)
    contacts = Contacts(cover.complex.named_edges(own.h1.contact_edges), own.h1.contact_ends)
    sent = Sent(_zone_homology(zone, own), *maps, _merging_zones(zone, cover, own), contacts)
    return FirstPage(sent, Withheld(own.h0.withheld, own.h1.withheld), cover.own_vertices)


def _without_neighbours(zone: int, cover: ZoneCover) -> FirstPage:
    """It still sends one vertex, if it has any, for the bar that never dies."""
    sending = min(cover.own_vertices, 1)
    own = barcode_basis(cover.complex, np.arange(sending), np.empty(0, np.int64))
    sent = Sent(_zone_homology(zone, own), *_no_intersections(sending))
    return FirstPage(sent, Withheld(own.h0.withheld, own.h1.withheld), cover.own_vertices)


def _intersections(zone: int, cover: ZoneCover, own: Basis) -> _Intersections:
    pairs = whole_basis(cover.complex, cover.pairs)
    triples = whole_basis(cover.complex, cover.triples)
    pair_homology = _homology(pairs, cover.pairs, own.h0.vertices)
    pair_edges = places(own.h1.shared_edges, cover.pairs.edges.indices)
    return (
        pair_homology,
        _homology(triples, cover.triples, own.h0.vertices),
        _inclusion(pairs, own, pair_homology.in_zone[:, None], pair_edges[:, None]),
        _triples_in_pairs(zone, cover, triples, pairs),
        _closing(pairs, own, pair_edges),
    )


@functools.cache
def _no_intersections(sending: int) -> tuple[*_Intersections, Ints, Contacts]:
    none, zero = np.empty(0, np.int64), no_columns(0)
    pairs, triples = (
        Homology(np.empty((0, size), np.int64), no_bars(0), none, none, none, no_bars(1), none)
        for size in (2, 3)
    )
    into_zone = Inclusion(no_columns(sending), zero)
    maps = into_zone, Inclusion(zero, zero), zero
    contacts = Contacts(no_simplices(2), none.reshape(0, 2))
    return pairs, triples, *maps, np.full((sending, 2), NONE), contacts


def _zone_homology(zone: int, basis: Basis) -> Homology:
    h0, h1 = basis.h0, basis.h1
    first = np.zeros(len(h0.bars), np.int64), np.zeros(len(h1.bars), np.int64)
    itself = np.arange(len(h0.bars))
    return Homology(
        np.array([[zone]]), h0.bars, first[0], h0.forest.parent, itself, h1.bars, first[1]
    )


def _homology(basis: Basis, family: Family, shared_vertices: Ints) -> Homology:
    return Homology(
        family.zones,
        basis.h0.bars,
        family.vertices.owners,
        basis.h0.forest.parent,
        places(shared_vertices, family.vertices.indices),
        basis.h1.bars,
        family.edges.owners[basis.h1.birth_edges],
    )


def _inclusion(source: Basis, target: Basis, vertices: Ints, edges: Ints) -> Inclusion:
    """Given a row for each simplex of the source: where it is among the target's shared ones."""
    cycles, height = representatives(source), len(target.h1.shared_edges)
    cycles = Matrix(cycles.indptr * edges.shape[1], pick(edges, cycles.indices).ravel(), height)
    h1 = h1_coordinates(target.h1, cycles, source.h1.bars.bars[:, 0])
    return Inclusion(h0_inclusion(source.h0, target.h0, vertices), h1)


def _triples_in_pairs(zone: int, cover: ZoneCover, triples: Basis, pairs: Basis) -> Inclusion:
    """A triple intersection lies in two of this zone's pairs; the third is another zone's."""
    partners = cover.pairs.zones[cover.pairs.zones != zone]
    others = cover.triples.zones[cover.triples.zones != zone].reshape(-1, 2)
    faces = np.searchsorted(partners, others)

    def within(small: Matrix, large: Matrix) -> Ints:
        return large.positions(small.indices[:, None], pick(faces, small.owners))

    vertices = within(cover.triples.vertices, cover.pairs.vertices)
    return _inclusion(triples, pairs, vertices, within(cover.triples.edges, cover.pairs.edges))


def _closing(pairs: Basis, own: Basis, pair_edges: Ints) -> Matrix:
    """The zone's forest lies on no cocycle, so an edge alone tells the class of its cycle."""
    edges = pairs.h0.forest.edge
    used = own.h1.cocycles.columns(pair_edges[edges[edges != NONE]])
    return Matrix(used.indptr[offsets(edges != NONE)], own.h1.bar_of[used.indices], used.height)


def _merging_zones(zone: int, cover: ZoneCover, own: Basis) -> Ints:
    edges = own.h0.forest.edge
    zones = np.full((len(edges), 2), NONE)
    guest = pick(cover.complex.edges, edges[edges != NONE]) - cover.own_vertices
    zones[edges != NONE] = np.append(cover.guest_home, zone)[np.maximum(guest, -1)]
    return zones
