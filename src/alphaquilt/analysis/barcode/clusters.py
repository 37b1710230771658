"""The components of a cloud once the discs around its points have some radius."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.sorting import run_starts


def clusters(store: Store, filtration: str, radius: float, rows_in_file: int = 0) -> Ints:
    """A label for each input row, from 0 in order of first row; -1 for a row that is no point.

    With weights, nor is one that has yet to enter. The cloud of a group has read fewer rows than
    its file has.
    """
    partition = store.load("partition")
    space, zones = space_of(partition), range(len(partition.counts))
    if not radius >= (-np.inf if space.is_weighted else 0):
        raise AlphaquiltError(f"radius={radius!r} is not a radius. Use 0 or more.")
    with store.view("barcode") as barcode:
        if space.is_weighted:
            edges = links = np.concatenate([_entered(store, zone, radius) for zone in zones])
        elif len(barcode.H0.bars) < barcode.distinct_points:
            raise AlphaquiltError(
                "Some points are so close that their squared distance rounds to 0, so the barcode "
                "does not say which they are. Scale the coordinates up."
            )
        else:
            edges, deaths = barcode.H0.merging_edge[1:], barcode.H0.bars[1:][:, 1]
            links = edges[radii(deaths, filtration) <= radius]
        # The edges name every row, unless some repeat others or there is no edge.
        zones = zones if barcode.duplicates or not len(edges) else zones[:0]
    repeats = np.concatenate([edges[:0], *(_repeats(*space.every_row(store, z)) for z in zones)])
    repeats = repeats[np.isin(repeats[:, 0], edges)] if space.is_weighted else repeats
    links, rows = np.concatenate([links, repeats]), np.append(edges, repeats)

    is_point = np.zeros(max(partition.rows_read, rows_in_file, rows.max(initial=0) + 1), np.bool_)
    is_point[rows] = True
    place, count = np.cumsum(is_point) - 1, np.count_nonzero(is_point)
    graph = coo_array((np.ones(len(links), np.bool_), place[links].T), shape=(count, count))
    labels = np.full(len(is_point), -1)
    labels[is_point] = connected_components(graph, directed=False)[1]
    return labels


def _entered(store: Store, zone: int, radius: float) -> Ints:
    """The zone's edges by then, and its vertices twice. Some make no bar, so bars cannot tell."""
    from alphaquilt.engines.gluing.complexes import complex_of

    mesh = store.load("mesh", zone)
    found = complex_of(mesh)
    is_own, pairs = (mesh.zones == zone) & ~mesh.shifts.any(axis=1), []
    for simplices, values in zip(found.simplices[:2], found.values, strict=False):
        simplices = simplices[(radii(values, "squared_radius") <= radius) & (values < np.inf)]
        pairs.append(mesh.rows[simplices[is_own[simplices[:, 0]]][:, [0, -1]]])
    return np.concatenate(pairs)


def _repeats(xy: Floats, rows: Ints) -> Ints:
    """Each row that is at the place of an earlier one, after the first there. And any one twice."""
    order = np.lexsort(xy.T)
    rows, is_new = rows[order], run_starts(*pick(xy, order).T)
    pairs = np.column_stack([rows[is_new][np.cumsum(is_new) - 1], rows])
    return np.concatenate([pairs[~is_new], pairs[:1]])
