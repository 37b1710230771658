"""Which points lie within which outlines or surfaces."""

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.outlines.polygons import enclosed
from alphaquilt.analysis.outlines.surfaces import crossings
from alphaquilt.artifacts.derived import NO_HOLE, Holes, Loops, Surfaces, Voids
from alphaquilt.errors import AlphaquiltError
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick
from alphaquilt.numerics.sorting import float_key, lexical_order


def locate(holes: Holes | Voids, space: Space, points: ArrayLike) -> Ints:
    """For each of (n, d) points, the bar of the listed hole that it lies in, or NO_HOLE.

    In space the holes are the voids. A point in a part of a hole is in that hole, and one on an
    outline is not in it. In a box, any image of a point will do.
    """
    xy = np.asarray(points, np.float64)
    if xy.ndim != 2 or xy.shape[1] != space.dimensions:
        raise AlphaquiltError(f"points has the shape {xy.shape}. Give (n, {space.dimensions}).")
    known = np.flatnonzero(np.isfinite(xy).all(axis=1))
    hole, point = within(holes, space.wrapped(xy[known]), space)
    if holes.part_of is not None:
        hole = np.where(holes.part_of[hole] < 0, hole, holes.part_of[hole])
    ranks = np.full(len(xy), len(holes.bar))
    np.minimum.at(ranks, known[point], hole)
    return np.append(holes.bar, NO_HOLE)[ranks]


def within(
    shapes: Loops | Surfaces, xy: Floats, space: Space, filled: bool = False
) -> tuple[Ints, Ints]:
    """Each pair of a hole and a wrapped point strictly inside it, as two arrays.

    A void that is `filled` also has the places that it surrounds on five sides of six.
    """
    if not (len(shapes.rows) and len(xy)):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    if isinstance(shapes, Surfaces):
        return _in_surfaces(shapes, xy, space, filled)
    if not space.is_boxed:
        return _in_loops(shapes, xy)
    middles, radii = _balls_around(shapes.xy, shapes.first_point[shapes.first_loop])
    _, point, moves = space.inside(tree_of(xy), middles, radii**2)
    images = np.unique(np.column_stack([point, xy[point] + moves]), axis=0)
    hole, image = _in_loops(shapes, images[:, 1:])
    return hole, images[image, 0].astype(np.int64)


def _balls_around(xy: Floats, starts: Ints) -> tuple[Floats, Floats]:
    lows, highs = (end.reduceat(xy, starts[:-1]) for end in (np.minimum, np.maximum))
    return (lows + highs) / 2, np.hypot.reduce(highs - lows, axis=1) / 2


def _in_surfaces(voids: Surfaces, xyz: Floats, space: Space, filled: bool) -> tuple[Ints, Ints]:
    middles, radii = _balls_around(voids.xyz, voids.first_point)
    void, point, moves = space.inside(tree_of(xyz), middles, radii**2)
    owner = np.arange(len(radii)).repeat(np.diff(voids.first_point))
    marks = (xyz[point] + moves - middles[void]) / radii[void, None]
    points = (voids.xyz - middles[owner]) / radii[owner, None]
    triangles, starts = (for_kernel(a, np.int64) for a in (voids.corners, voids.first_triangle))
    is_inside = crossings(marks, void, points, triangles, starts) % 2 == 1
    if filled and len(beyond := np.flatnonzero(~is_inside)):
        frames = (sign * np.roll(np.eye(3), k, axis=0) for k in range(3) for sign in (1, -1))
        rays = (
            crossings(marks[beyond] @ f, void[beyond], points @ f, triangles, starts)
            for f in frames
        )
        is_inside[beyond] = np.count_nonzero(list(rays), axis=0) >= 5
    return void[is_inside], point[is_inside]


def _in_loops(loops: Loops, xy: Floats) -> tuple[Ints, Ints]:
    order = lexical_order(float_key(np.ascontiguousarray(xy[:, 1])))
    marks, sides = pick(xy, order), np.hstack([loops.xy, pick(loops.xy, loops.following)])
    ys, (low, high) = marks[:, 1].copy(), np.sort(sides[:, 1::2]).T
    bands = np.column_stack([ys.searchsorted(low), ys.searchsorted(high, "right")])
    starts = for_kernel(loops.first_point[loops.first_loop], np.int64)
    inside, firsts = enclosed(marks, sides, bands, starts)
    return np.arange(len(firsts) - 1).repeat(np.diff(firsts)), order[inside]
