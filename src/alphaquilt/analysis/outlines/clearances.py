"""The largest sphere that fits in a hole, or through a ring, among balls of any radii.

With unequal radii its centre is not the orthocentre, which has one power from its balls and not one
distance. It touches as many balls as a simplex has corners, so it is sought among the spheres that
touch so many of the nearest. Here a ball is x, y, z and its weight, from the orthocentre.
"""

import math

import numpy as np

from alphaquilt.analysis.barcode.nearby import near
from alphaquilt.analysis.barcode.space import Points, Space
from alphaquilt.analysis.outlines.linking import Place, power_along
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import inlined, inner, kernel

# In distances from the orthocentre to its simplex: how far the sphere may reach, and how far its
# centre may lie in any case, even where the way there leaves the hole.
_REACH, _SLACK = 2.5, 0.3
_NEAREST, _ROUNDING = 10, 1e-9

Sphere = tuple[float, float, float, float]


def clearances(
    store: Store, space: Space, corners: Points, centres: Floats, ends: Floats
) -> tuple[Floats, Floats]:
    """The centres and the radii of those spheres. `ends` are the holes' birth and death radii."""
    lightest, heaviest = store.load("partition", part="weights")
    units = np.hypot.reduce(corners.xy - centres[:, None], axis=2).max(axis=1)
    if lightest == heaviest:
        return centres, units - np.sqrt(max(heaviest, 0))
    around = near(store, centres, _REACH * units + np.sqrt(max(heaviest, 0)), space=space)
    balls, scales = np.zeros((len(around.ball), 4)), units[around.ball]
    balls[:, : space.dimensions] = (around.xy - centres[around.ball]) / scales[:, None]
    balls[:, 3] = around.weights / scales**2
    starts = np.searchsorted(around.ball, np.arange(len(units) + 1))
    births, size = ends[:, 0] * np.abs(ends[:, 0]) / units**2, corners.rows.shape[1]
    radii = np.sqrt(np.maximum(balls[:, 3], 0))
    found = _spheres(balls, radii, starts, births, size, size <= space.dimensions) * units[:, None]
    return centres + found[:, : space.dimensions], found[:, 3].copy()


@inlined
def _minus(balls: Floats, i: int, p: Place) -> Place:
    return balls[i, 0] - p[0], balls[i, 1] - p[1], balls[i, 2] - p[2]


@inlined
def _dot(u: Place, v: Place) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inlined
def _cross(u: Place, v: Place) -> Place:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inlined
def _sum(a: float, u: Place, b: float, v: Place, c: float, w: Place) -> Place:
    return (
        a * u[0] + b * v[0] + c * w[0],
        a * u[1] + b * v[1] + c * w[1],
        a * u[2] + b * v[2] + c * w[2],
    )


@inlined
def _gap(balls: Floats, radii: Floats, i: int, p: Place) -> float:
    way = _minus(balls, i, p)
    return math.sqrt(_dot(way, way)) - radii[i]


@inner
def _clearance(balls: Floats, radii: Floats, p: Place, least: float) -> float:
    """Of a place, as far as the balls at hand can tell; or something under `least`."""
    found = _REACH - math.sqrt(_dot(p, p))
    for i in range(len(balls)):
        found = min(found, _gap(balls, radii, i, p))
        if found < least:
            break
    return found


@inner
def _touching(balls: Floats, radii: Floats, i: int, j: int, k: int, m: int) -> tuple[Sphere, bool]:
    """The sphere that touches four balls, or three from their plane if m is -1; NaN if none does.

    With it comes whether its centre lies within the triangle of the first three.
    """
    p, r = (balls[i, 0], balls[i, 1], balls[i, 2]), radii[i]
    u, v = _minus(balls, j, p), _minus(balls, k, p)
    w = _cross(u, v) if m < 0 else _minus(balls, m, p)
    nu, nv, nw = _cross(v, w), _cross(w, u), _cross(u, v)
    scale = 1 / _dot(u, nu)
    # From the first ball, the centre is a + radius * b.
    au, av = (_dot(u, u) + r * r - radii[j] ** 2) / 2, (_dot(v, v) + r * r - radii[k] ** 2) / 2
    aw, bw = (0.0, 0.0) if m < 0 else ((_dot(w, w) + r * r - radii[m] ** 2) / 2, r - radii[m])
    a = _sum(au * scale, nu, av * scale, nv, aw * scale, nw)
    b = _sum((r - radii[j]) * scale, nu, (r - radii[k]) * scale, nv, bw * scale, nw)
    half, rest = _dot(a, b) - r, _dot(a, a) - r * r
    radius = rest / (math.sqrt(half * half - (_dot(b, b) - 1) * rest) - half)
    way = _sum(1.0, a, radius, b, 0.0, p)
    along_u, along_v = _dot(way, nu) * scale, _dot(way, nv) * scale
    is_within = min(along_u, along_v, 1 - along_u - along_v) > -_ROUNDING
    return (p[0] + way[0], p[1] + way[1], p[2] + way[2], radius), is_within


