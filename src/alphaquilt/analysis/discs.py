"""The largest empty disc of a hole: that through the corners of the triangle which fills it."""

import numpy as np

from alphaquilt.artifacts.derived import Holes
from alphaquilt.numerics.arrays import Floats, pick
from alphaquilt.numerics.hashing import places
from alphaquilt.stages.run import Store


def centres(corners: Floats, radii: Floats) -> Floats:
    """Of (n, 3, 2) corners. Sides are taken in radii, so that no product overflows."""
    (ux, uy), (vx, vy) = ((corners[:, k] - corners[:, 0]).T / radii for k in (1, 2))
    uu, vv = ux * ux + uy * uy, vx * vx + vy * vy
    with np.errstate(divide="ignore", invalid="ignore"):
        offsets = np.array([vy * uu - uy * vv, ux * vv - vx * uu]) * radii / (ux * vy - uy * vx)
    # Only a needle, whose short side is lost in rounding, has no finite centre.
    return corners[:, 0] + np.where(np.isfinite(offsets), offsets / 2, 0).T


def inner_squares(centres: Floats, radii: Floats) -> Floats:
    """Squared radii a little short, so that no point on a circle is rounded into its disc."""
    rounding = 1e-15 * np.abs(centres[:, 0]) + 1e-15 * np.abs(centres[:, 1])
    return np.maximum(radii * (1 - 1e-9) - rounding, 0) ** 2


def centres_of(store: Store, holes: Holes) -> Floats:
    """The corners lie within the outlines, so only the zones that those meet are read."""
    with store.view("barcode") as barcode:
        triangles = barcode.H1.death_triangle[holes.bar]
    corners, starts = np.empty((*triangles.shape, 2)), holes.first_point[holes.first_loop[:-1]]
    low, high = (end.reduceat(holes.xy, starts) for end in (np.minimum, np.maximum))
    for zone in zones_meeting(store, low, high):
        points = store.load("points", zone)
        found = places(points.rows, triangles)
        corners[found >= 0] = pick(points.xy, found[found >= 0])
    return centres(corners, holes.death_radius)


def zones_meeting(store: Store, lows: Floats, highs: Floats) -> list[int]:
    """Any of the boxes with these corners."""
    return [
        zone
        for zone, box in enumerate(store.load("partition", part="boxes"))
        if ((box[::2] <= highs) & (box[1::2] >= lows)).all(axis=1).any()
    ]
