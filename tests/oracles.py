"""Independent answers: GUDHI's exact mode, Python's fractions, and ranks by brute force."""

from fractions import Fraction
from itertools import combinations

import gudhi
import numpy as np


def standard(bars):
    bars = np.array(bars, float).reshape(-1, 2)
    bars = bars[bars[:, 0] < bars[:, 1]]
    return bars[np.lexsort((-bars[:, 1], bars[:, 0]))]


def alpha_tree(points):
    return gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()


def alpha_filtration(points):
    tree = alpha_tree(points)
    return {tuple(simplex): value for simplex, value in tree.get_simplices()}


def tree_bars(tree):
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
    return [standard(tree.persistence_intervals_in_dimension(d)) for d in (0, 1)]


def filtration_bars(values):
    tree = gudhi.SimplexTree()
    for simplex in sorted(values, key=len):
        tree.insert(simplex, values[simplex])
    return tree_bars(tree)


def assert_same_bars(found, expected):
    """To a relative 1e-12. Bars shorter than that come and go with GUDHI's rounding."""
    for bars in (found, expected):
        assert (bars[:, 0] < bars[:, 1]).all()
    found, expected = (bars[bars[:, 1] > bars[:, 0] * (1 + 1e-13)] for bars in (found, expected))
    assert found.shape == expected.shape
    found, expected = (bars[np.lexsort(bars.astype(np.float32).T)] for bars in (found, expected))
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=0)


def assert_as_gudhi(barcode, points):
    for dimension, expected in enumerate(tree_bars(alpha_tree(points))):
        assert_same_bars(barcode.bars(dimension), expected)
        np.testing.assert_array_equal(barcode.bars(dimension), standard(barcode.bars(dimension)))


def exactly(points):
    return [tuple(map(Fraction, point)) for point in np.asarray(points).tolist()]


def _dot(apex, a, b):
    return (a[0] - apex[0]) * (b[0] - apex[0]) + (a[1] - apex[1]) * (b[1] - apex[1])


def cross(a, b, c):
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def squared_radius(*corners):
    if len(corners) == 2:
        return _dot(corners[0], corners[1], corners[1]) / 4
    a, b, c = corners
    return _dot(a, b, b) * _dot(b, c, c) * _dot(c, a, a) / (4 * cross(a, b, c) ** 2)


def rounded(value):
    try:
        return float(value)
    except OverflowError:
        return np.inf


def exact_alpha_values(points, simplices):
    """Correctly rounded, for the simplices of a whole Delaunay triangulation."""
    xy = exactly(points)
    values = {s: squared_radius(*(xy[v] for v in s)) if len(s) > 1 else 0 for s in simplices}
    for triangle in (s for s in simplices if len(s) == 3):
        for edge in combinations(triangle, 2):
            (apex,) = set(triangle) - set(edge)
            if _dot(xy[apex], xy[edge[0]], xy[edge[1]]) < 0:
                values[edge] = values[triangle]
    return {simplex: rounded(value) for simplex, value in values.items()}


def exact_bars(points):
    """From GUDHI's triangulation with values by fractions."""
    simplices = alpha_filtration(points)
    return filtration_bars(exact_alpha_values(points, simplices))


def cech_bars(points):
    """The Cech complex has the same barcode, and needs no triangulation at all."""
    xy = sorted(set(exactly(points)))
    values = {(v,): 0 for v in range(len(xy))}
    for edge in combinations(range(len(xy)), 2):
        values[edge] = squared_radius(xy[edge[0]], xy[edge[1]])
    for triangle in combinations(range(len(xy)), 3):
        a, b, c = (xy[v] for v in triangle)
        if min(_dot(a, b, c), _dot(b, c, a), _dot(c, a, b)) > 0:
            values[triangle] = squared_radius(a, b, c)
        else:
            values[triangle] = max(values[edge] for edge in combinations(triangle, 2))
    return filtration_bars({simplex: rounded(value) for simplex, value in values.items()})


def papers_cover(values, home, zone):
    """K_z: the faces of every simplex with a vertex in the zone."""
    star = [simplex for simplex in values if any(home[v] == zone for v in simplex)]
    return {face: values[face] for s in star for k in (1, 2, 3) for face in combinations(s, k)}


class Chains:
    """Chains over the field of two elements, as Python integers with a bit for each key."""

    def __init__(self):
        self.bits = {}

    def of(self, keys):
        chain = 0
        for key in keys:
            chain ^= 1 << self.bits.setdefault(key, len(self.bits))
        return chain


def _eliminate(vectors):
    """The rank, and for each dependency the positions of the vectors in it."""
    pivots, dependencies = {}, []
    for position, vector in enumerate(vectors):
        used = {position}
        while vector and vector.bit_length() in pivots:
            other, others_used = pivots[vector.bit_length()]
            vector, used = vector ^ other, used ^ others_used
        if vector:
            pivots[vector.bit_length()] = vector, used
        else:
            dependencies.append(used)
    return len(pivots), dependencies


def rank(vectors):
    return _eliminate(vectors)[0]


def dependencies(vectors):
    return _eliminate(vectors)[1]


def faces(simplex):
    return list(combinations(simplex, len(simplex) - 1)) if len(simplex) > 1 else []


def at(values, t, size):
    return [simplex for simplex, value in values.items() if value <= t and len(simplex) == size]


def cycles(values, t, dimension):
    """A basis, each cycle a list of simplices."""
    simplices, chains = at(values, t, dimension + 1), Chains()
    found = dependencies([chains.of(faces(simplex)) for simplex in simplices])
    return [[simplices[i] for i in cycle] for cycle in found]


def boundaries(values, t, dimension):
    return [faces(simplex) for simplex in at(values, t, dimension + 2)]


def rank_modulo(chains, relations):
    """The rank of some chains in the quotient by others."""
    bits = Chains()
    relations = [bits.of(chain) for chain in relations]
    return rank(relations + [bits.of(chain) for chain in chains]) - rank(relations)


def alive(bars, s, t=None):
    return (bars[:, 0] <= s) & (bars[:, 1] > (s if t is None else t))