@inner
def _nearest(balls: Floats, radii: Floats, p: Place, found: Ints, gaps: Floats) -> int:
    count = 0
    for i in range(len(balls)):
        gap, k = _gap(balls, radii, i, p), count
        count = min(count + 1, len(found) - 1)
        while k and gaps[k - 1] > gap:
            found[k], gaps[k], k = found[k - 1], gaps[k - 1], k - 1
        found[k], gaps[k] = i, gap
    return count


@inner
def _is_in_hole(balls: Floats, a: Place, b: Place, birth: float) -> bool:
    """Whether b is, given that a is."""
    least = np.inf
    for i in range(0 if _dot(b, b) < _SLACK**2 else len(balls)):
        least = min(least, power_along(balls, i, a, b))
    return least > birth


@inner
def _wider(
    balls: Floats, radii: Floats, among: Ints, size: int, birth: float, best: Sphere
) -> Sphere:
    """The widest sphere of the hole that is centred as far from `size` of these balls."""
    start = best[0], best[1], best[2]
    for i in range(len(among)):
        for j in range(i):
            for k in range(j):
                for m in range(k if size == 4 else 1):
                    last = among[m] if size == 4 else -1
                    x, y, z, radius = _touching(balls, radii, among[i], among[j], among[k], last)[0]
                    if best[3] + _ROUNDING < radius < _REACH:
                        radius = _clearance(balls, radii, (x, y, z), best[3])
                        if radius > best[3] + _ROUNDING and _is_in_hole(
                            balls, start, (x, y, z), birth
                        ):
                            best = x, y, z, radius
    return best


@inner
def _saddle(balls: Floats, radii: Floats, among: Ints, best: Sphere) -> Sphere:
    """The nearest empty sphere that three of these balls hold in their plane."""
    nearest = 4 * _SLACK**2
    for i in range(len(among)):
        for j in range(i):
            for k in range(j):
                (x, y, z, radius), is_held = _touching(
                    balls, radii, among[i], among[j], among[k], -1
                )
                square, least = x * x + y * y + z * z, radius - _ROUNDING
                if (
                    is_held
                    and square < nearest
                    and _clearance(balls, radii, (x, y, z), least) >= least
                ):
                    best, nearest = (x, y, z, radius), square
    return best


@kernel
def _spheres(
    every: Floats, all_radii: Floats, starts: Ints, births: Floats, size: int, are_rings: bool
) -> Floats:
    """The x, y, z and radius for each run of balls.

    A hole may have several wide places, so the climb starts from around its orthocentre too.
    """
    found = np.zeros((len(births), 4))
    most = _NEAREST * (1 + are_rings) + 1
    among, gaps = np.empty(most, np.int64), np.empty(most)
    for hole in range(len(births)):
        balls, radii = (
            every[starts[hole] : starts[hole + 1]],
            all_radii[starts[hole] : starts[hole + 1]],
        )
        origin = 0.0, 0.0, 0.0
        best = 0.0, 0.0, 0.0, _clearance(balls, radii, origin, -np.inf)
        if are_rings:
            best = _saddle(balls, radii, among[: _nearest(balls, radii, origin, among, gaps)], best)
        for way in range(0 if are_rings else 3 ** (size - 1)):
            x, y, z = (
                ((way + 1) % 3 - 1) / 3,
                ((way // 3 + 1) % 3 - 1) / 3,
                ((way // 9 + 1) % 3 - 1) / 3,
            )
            if not _is_in_hole(balls, origin, (x, y, z), births[hole]):
                continue
            sphere, before = (x, y, z, _clearance(balls, radii, (x, y, z), -np.inf)), -np.inf
            while sphere[3] > before and abs(sphere[3] - best[3]) + (way == 0) > _ROUNDING:
                count = _nearest(balls, radii, (sphere[0], sphere[1], sphere[2]), among, gaps)
                before = sphere[3]
                sphere = _wider(balls, radii, among[:count], size, births[hole], sphere)
            if sphere[3] > best[3] + _ROUNDING:
                best = sphere
        for k in range(4):
            found[hole, k] = best[k]
    return found
