"""The largest empty disc or ball of a hole: that of the simplex which fills it."""

import numpy as np

from alphaquilt.analysis.barcode.nearby import on_rows, zones_meeting
from alphaquilt.artifacts.derived import Holes
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats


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


def orthocentres(corners: Floats, weights: Floats) -> Floats:
    """Of triangles or tetrahedra: the place among their corners with one power from them all."""
    dimensions, sides = corners.shape[2], corners[:, 1:] - corners[:, :1]
    units = np.abs(sides).max(axis=(1, 2), initial=0)[:, None]
    sides = np.pad(sides / units[:, None], [(0, 0), (0, 0), (0, 3 - dimensions)])
    lifts = (sides**2).sum(axis=2) - (weights[:, 1:] - weights[:, :1]) / units / units
    u, v = sides[:, 0], sides[:, 1]
    w = sides[:, 2] if sides.shape[1] == 3 else np.cross(u, v)
    normals = np.stack([np.cross(v, w), np.cross(w, u), np.cross(u, v)][: sides.shape[1]], 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        offsets = (lifts[..., None] * normals).sum(1) / (2 * u * normals[:, 0]).sum(1)[:, None]
    offsets = np.where(np.isfinite(offsets), offsets, sides.sum(axis=1) / corners.shape[1])
    return corners[:, 0] + offsets[:, :dimensions] * units


def inner_squares(centres: Floats, radii: Floats) -> Floats:
    """Squared radii a little short, so that no point on a circle is rounded into its disc."""
    rounding = sum(1e-15 * np.abs(values) for values in centres.T)
    return np.maximum(radii * (1 - 1e-9) - rounding, 0) ** 2


def centres_of(store: Store, holes: Holes) -> Floats:
    """The corners lie within the outlines, so only the zones that those meet are read."""
    with store.view("barcode") as barcode:
        triangles = barcode.H1.death_triangle[holes.bar]
    starts = holes.first_point[holes.first_loop[:-1]]
    low, high = (end.reduceat(holes.xy, starts) for end in (np.minimum, np.maximum))
    corners = on_rows(store, triangles, zones_meeting(store, low, high)).xy
    return centres(corners, holes.death_radius)
