"""Signs and values against Python's fractions, by linear algebra that shares no formula."""

from fractions import Fraction

import numpy as np
import pytest
from spaces import lattice, sphere

from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.gluing.geometry.alpha import alpha_complex


def solved(system):
    for i in range(len(system)):
        row = system[i] / system[i, i]
        system = system - np.outer(system[:, i], row)
        system[i] = row
    return system[:, -1]


def orthoball(corners):
    origin, weight = corners[0, :3], corners[0, 3]
    edges = corners[1:, :3] - origin
    lifts = (edges * edges).sum(axis=1) - corners[1:, 3] + weight
    offset = (
        solved(np.column_stack([2 * edges @ edges.T, lifts])) @ edges if len(edges) else 0 * origin
    )
    return origin + offset, offset @ offset - weight


def excess(points, ball):
    """The power of the ball's centre from each point, less its squared radius."""
    return ((points[:, :3] - ball[0]) ** 2).sum(axis=1) - points[:, 3] - ball[1]


def nearest(value):
    return float(value) if abs(value) < 1e308 else np.inf


def hard_clouds():
    rng = np.random.default_rng(0)
    yield rng.random((14, 3)), rng.random(14) / 9
    yield rng.random((25, 2)), rng.normal(size=25) / 50
    yield sphere(rng, 14), None
    yield sphere(rng, 14) * [1, 1, 1e-9] + [0, 0, 1e-40], None
    yield lattice(3, 2, 2) @ np.linalg.qr(rng.normal(size=(3, 3)))[0], None
    # Balls that just touch give values of 0, or all but 0.
    yield lattice(3, 2, 2), 0.25
    yield lattice(3, 2, 2) * 0.1 + 0.3, 0.05**2
    yield lattice(3, 2, 2) * 0.1, rng.integers(0, 2, 12) * 1e-30 + 1e9
    # The rectangles of a tube tie, in numbers of more than a word.
    turns, heights = np.array([0, 1e-3, 0.5, np.pi / 2, 4]).repeat(3), np.tile([0, 1e-4, 90.1], 5)
    yield np.column_stack([np.cos(turns), np.sin(turns), heights]), None
    yield np.column_stack([np.cos(turns), np.sin(turns), heights]), np.sin(turns) / 1e5
    # The squares of a tilted grid are slivers, whose volumes are nothing but rounding.
    tilted = lattice(4, 4, 1) / 7 @ rng.normal(size=(3, 3))
    for scale in (1, 2.0**-380, 2.0**380):
        yield tilted * scale, None
        yield tilted * scale, scale**2 / 300
    # Few digits give values halfway between two doubles.
    yield rng.integers(0, 2**27, (14, 3)), None
    yield rng.random((10, 3)) * 1e-155 + rng.integers(0, 2, (10, 3)) * 1e-149, None
    yield rng.random((10, 3)) * 1e149, rng.random(10) * 1e297


@pytest.mark.parametrize(("points", "weights"), list(hard_clouds()))
def test_every_ball_is_empty_and_every_value_is_the_nearest_double(points, weights):
    run = in_memory(points, "1x1", weights=weights)
    run_all(run, keep=True)
    mesh = run.store.load("mesh", 0)
    simplices, _, values = alpha_complex(mesh.points, mesh.cells)
    exact, expected = np.vectorize(Fraction)(mesh.points), {}
    for table, found in zip(simplices[::-1], values[::-1], strict=True):
        is_finite = table[:, -1] < len(exact)
        assert is_finite.any()
        for simplex, value in zip(map(frozenset, table[is_finite]), found[is_finite], strict=True):
            ball = orthoball(exact[list(simplex)])
            # A top cell has nothing around it, so its ball has to be empty.
            around = [theirs for other, theirs in expected.items() if simplex < other]
            expected[simplex] = ball[1] if min(excess(exact, ball)) >= 0 else min(around)
            assert value == nearest(expected[simplex])
