"""The pieces of a cover: which simplices lie in each zone, and in each two or three at once."""

import numpy as np

from alphaquilt.algebra.complexes import Complex, Family
from alphaquilt.algebra.sparse import Matrix, no_columns
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import kernel
from alphaquilt.numerics.sorting import distinct, lexical_order

# A vertex in more zones than this is a hub. It lies in over five million triple intersections.
HUB = 311


def closed_stars(complex: Complex, home: Ints, zone_count: int) -> tuple[Matrix, Matrix, Matrix]:
    """Zones by vertices, by edges and by triangles: a zone has all around its own vertices."""
    edges, triangles = complex.edges, complex.triangles
    near_vertex = np.concatenate([edges.ravel(), np.arange(len(home), dtype=np.int32)])
    by_vertex = np.concatenate([home.take(edges)[:, ::-1].ravel(), home])
    near_edge = np.arange(len(edges), dtype=np.int32).repeat(2)
    near_edge = np.concatenate([near_edge, complex.boundary.ravel()])
    by_triangle = home.take(triangles).ravel()
    by_edge = np.concatenate([home.take(edges).ravel(), by_triangle])
    near_triangle = np.arange(len(triangles), dtype=np.int32).repeat(3)
    return (
        Matrix(*_sets(near_vertex, by_vertex, len(home), zone_count), zone_count),
        Matrix(*_sets(near_edge, by_edge, len(edges), zone_count), zone_count),
        Matrix(*_sets(near_triangle, by_triangle, len(triangles), zone_count), zone_count),
    )


@kernel
def _sets(simplices: Ints, zones: Ints, count: int, zone_count: int) -> tuple[Ints, Ints]:
    """By columns, the distinct zones listed for each simplex, ascending."""
    latest, earlier = np.full(count, -1, np.int32), np.empty(len(simplices), np.int32)
    for i in range(len(simplices)):
        earlier[i], latest[simplices[i]] = latest[simplices[i]], i
    indptr, found = np.zeros(count + 1, np.int64), np.empty(len(simplices), np.int64)
    seen_by = np.full(zone_count, -1, np.int64)
    for simplex in range(count):
        end, i = indptr[simplex], latest[simplex]
        while i >= 0:
            if seen_by[zones[i]] != simplex:
                seen_by[zones[i]], place = simplex, end
                while place > indptr[simplex] and found[place - 1] > zones[i]:
                    found[place] = found[place - 1]
                    place -= 1
                found[place] = zones[i]
                end += 1
            i = earlier[i]
        indptr[simplex + 1] = end
    return indptr, found[: indptr[count]]


def family(stars: tuple[Matrix, Matrix, Matrix], size: int) -> Family:
    """Every zone if the size is 1; else the intersections of `size` zones that are not empty.

    Triples of nothing but hubs are left out, unless they hold the first zone of one: the others
    relate the copies of a hub in ways that follow from those.
    """
    base = stars[0].height
    if size > base:
        return Family(np.empty((0, size), np.int64), *(no_columns(star.width) for star in stars))
    is_hub = (stars[0].lengths > HUB) & (size == 3)
    hubs = is_hub.nonzero()[0]
    ordinary = stars[0].where(~is_hub[stars[0].owners]) if len(hubs) else stars[0]
    members = [_members(star, size) for star in (ordinary, *stars[1:])]
    if len(hubs):
        members[0] = _with_hubs(members, stars[0].columns(hubs), hubs)
    names = np.arange(base) if size == 1 else distinct(members[0][0])
    parts = []
    for (keys, simplices), star in zip(members, stars, strict=True):
        order = lexical_order(keys)
        indptr = np.append(np.searchsorted(keys[order], names), len(keys))
        parts.append(Matrix(indptr, simplices[order], star.width))
    return Family(_digits(names, base, size), *parts)


def _digits(keys: Ints, base: int, size: int) -> Ints:
    return keys[:, None] // base ** np.arange(size)[::-1] % base


def _members(stars: Matrix, size: int) -> tuple[Ints, Ints]:
    counts = lengths = stars.lengths
    for k in range(1, size):
        counts = counts * (lengths - k) // (k + 1)
    return _subsets(stars.indptr, stars.indices, size, stars.height, int(counts.sum()))


def _with_hubs(members: list[tuple[Ints, Ints]], stars: Matrix, hubs: Ints) -> tuple[Ints, Ints]:
    """The vertices of the triples, given all other members and the zones of each hub."""
    base, (keys, vertices) = stars.height, members[0]
    is_first = np.zeros(len(stars.indices), np.bool_)
    is_first[stars.indptr[:-1]] = True
    pairs, hub = _members(stars.where(~is_first), 2)
    led = stars.indices[is_first][hub] * base**2 + pairs
    names = distinct(np.concatenate([keys, members[1][0], led]))
    zones = _digits(names, base, 3)
    held = [names[np.isin(zones, stars.column(j)).all(axis=1)] for j in range(len(hubs))]
    vertices = np.concatenate([vertices, hubs.repeat([len(part) for part in held])])
    order = lexical_order(vertices)
    return np.concatenate([keys, *held])[order], vertices[order]


@kernel
def _subsets(indptr: Ints, zones: Ints, size: int, base: int, count: int) -> tuple[Ints, Ints]:
    """Each set of `size` zones of each simplex, as a number in the base, and that simplex."""
    keys, simplices = np.empty(count, np.int64), np.empty(count, np.int64)
    found = 0
    for simplex in range(len(indptr) - 1):
        first, stop = found, indptr[simplex + 1]
        for i in range(indptr[simplex], stop):
            if size == 1:
                keys[found] = zones[i]
                found += 1
                continue
            for j in range(i + 1, stop):
                pair = zones[i] * base + zones[j]
                if size == 2:
                    keys[found] = pair
                    found += 1
                    continue
                for k in range(j + 1, stop):
                    keys[found] = pair * base + zones[k]
                    found += 1
        for place in range(first, found):
            simplices[place] = simplex
    return keys, simplices
