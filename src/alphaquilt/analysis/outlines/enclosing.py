"""What lies within the outlines of holes: points of each type, and lesser holes."""

import json

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from alphaquilt.analysis.barcode import discs
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.outlines.polygons import enclosed
from alphaquilt.analysis.significance.others import Pool
from alphaquilt.artifacts.derived import Contents, Holes, Located, Loops, Voids
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick
from alphaquilt.numerics.sorting import float_key, lexical_order


def within(loops: Loops, xy: Floats) -> tuple[Ints, Ints]:
    """Each pair of an outline and a point strictly inside it, as two arrays."""
    order = lexical_order(float_key(xy[:, 1]))
    marks, sides = pick(xy, order), np.hstack([loops.xy, pick(loops.xy, loops.following)])
    ys, (low, high) = marks[:, 1].copy(), np.sort(sides[:, 1::2]).T
    bands = np.column_stack([ys.searchsorted(low), ys.searchsorted(high, "right")])
    starts = for_kernel(loops.first_point[loops.first_loop], np.int64)
    inside, firsts = enclosed(marks, sides, bands, starts)
    return np.arange(len(firsts) - 1).repeat(np.diff(firsts)), order[inside]


def _held(holes: Located, xy: Floats, space: Space) -> tuple[Ints, Ints]:
    """Likewise, with the images of wrapped points. In space, a hole holds what its ball does."""
    assert holes.centre is not None
    if space.dimensions == 3:
        squares = discs.inner_squares(holes.centre, _reaches(holes))
        return space.inside(tree_of(xy), holes.centre, squares)[:2]
    assert isinstance(holes, Holes)
    if not (len(space.cell) and len(holes.bar)):
        return within(holes, xy)
    starts = holes.first_point[holes.first_loop]
    far = ((holes.xy - holes.centre.repeat(np.diff(starts), axis=0)) ** 2).sum(axis=1)
    _, points, moves = space.inside(
        tree_of(xy), holes.centre, np.maximum.reduceat(far, starts[:-1])
    )
    images = np.unique(np.column_stack([points, xy[points] + moves]), axis=0)
    hole, image = within(holes, images[:, 1:])
    return hole, images[image, 0].astype(np.int64)


def _reaches(holes: Located) -> Floats:
    return holes.death_radius if holes.clearance is None else np.maximum(holes.clearance, 0)


def part_of(holes: Located, space: Space) -> Ints:
    """For each hole, the widest of those that are one gap with it, or -1 if that is itself.

    As the discs grow, a large gap is pinched into several, each with a bar and a wide disc. They
    have small ratios, but any other statistic ranks them beside the gap itself. In a census, a
    hole is one with an outline around its centre. With types that must stand out, and holes that
    stand out are also one where their discs overlap.
    """
    assert holes.centre is not None
    centres = space.wrapped(holes.centre)
    first, second = _held(holes, centres, space)
    if holes.others is not None:
        radii = holes.death_radius[: holes.standing_out]
        tree = tree_of(centres[: len(radii)])
        wide, near, moves = space.inside(tree, centres[: len(radii)], (2 * radii) ** 2)
        apart = np.linalg.norm(centres[wide] - centres[near] - moves, axis=1)
        overlap = apart < radii[wide] + radii[near]
        counts = first < holes.standing_out
        first = np.append(first[counts], wide[overlap])
        second = np.append(second[counts], near[overlap])
    links = coo_array((np.ones(len(first), np.bool_), (first, second)), shape=(len(centres),) * 2)
    gap = connected_components(links, directed=False)[1]
    by_width = np.lexsort((holes.bar, -holes.death_radius))
    widest = by_width[np.unique(gap[by_width], return_index=True)[1]][gap]
    return np.where(widest == np.arange(len(gap)), -1, widest)


def contents(holes: Located, pool: Pool) -> Contents:
    assert holes.centre is not None
    centres, (hole, point) = holes.centre, _held(holes, pool.xy, pool.space)
    kinds = max(len(pool.names), 1)
    pairs, counts = np.unique(hole * kinds + pool.types[point], return_counts=True)
    order = np.lexsort((-counts, pairs // kinds))
    holder, types = np.divmod(pairs[order], kinds)
    is_kept_from = np.zeros(len(pool.xy), np.bool_)
    is_kept_from[point[hole < holes.standing_out]] = True
    # The outline of a short-lived hole is a few triangles, which leave most of its disc out.
    some = slice(min(holes.standing_out, len(holes.bar)))
    is_kept_from[pool.in_discs(centres[some], holes.death_radius[some])[1]] = True
    around, inner = _held(holes, pool.space.wrapped(centres[some]), pool.space)
    is_enclosed = np.bincount(inner, (around != inner) & (around < some.stop), some.stop) > 0
    return Contents(
        holes.bar[holder],
        types,
        counts[order],
        json.dumps(pool.names),
        pool.own_types,
        int(pool.is_other.sum()),
        int((is_kept_from & pool.is_other).sum()),
        float((holes.volume if isinstance(holes, Voids) else holes.area)[some][~is_enclosed].sum()),
        pool.origin,
    )
