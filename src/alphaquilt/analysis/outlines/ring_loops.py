"""A tight loop around each ring in space.

The longest bars are born while the cloud is barely connected, and a loop through the birth edge
wanders far from the opening that its ring dies in. So the loop is sought among the points of a ball
around that opening, and has to close nearly as early as the bar is born. If none does, more is
allowed, and then the ball grows.
"""

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.barcode.discs import cross, orthocentres
from alphaquilt.analysis.barcode.nearby import near, on_rows
from alphaquilt.analysis.barcode.space import Points, Space
from alphaquilt.analysis.outlines.linking import linked_loops
from alphaquilt.analysis.outlines.trace import Boundaries
from alphaquilt.artifacts.derived import Loops
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints, offsets, pick
from alphaquilt.numerics.parallel import each

# How much of its ring's life a loop may miss at the start.
_LATENESS = np.array([1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4])
# By the share of their last radius that a ring's balls have at its birth: under the first it is so
# dense that a long loop is worth seeking, and over the second it is so brief that it has none.
_DENSE, _BRIEF = 0.3, 0.75
# How much the ball of a dense ring grows. At last, any is just wider than its opening.
_GROWTH, _HUGGING = (1.0, 2.5, 6.0, 0.0), 1.5
# A sample of atoms would lack their bonds, and they are never dense.
_MOST_POINTS, _MOST_ATOMS, _RINGS_AT_ONCE = 1_000, 20_000, 250
# No crystal has a plane of atoms along this.
_ASKEW = np.array([[1, np.e / 2, np.pi / 4]])


def ring_loops(
    store: Store, space: Space, bars: Picked, ends: Floats, threads: int
) -> tuple[Boundaries, Floats]:
    """With the level of each. `ends` are their birth and death radii."""
    corners = on_rows(store, bars.death, np.unique(bars.zone[bars.zone >= 0]).tolist())
    if space.is_boxed:
        xy = corners.xy + bars.shifts @ space.cell
        moves = space.homeward(orthocentres(xy, corners.weights)) @ space.cell
        corners = corners._replace(xy=xy + moves[:, None])
    centres, count = orthocentres(corners.xy, corners.weights), len(bars.bar)
    openings = np.hypot.reduce(corners.xy - centres[:, None], axis=2).max(axis=1)
    frames, (births, deaths) = _frames(corners.xy, openings), (ends * np.abs(ends)).T
    # At the birth, the radius of a ball that has that of the opening at the death.
    grown = np.sqrt(np.maximum(1 - (deaths - births) / openings**2, 0))

    # The loop may pass some balls away from the opening, and those are large in a small ring.
    reaches = 2 + (3.5 if space.is_weighted else 2) * np.minimum(grown, 0.55)
    lateness = np.minimum(_LATENESS, np.where(grown < _DENSE, 1 / 2, 1)[:, None])
    levels = (grown[:, None] + (1 - grown[:, None]) * lateness) ** 2 - 1
    most = _MOST_ATOMS if space.is_weighted or store.has("atoms") else _MOST_POINTS

    def triangles(rings: Ints) -> Points:
        return Points._make(c[rings].reshape(-1, *c.shape[2:]) for c in corners)

    def loops_of(rings: Ints) -> list[tuple[Ints, Points]]:
        found = []
        for growth in _GROWTH:
            is_last = (grown[rings] > (_BRIEF if growth == 1 else _DENSE)) | (growth == 0)
            reach = np.where(is_last, _HUGGING, growth * reaches[rings])
            around = near(store, centres[rings], reach * openings[rings], most, space)
            ring = np.append(rings.repeat(3), rings[around.ball])
            both = zip(triangles(rings), around[1:4], strict=True)
            points = Points._make(map(np.concatenate, both))
            xyz = np.einsum("ijk,ik->ij", frames[ring], points.xy - centres[ring])
            order = np.lexsort((xyz[:, 0], ring))
            weights = (points.weights + deaths[ring]) / openings[ring] ** 2
            balls = pick(np.column_stack([xyz, weights]), order)
            starts = np.searchsorted(ring[order], np.append(rings, count))
            on = order[linked_loops(balls, starts, levels[rings], reach, is_last)]
            found.append((ring[on], Points._make(pick(column, on) for column in points)))
            lacks = np.bincount(ring[on], minlength=count)[rings] == 0
            rings = rings[lacks]
            if is_last[lacks].all():
                break
        # The bar is so short that rounding hides its opening, and it is born with its triangle.
        return [*found, (rings.repeat(3), triangles(rings))]

    batches = np.split(np.arange(count), range(_RINGS_AT_ONCE, count, _RINGS_AT_ONCE))
    rings, parts = zip(*(p for some in each(loops_of, batches, threads) for p in some), strict=True)
    ring = np.concatenate(rings)
    order = np.argsort(ring, kind="stable")
    xy, rows, weights = (np.concatenate(column)[order] for column in zip(*parts, strict=True))
    loops = Loops(np.arange(count + 1), offsets(np.bincount(ring)), rows.astype(np.int64), xy)
    return Boundaries(loops, corners, centres), _levels(loops, weights)


def _frames(triangles: Floats, openings: Floats) -> Floats:
    """For each, three axes that measure in openings. The last is across the triangle."""
    sides = (triangles[:, 1:] - triangles[:, :1]) / openings[:, None, None]
    z = cross(sides[:, 0], sides[:, 1])
    x = cross(z, _ASKEW)
    axes = np.stack([x, cross(z, x), z], axis=1)
    return axes / (np.hypot.reduce(axes, axis=2) * openings[:, None])[..., None]


def _levels(loops: Loops, weights: Floats) -> Floats:
    """The radius at which the balls of all neighbours touch."""
    here, there = weights, weights[loops.following]
    sides = np.hypot.reduce(loops.xy - loops.xy[loops.following], axis=1)
    meeting = np.clip(sides / 2 + (here - there) / sides / 2, 0, sides)
    touch = np.maximum(meeting**2 - here, (sides - meeting) ** 2 - there)
    return radii(np.maximum.reduceat(touch, loops.first_point[:-1]), "squared_radius")
