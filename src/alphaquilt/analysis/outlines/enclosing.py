"""What lies within the outlines of holes: lesser holes, and points of each type."""

import json
from typing import Any

import numpy as np

from alphaquilt.analysis.barcode import discs
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.outlines.locating import within
from alphaquilt.analysis.significance.others import Pool
from alphaquilt.artifacts.derived import Contents, Holes, Voids, outer
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.sorting import inverse


def _are_rings(holes: Holes | Voids) -> bool:
    return isinstance(holes, Holes) and holes.z is not None


def _reaches(holes: Holes | Voids) -> Floats:
    return holes.death_radius if holes.clearance is None else np.maximum(holes.clearance, 0)


def _held(holes: Any, xy: Floats, space: Space) -> tuple[Ints, Ints]:
    """Each pair of a hole and a wrapped point in it. A ring holds what its ball does."""
    if not _are_rings(holes):
        return within(holes, xy, space)
    squares = discs.inner_squares(holes.centre, _reaches(holes))
    return space.inside(tree_of(xy), holes.centre, squares)[:2]


def part_of(holes: Any, space: Space) -> Ints:
    """For each hole, the place of the wider one that it is part of, or -1.

    As the discs grow, a large gap is pinched into several, each with a bar and a wide disc. So a
    hole is part of one whose outline is around its centre, or whose centre is in its own disc. Two
    rings are one opening if their centres are within half of that. With types, holes that stand
    out are one place wherever their discs overlap.

    The wider is never itself a part, and it stands out if its part does.
    """
    centres, radii, standing = space.wrapped(holes.centre), _reaches(holes), holes.standing_out
    if len(radii) < 2:
        return np.full(len(radii), -1)
    by_width = np.lexsort((holes.bar, -radii))
    widths, tree = inverse(by_width), tree_of(centres)
    reach = radii / 2 if _are_rings(holes) else radii
    part, whole, _ = space.inside(tree, centres, discs.inner_squares(centres, reach))
    if not _are_rings(holes):
        around, inner = within(holes, centres, space)
        part, whole = np.append(part, inner), np.append(whole, around)
    if holes.others is not None:
        wide, near, moves = space.inside(tree, centres[:standing], (2 * radii[:standing]) ** 2)
        apart = np.hypot.reduce(centres[wide] - centres[near] - moves, axis=1)
        overlap = (near < standing) & (apart < radii[wide] + radii[near])
        is_placed = (part < standing) & (whole < standing)
        ends = np.append(wide[overlap], whole[is_placed]), np.append(near[overlap], part[is_placed])
        part, whole = np.concatenate([part, *ends]), np.concatenate([whole, *ends[::-1]])
        holds = (whole < standing) | ((part >= standing) & (widths[whole] < widths[part]))
    else:
        holds = (widths[whole] < widths[part]) & ((whole < standing) | (part >= standing))
    part, whole, widest = part[holds], whole[holds], widths.copy()
    while (widest[whole] < widest[part]).any():
        np.minimum.at(widest, part, widest[whole])
    return np.where(widest == widths, -1, by_width[widest])


def place_levels(holes: Any) -> Floats:
    """For the outer hole of each place that stands out, the level at which it is whole.

    That is its own, or one of its parts', or half its radius: the outline of a short-lived hole is
    a few triangles, which leave most of its disc out.
    """
    levels, some = holes.level.copy(), np.arange(min(holes.standing_out, len(holes.bar)))
    wholes = np.where(holes.part_of[some] < 0, some, holes.part_of[some])
    short = holes.birth_radius[some] > holes.death_radius[some] / 2
    np.minimum.at(levels, wholes, np.where(short, holes.death_radius[some] / 2, levels[some]))
    return levels


def contents(holes: Any, pool: Pool) -> Contents:
    """The outer hole of a place holds what its parts do too."""
    centres, (hole, point) = holes.centre, _held(holes, pool.xy, pool.space)
    some = slice(min(holes.standing_out, len(holes.bar)))
    is_kept_from = np.zeros(len(pool.xy), np.bool_)
    is_kept_from[point[hole < holes.standing_out]] = True
    is_kept_from[pool.in_discs(centres[some], holes.death_radius[some])[1]] = True

    is_part = ~outer(holes)[hole] & (hole < holes.standing_out)
    hole, point = np.append(hole, holes.part_of[hole[is_part]]), np.append(point, point[is_part])
    hole, point = np.divmod(np.unique(hole * len(pool.xy) + point), len(pool.xy))
    kinds = max(len(pool.names), 1)
    pairs, counts = np.unique(hole * kinds + pool.types[point], return_counts=True)
    order = np.lexsort((-counts, pairs // kinds))
    holder, types = np.divmod(pairs[order], kinds)

    sizes = (holes.volume if isinstance(holes, Voids) else holes.area)[some]
    around, inner = _held(holes, pool.space.wrapped(centres[some]), pool.space)
    ranks = np.append(inverse(np.argsort(-sizes, kind="stable")), len(sizes))
    is_enclosed = np.zeros(len(sizes), np.bool_)
    is_enclosed[inner[ranks[np.minimum(around, len(sizes))] < ranks[inner]]] = True
    return Contents(
        holes.bar[holder],
        types,
        counts[order],
        json.dumps(pool.names),
        pool.own_types,
        int(pool.is_other.sum()),
        int((is_kept_from & pool.is_other).sum()),
        float(sizes[~is_enclosed].sum()),
        pool.origin,
    )
