"""The largest sphere that fits in each of some sets of tetrahedra, by branch and bound.

The distance to a sphere is convex, and so is any mean of such distances. In a simplex, the gap is
therefore at most the greatest that such a mean is at a corner. The best mean solves a small game,
whose other player names the likeliest place. Its excess falls as the square of the simplex's size.
"""

import math

import numpy as np

from alphaquilt.analysis.pores.gaps import dot, inner_gaps, minus, place
from alphaquilt.analysis.pores.structure import CellGraph, Structure
from alphaquilt.numerics.arrays import Floats, Ints, offsets, pick
from alphaquilt.numerics.jit import allocating, inlined, inner, kernel, signed

_CELLS_AT_ONCE, _PAIRS_AT_ONCE = 2000, 1_000_000
# Three halvings halve a simplex's size, so rounding ends a search long before this depth.
_DEEPEST = 200
_MOST_PIVOTS = 50


def largest_spheres(
    structure: Structure, graph: CellGraph, groups: Ints, count: int, widest: Floats | None = None
) -> Floats:
    """(count, 4): the centre and the radius of each group's. A cell of no group has -1.

    The radius is 0 where nothing fits. `widest` is the largest of all, if that is known.
    """
    bounds, starts = inner_gaps(graph.points, graph.radii, graph.cells)
    bounds = np.append(bounds, 0.0)
    np.maximum.at(bounds, graph.ends.ravel(), graph.gaps.repeat(2))
    grouped = np.flatnonzero(groups >= 0)
    falling = grouped[np.argsort(-bounds[grouped], kind="stable")]
    best, tree = np.zeros((count, 4)), structure.tree
    if widest is not None:
        # This spares the search of a vacuum, which a narrow probe's cells bound poorly.
        roomy = np.unique(groups[falling[bounds[falling] >= widest[3] - structure.tolerance]])
        if len(roomy) == 1:
            best[roomy], falling = widest, falling[groups[falling] != roomy]

    def search(cells: Ints) -> int:
        """Takes the first of them, and returns how many."""
        corners = graph.points[pick(graph.cells, cells), :3]
        middles = corners.mean(axis=1)
        reach = np.linalg.norm(corners - middles[:, None], axis=2).max(axis=1)
        reach += bounds[cells] + structure.radii.max()
        pairs = structure.space.count_inside(tree, middles, reach**2).cumsum()
        cells = cells[: (taken := int(np.searchsorted(pairs, _PAIRS_AT_ONCE)) + 1)]
        cell, atoms, moves = structure.space.inside(tree, middles[:taken], reach[:taken] ** 2)
        spheres = np.column_stack([pick(structure.xyz, atoms) + moves, structure.radii[atoms]])
        firsts = offsets(np.bincount(cell, minlength=len(cells)))
        asked = corners[:taken], pick(starts, cells), bounds[cells], groups[cells]
        _search_cells(*asked, spheres, firsts, structure.tolerance, best)
        return len(cells)

    # Each group's likeliest cell goes first, and mostly rules out all its others.
    is_first = np.zeros(len(falling), np.bool_)
    is_first[np.unique(groups[falling], return_index=True)[1]] = True
    for left in falling[is_first], falling[~is_first]:
        while len(left := left[bounds[left] > best[groups[left], 3] + structure.tolerance]):
            left = left[search(left[:_CELLS_AT_ONCE]) :]
    return best


@inlined
def _gap(spheres: Floats, k: int, places: Floats, i: int) -> float:
    arm = minus(place(spheres, k), place(places, i))
    return math.sqrt(dot(arm, arm)) - spheres[k, 3]


@inner
def _try_place(spheres: Floats, taken: int, trial: Floats, best: Floats) -> int:
    """Keep the place if it is the best. Its nearest sphere joins the first `taken`, which bound."""
    nearest, least = 0, np.inf
    for k in range(len(spheres)):
        gap = _gap(spheres, k, trial, signed(0))
        if gap < least:
            nearest, least = k, gap
    if least > best[3]:
        best[0], best[1], best[2], best[3] = trial[0, 0], trial[0, 1], trial[0, 2], least
    if nearest < taken:
        return taken
    for j in range(4):
        spheres[taken, j], spheres[nearest, j] = spheres[nearest, j], spheres[taken, j]
    return taken + 1


