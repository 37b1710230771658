"""The largest empty disc or ball of a hole: that of the simplex which fills it."""

import numpy as np

from alphaquilt.numerics.arrays import Floats, for_kernel
from alphaquilt.numerics.jit import inlined, kernel

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def centres(corners: Floats, radii: Floats) -> Floats:
    """Of (n, 3, 2) corners. Sides are taken in radii, so that no product overflows."""
    if corners.shape[2] == 3:
        return orthocentres(corners, np.zeros(corners.shape[:2]))
    (ux, uy), (vx, vy) = ((corners[:, k] - corners[:, 0]).T / radii for k in (1, 2))
    uu, vv = ux * ux + uy * uy, vx * vx + vy * vy
    with np.errstate(divide="ignore", invalid="ignore"):
        offsets = np.array([vy * uu - uy * vv, ux * vv - vx * uu]) * radii / (ux * vy - uy * vx)
    # Only a needle, whose short side is lost in rounding, has no finite centre.
    return corners[:, 0] + np.where(np.isfinite(offsets), offsets / 2, 0).T


def cross(u: Floats, v: Floats) -> Floats:
    """Of rows. NumPy's own takes ten times as long over a few."""
    return u[:, _NEXT] * v[:, _LAST] - u[:, _LAST] * v[:, _NEXT]


def orthocentres(corners: Floats, weights: Floats) -> Floats:
    """Of triangles or tetrahedra: the place among their corners with one power from them all."""
    return _orthocentres(for_kernel(corners, np.float64), for_kernel(weights, np.float64))


@inlined
def _normal(sides: Floats, i: int, j: int, axis: int) -> float:
    """A component of the cross product of two sides."""
    after, last = (axis + 1) % 3, (axis + 2) % 3
    return sides[i, after] * sides[j, last] - sides[i, last] * sides[j, after]


@kernel
def _orthocentres(corners: Floats, weights: Floats) -> Floats:
    """Sides are in units of their greatest component. A triangle's normal is its third."""
    count, size, dimensions = corners.shape
    found, sides, lifts = np.empty((count, dimensions)), np.zeros((3, 3)), np.empty(3)
    for i in range(count):
        unit = 0.0
        for k in range(size - 1):
            for axis in range(dimensions):
                sides[k, axis] = corners[i, k + 1, axis] - corners[i, 0, axis]
                unit = max(unit, abs(sides[k, axis]))
        for k in range(size - 1):
            square = 0.0
            for axis in range(dimensions):
                sides[k, axis] /= unit
                square += sides[k, axis] * sides[k, axis]
            lifts[k] = square - (weights[i, k + 1] - weights[i, 0]) / unit / unit
        for axis in range(3 if size == 3 else 0):
            sides[2, axis] = _normal(sides, 0, 1, axis)
        determinant = 0.0
        for axis in range(3):
            determinant += 2 * sides[0, axis] * _normal(sides, 1, 2, axis)
        for axis in range(dimensions):
            total = middle = 0.0
            for k in range(size - 1):
                total += lifts[k] * _normal(sides, (k + 1) % 3, (k + 2) % 3, axis)
                middle += sides[k, axis]
            offset = total / determinant
            offset = offset if abs(offset) < np.inf else middle / size
            found[i, axis] = corners[i, 0, axis] + offset * unit
    return found


def inner_squares(centres: Floats, radii: Floats) -> Floats:
    """Squared radii a little short, so that no point on a circle is rounded into its disc."""
    rounding = sum(1e-15 * np.abs(values) for values in centres.T)
    return np.maximum(radii * (1 - 1e-9) - rounding, 0) ** 2
