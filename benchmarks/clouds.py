"""Seeded clouds of about n points."""

import math
from collections.abc import Callable

import numpy as np

from alphaquilt.numerics.arrays import Floats

Maker = Callable[[int], Floats]


def uniform(n: int) -> Floats:
    return np.random.default_rng(0).random((n, 2))


def circle(n: int) -> Floats:
    angles = np.arange(n) * 2 * np.pi / n
    return np.column_stack([np.cos(angles), np.sin(angles)])


def noisy_circle(n: int) -> Floats:
    rng = np.random.default_rng(0)
    return rng.permutation(circle(n)) + rng.normal(0, 0.05, (n, 2))


def clusters(n: int) -> Floats:
    """A thousand points to a cluster, each a ten-thousandth of the cloud across."""
    rng = np.random.default_rng(0)
    centres = rng.random((n // 1000 + 1, 2))
    return centres[rng.integers(0, len(centres), n)] + rng.normal(0, 1e-4, (n, 2))


def lattice(n: int) -> Floats:
    side = math.isqrt(n)
    return np.indices((side, side), float).reshape(2, -1).T.copy()


def _hexagonal(n: int) -> Floats:
    x, y = lattice(n).T
    return np.column_stack([x + y % 2 / 2, y * math.sqrt(0.75)])


def _line(n: int, slope: float) -> Floats:
    return np.arange(n)[:, None] * np.array([1, slope])


def _exact_circle(n: int) -> Floats:
    """Gaussian integers of one norm: each prime's factor is taken as it is or conjugated."""
    factors = [(2, 1)] * 4 + [(3, 2)] * 2 + [(4, 1)] * 2 + [(5, 2), (6, 1), (5, 4), (7, 2), (6, 5)]
    factors += [(8, 3), (8, 5), (9, 4), (10, 1), (10, 3), (8, 7), (11, 4), (10, 7)]
    points = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    for a, b in factors:
        turned = [points @ np.array([[a, s], [-s, a]]) for s in (b, -b)]
        points = np.unique(np.concatenate(turned), axis=0)
    return np.random.default_rng(0).permutation(points)[:n].astype(float)


def _cross(n: int, thickness: float) -> Floats:
    """Two thin strips, so that every layout cuts one of them lengthwise."""
    return (uniform(n) - 0.5) * np.where(np.arange(n)[:, None] % 2 == [0, 1], thickness, 1)


def _ulp_pairs(n: int) -> Floats:
    points = uniform(n // 2)
    return np.concatenate([points, np.nextafter(points, 2)])


_TURN = np.array([[math.cos(0.3), math.sin(0.3)], [-math.sin(0.3), math.cos(0.3)]])

TYPICAL: dict[str, Maker] = {
    "uniform": uniform,
    "noisy circle": noisy_circle,
    "tight clusters": clusters,
    "integer lattice": lattice,
}

DEGENERATE: dict[str, Maker] = {
    "all equal": lambda n: np.ones((n, 2)),
    "on a line": lambda n: _line(n, 2),
    "nearly on a line": lambda n: _line(n, 0.3),
    "nearly on a circle": circle,
    "a circle and its centre": lambda n: np.vstack([circle(n), [0, 0]]),
    "square lattice of tenths": lambda n: lattice(n) * 0.1,
    "hexagonal lattice": _hexagonal,
    "rotated lattice": lambda n: lattice(n) @ _TURN,
    "integer pixels": lambda n: np.floor(uniform(n) * 2 * math.sqrt(n)),
    "on zone borders": lambda n: np.where(np.arange(n)[:, None] % 8 == [0, 1], 0.5, uniform(n)),
    "a thin cross": lambda n: _cross(n, 1e-4),
    "a cross 1e-9 thick": lambda n: _cross(n, 1e-9),
    "pairs one ulp apart": _ulp_pairs,
    "UTM offset": lambda n: np.round(uniform(n) * 1000, 2) + np.array([5e5, 5e6]),
    "scale 1e-100": lambda n: uniform(n) * 1e-100,
    "scale 1e100": lambda n: uniform(n) * 1e100,
    "one far outlier": lambda n: np.vstack([uniform(n), [1e30, 3e29]]),
    # Every in-circle test ties in numbers of 200 bits.
    "exactly on a circle": _exact_circle,
}
