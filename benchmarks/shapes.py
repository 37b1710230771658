"""Seeded clouds of about n points that are hard on boxes and on zones."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from alphaquilt.numerics.arrays import Floats

Arguments = dict[str, Any]

# Of copper, and of the bond in graphene, in ångströms.
_COPPER, _CARBON = 3.615, 1.42
# From one ring of an armchair nanotube to the next.
_RING = _CARBON * math.sqrt(0.75)


def _random(n: int) -> Floats:
    return np.random.default_rng(0).random((n, 3))


def _copper(*planes: int) -> Floats:
    places = np.indices(planes).reshape(3, -1).T
    return places[places.sum(axis=1) % 2 == 0] * (_COPPER / 2)


def slab(n: int, shaking: float = 0.0, layers: int = 6) -> Arguments:
    """Layers of copper under 15 Å of vacuum."""
    side = 2 * round(math.sqrt(n / layers / 2))
    points = _copper(side, side, layers)
    points += np.random.default_rng(0).normal(0, shaking, points.shape)
    return {"points": points, "box": (side * _COPPER / 2,) * 2 + ((layers - 1) * _COPPER / 2 + 15,)}


def droplet(n: int) -> Arguments:
    points = _random(2 * n) - 0.5
    return {"points": points[np.argsort(np.linalg.norm(points, axis=1))[:n]] + 1.5, "box": (3,) * 3}


def wire(n: int) -> Arguments:
    along, angles, areas = _random(n).T
    across = np.sqrt(areas) * np.exp(2j * np.pi * angles) + 4 + 4j
    return {"points": np.column_stack([across.real, across.imag, 20 * along]), "box": (8, 8, 20)}


def _with_radii(n: int, radii: Floats) -> Arguments:
    """They are in spacings."""
    return {"points": _random(n), "box": (1, 1, 1), "radii": radii / n ** (1 / 3)}


IN_BOXES: dict[str, Callable[[int], Arguments]] = {
    "uniform": lambda n: {"points": _random(n), "box": (1, 1, 1)},
    "a copper slab": slab,
    "the slab, shaken": lambda n: slab(n, 0.1),
    "a droplet": droplet,
    "a wire": wire,
    "a box of 1 x 1 x 100": lambda n: {"points": _random(n) * (1, 1, 100), "box": (1, 1, 100)},
    "a box of 100 x 100 x 1": lambda n: {
        "points": _random(n) * (100, 100, 1),
        "box": (100, 100, 1),
    },
    "a box of 1 x 1 x 1000": lambda n: {"points": _random(n) * (1, 1, 1000), "box": (1, 1, 1000)},
    "a nanotube": lambda n: {"points": nanotube(n), "box": (30, 30, n // 20 * _RING)},
    "a vesicle": lambda n: {"points": sphere(n) * (1 + _random(n)[:, :1] / 10), "box": (4, 4, 4)},
    "a sphere's surface": lambda n: {"points": sphere(n), "box": (3, 3, 3)},
    "one layer of copper": lambda n: slab(n, layers=1),
    "the layer, shaken": lambda n: slab(n, 0.05, layers=1),
    "radii over two decades": lambda n: _with_radii(
        n, 0.03 / np.maximum(np.random.default_rng(1).random(n), 0.01)
    ),
    "one radius of 0.4 boxes": lambda n: _with_radii(
        n, np.where(np.arange(n), 0.3, 0.4 * n ** (1 / 3))
    ),
}


def _grid(n: int, aspect: float = 1.0) -> Floats:
    """Two coordinates from 0 to 1, of which the second takes `aspect` times as many values."""
    shape = round(math.sqrt(n / aspect)), round(math.sqrt(n * aspect))
    return np.indices(shape).reshape(2, -1) / np.array(shape)[:, None]


def _rolled(turns: Floats, radius: Any, z: Floats) -> Floats:
    angles = 2 * np.pi * turns
    return np.column_stack([radius * np.cos(angles), radius * np.sin(angles), z])


def cylinder(n: int) -> Floats:
    turns, along = _grid(n)
    return _rolled(turns, 1, 6 * along)


def nanotube(n: int) -> Floats:
    """Of the armchair (10, 10)."""
    ring, atom = np.divmod(np.arange(n), 20)
    turns = (3 * (atom // 2) + atom % 2 + 1.5 * (ring % 2)) / 30
    return _rolled(turns, 15 * _CARBON / np.pi, ring * _RING)


def sphere(n: int) -> Floats:
    points = np.random.default_rng(0).normal(size=(n, 3))
    return points / np.linalg.norm(points, axis=1)[:, None]


def torus(n: int) -> Floats:
    tube, turns = _grid(n, 3)
    return _rolled(turns, 3 + np.cos(2 * np.pi * tube), np.sin(2 * np.pi * tube))


def terrain(n: int) -> Floats:
    x, y = _grid(n)
    return np.column_stack([x, y, 0.1 * np.sin(7 * x) * np.cos(5 * y) + 0.02 * np.sin(23 * x * y)])


def _rough_terrain(n: int) -> Floats:
    points = terrain(n)
    points[:, 2] += np.random.default_rng(0).normal(0, 0.3 / math.sqrt(n), len(points))
    return points


def _scanned_pipe(n: int) -> Floats:
    turns, along, noise = _random(n).T
    return _rolled(turns, 1 + 0.002 * noise, 6 * along)


SURFACES: dict[str, Callable[[int], Floats]] = {
    "uniform": _random,
    "a cylinder's mesh": cylinder,
    "a nanotube": nanotube,
    "a sphere": sphere,
    "a torus": torus,
    "a terrain's grid": terrain,
    "a rough terrain": _rough_terrain,
    "a scanned pipe": _scanned_pipe,
    "a tilted plane": lambda n: _grid(n).T @ np.array([[0.8, 0.1, 0.3], [-0.2, 0.9, 0.4]]),
}
