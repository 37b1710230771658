"""The largest empty disc or ball of a hole: that of the simplex which fills it."""

import numpy as np

from alphaquilt.numerics.arrays import Floats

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
    count, size, dimensions = corners.shape
    sides = np.zeros((count, size - 1, 3))
    sides[..., :dimensions] = corners[:, 1:] - corners[:, :1]
    units = np.abs(sides).max(axis=(1, 2), initial=0)[:, None]
    sides /= units[:, None]
    lifts = (sides**2).sum(axis=2) - (weights[:, 1:] - weights[:, :1]) / units / units
    u, v = sides[:, 0], sides[:, 1]
    third = cross(u, v)
    w = sides[:, 2] if size == 4 else third
    normals = np.stack([cross(v, w), cross(w, u), third][: size - 1], 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        offsets = (lifts[..., None] * normals).sum(1) / (2 * u * normals[:, 0]).sum(1)[:, None]
    offsets = np.where(np.isfinite(offsets), offsets, sides.sum(axis=1) / size)
    return corners[:, 0] + offsets[:, :dimensions] * units


def inner_squares(centres: Floats, radii: Floats) -> Floats:
    """Squared radii a little short, so that no point on a circle is rounded into its disc."""
    rounding = sum(1e-15 * np.abs(values) for values in centres.T)
    return np.maximum(radii * (1 - 1e-9) - rounding, 0) ** 2
