"""The components of a cloud once the discs around its points have some radius."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from alphaquilt.analysis.ranking import radii
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Ints, pick
from alphaquilt.numerics.sorting import run_starts
from alphaquilt.stages.records import ZonePoints
from alphaquilt.stages.run import Store


def clusters(store: Store, filtration: str, radius: float, rows_in_file: int = 0) -> Ints:
    """A label for each input row, from 0 in order of first row; -1 for a row that is no point.

    The cloud of a group has read fewer rows than its file has.
    """
    if not radius >= 0:
        raise AlphaquiltError(f"radius={radius!r} is not a radius. Use 0 or more.")
    partition = store.load("partition")
    with store.view("barcode") as barcode:
        if len(barcode.H0.bars) < barcode.distinct_points:
            raise AlphaquiltError(
                "Some points are so close that their squared distance rounds to 0, so the barcode "
                "does not say which they are. Scale the coordinates up."
            )
        edges, deaths = barcode.H0.merging_edge[1:], barcode.H0.bars[1:][:, 1]
        # The merging edges name every row, unless some repeat others or there is no edge.
        zones = range(len(partition.counts) if barcode.duplicates or not len(edges) else 0)
    repeats = [_repeats(store.load("points", zone)) for zone in zones]
    links = np.concatenate([edges[radii(deaths, filtration) <= radius], *repeats])
    rows = np.concatenate([edges, *repeats]).ravel()

    is_point = np.zeros(max(partition.rows_read, rows_in_file, rows.max() + 1), np.bool_)
    is_point[rows] = True
    place, count = np.cumsum(is_point) - 1, np.count_nonzero(is_point)
    graph = coo_array((np.ones(len(links), np.bool_), place[links].T), shape=(count, count))
    labels = np.full(len(is_point), -1)
    labels[is_point] = connected_components(graph, directed=False)[1]
    return labels


def _repeats(points: ZonePoints) -> Ints:
    """Pairs of rows at one place, which link all such rows. The first row is paired with itself."""
    order = np.lexsort(points.xy.T)
    rows, again = points.rows[order], np.flatnonzero(~run_starts(*pick(points.xy, order).T))
    return np.concatenate(
        [np.column_stack([rows[again - 1], rows[again]]), rows[:1, None][:, [0, 0]]]
    )
