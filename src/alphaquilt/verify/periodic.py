"""A periodic cloud's barcode from GUDHI's alpha complex of enough copies, and a plain reduction."""

import itertools
from collections import Counter, defaultdict
from typing import Any

import gudhi
import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints

# A corner is a point's number and then its shift. A simplex is its corners, sorted.
Simplex = tuple[tuple[int, ...], ...]

# GUDHI breaks ties differently in each copy. So everything moves by up to 2^-39 of the box.
_QUANTUM, _JITTER = 2.0**-47, 2**8


def periodic_barcode(points: Floats, weights: Floats | None, cell: Floats) -> list[Floats]:
    """In every dimension up to that of the points. The cell has a vector for each period."""
    rng, size = np.random.default_rng(0), np.abs(cell).max()
    quantum = _QUANTUM * 2 ** np.floor(np.log2(size))
    points = points - np.floor(points @ np.linalg.pinv(cell)) @ cell
    points, cell = (
        (np.rint(array / quantum) + rng.integers(-_JITTER, _JITTER, array.shape)) * quantum
        for array in (points, cell)
    )
    margin = size * min(2.5 / len(points) ** (1 / points.shape[1]), 0.7)
    while not (values := _quotient(points, weights, cell, margin)):
        margin *= 1.5
    return _reduced(values, points.shape[1])


def _copies(points: Floats, cell: Floats, margin: float) -> tuple[Ints, Ints]:
    """The numbers and the shifts of the images that are within the margin of the cell."""
    dual = np.linalg.pinv(cell)
    places, reach = points @ dual, margin * np.linalg.norm(dual, axis=0)
    shifts = np.array([*itertools.product(*(range(-r, r + 1) for r in reach.astype(int) + 1))])
    near = [np.flatnonzero((np.abs(places + s - 0.5) < reach + 0.5).all(axis=1)) for s in shifts]
    return np.concatenate(near), shifts.repeat([*map(len, near)], axis=0)


def _quotient(
    points: Floats, weights: Floats | None, cell: Floats, margin: float
) -> dict[Simplex, float]:
    """The simplices at the middle copy, or none if some corner of one does not have it too."""
    numbers, shifts = _copies(points, cell, margin)
    tree = gudhi.AlphaComplex(
        points=points[numbers] + shifts @ cell,
        weights=None if weights is None else weights[numbers],
        precision="exact",
    ).create_simplex_tree()
    corners = [*map(tuple, np.column_stack([numbers, shifts]).tolist())]
    is_middle = [not any(corner[1:]) for corner in corners]
    values: dict[Simplex, float] = {}
    seen: Counter[Simplex] = Counter()
    for vertices, value in tree.get_simplices():
        if middle := sum(is_middle[vertex] for vertex in vertices):
            simplex = _moved_home(sorted(corners[vertex] for vertex in vertices))
            values[simplex] = value
            seen[simplex] += middle
    is_whole = all(count == len(simplex) for simplex, count in seen.items())
    # A cloud that is merely cut off can be consistent too, but none of its edges leaves the middle.
    crossed = {
        i for simplex in values for corner in simplex for i, s in enumerate(corner) if i and s
    }
    return values if is_whole and len(crossed) == len(cell) else {}


def _moved_home(corners: Any) -> Simplex:
    origin = (0, *corners[0][1:])
    if not any(origin):
        return tuple(corners)
    return tuple(tuple(a - b for a, b in zip(corner, origin, strict=True)) for corner in corners)


def _reduced(values: dict[Simplex, float], dimensions: int) -> list[Floats]:
    """Edges by their boundaries and all else by coboundaries, since so the columns stay short."""
    simplices = sorted(values, key=lambda simplex: (len(simplex), values[simplex]))
    places = {simplex: place for place, simplex in enumerate(simplices)}
    # Each column is reduced by its greatest entry, so coboundaries have their places negated.
    columns: list[set[int]] = [set() for _ in simplices]
    edges: dict[int, set[int]] = defaultdict(set)
    for simplex, place in places.items():
        for k in range(len(simplex) if len(simplex) > 1 else 0):
            face = places[_moved_home(simplex[:k] + simplex[k + 1 :])]
            if len(simplex) == 2:
                edges[place] ^= {face}
            else:
                columns[face] ^= {-place}
    by_pivot: dict[int, set[int]] = {}
    deaths = {_pivot(column, by_pivot): edge for edge, column in edges.items()}
    ended = {edge for vertex, edge in deaths.items() if vertex is not None}
    bars: list[list[tuple[float, float]]] = [[] for _ in range(dimensions + 1)]
    for simplex in sorted(simplices, key=lambda simplex: (len(simplex), -places[simplex])):
        place = places[simplex]
        if place not in ended and -place not in by_pivot:
            end = deaths.get(place) if len(simplex) == 1 else _pivot(columns[place], by_pivot)
            death = np.inf if end is None else values[simplices[abs(end)]]
            if values[simplex] < death:
                bars[len(simplex) - 1].append((values[simplex], death))
    return [np.reshape(some, (-1, 2)) for some in bars]


def _pivot(column: set[int], by_pivot: dict[int, set[int]]) -> int | None:
    while column and (pivot := max(column)) in by_pivot:
        column ^= by_pivot[pivot]
    if not column:
        return None
    by_pivot[pivot] = column
    return pivot