@inner
def _solve_game(table: Floats, count: int, basis: Ints) -> None:
    """The simplex method for the greatest sum of shares, whose loads on four rows are at most 1.

    After the `count` shares come four slacks and the right side. The last row has the prices.
    """
    for _ in range(_MOST_PIVOTS):
        column = 0
        for k in range(count + 4):
            column = k if table[4, k] < table[4, column] else column
        if table[4, column] > -1e-13:
            return
        row, least = 0, np.inf
        for i in range(4):
            if table[i, column] > 1e-13 and table[i, count + 4] < least * table[i, column]:
                row, least = i, table[i, count + 4] / table[i, column]
        basis[row], pivot = column, table[row, column]
        for k in range(count + 5):
            table[row, k] /= pivot
        for i in range(5):
            factor = 0.0 if i == row else table[i, column]
            for k in range(count + 5):
                table[i, k] -= factor * table[row, k]


@inner
def _bound(
    spheres: Floats, count: int, corners: Floats, table: Floats, basis: Ints, trial: Floats
) -> float:
    """Of the gap among the first spheres, within the corners. `trial` gets the likeliest place."""
    low, high = np.inf, -np.inf
    for i in range(4):
        for k in range(count):
            table[i, k] = _gap(spheres, k, corners, i)
            low, high = min(low, table[i, k]), max(high, table[i, k])
    for k in range(count + 5):
        table[4, k] = -1.0 if k < count else 0.0
        for i in range(4):
            load = 1 + (table[i, k] - low) / (high - low + 1e-300)
            table[i, k] = load if k < count else 1.0 if k - count in (i, 4) else 0.0
            basis[i] = count + i
    _solve_game(table, count, basis)
    # Any mean gives a true bound, however well the game was solved.
    bound, prices = -np.inf, 0.0
    for i in range(4):
        total = mean = 0.0
        for row in range(4):
            share = table[row, count + 4]
            if basis[row] < count and share > 0:
                total, mean = total + share, mean + share * _gap(spheres, basis[row], corners, i)
        bound, prices = max(bound, mean / total), prices + max(table[4, count + i], 0.0)
    for axis in range(3):
        trial[0, axis] = 0.0
        for i in range(4):
            trial[0, axis] += max(table[4, count + i], 0.0) / prices * corners[i, axis]
    return bound


@inner
def _halve(corners: Floats, other: Floats) -> None:
    """Across the longest edge."""
    a, b, longest = 0, 1, 0.0
    for i in range(4):
        for j in range(i):
            edge = minus(place(corners, i), place(corners, j))
            if dot(edge, edge) > longest:
                a, b, longest = i, j, dot(edge, edge)
    for axis in range(3):
        for i in range(4):
            other[i, axis] = corners[i, axis]
        corners[a, axis] = other[b, axis] = (corners[a, axis] + corners[b, axis]) / 2


@allocating
def _search_cell(
    corners: Floats, trial: Floats, most: float, spheres: Floats, tolerance: float, best: Floats
) -> None:
    """Depth first, since a part that is searched to the end leaves the rest little hope."""
    stack, height = np.empty((_DEEPEST + 1, 4, 3)), 1
    table, basis = np.empty((5, len(spheres) + 5)), np.empty(4, np.int64)
    for i in range(4):
        for axis in range(3):
            stack[0, i, axis] = corners[i, axis]
    taken = _try_place(spheres, signed(0), trial, best)
    while height and most > best[3] + tolerance:
        bound = _bound(spheres, taken, stack[height - 1], table, basis, trial)
        if bound <= best[3] + tolerance or height == _DEEPEST:
            height -= 1
            continue
        before, taken = taken, _try_place(spheres, taken, trial, best)
        if taken == before:
            _halve(stack[height - 1], stack[height])
            height += 1


@kernel
def _search_cells(
    corners: Floats,
    starts: Floats,
    bounds: Floats,
    groups: Ints,
    spheres: Floats,
    firsts: Ints,
    tolerance: float,
    best: Floats,
) -> None:
    for t in range(len(corners)):
        near = spheres[firsts[t] : firsts[t + 1]]
        _search_cell(corners[t], starts[t : t + 1], bounds[t], near, tolerance, best[groups[t]])
