"""What lies within the outlines of holes: lesser holes, and points of each type."""

import json
from typing import Any

import numpy as np

from alphaquilt.analysis.barcode import discs
from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.outlines.chambers import LEAST_RATIO, one_chamber
from alphaquilt.analysis.outlines.locating import within
from alphaquilt.analysis.outlines.trace import trace
from alphaquilt.analysis.significance.others import Pool
from alphaquilt.artifacts.derived import Contents, Holes, Voids, outer
from alphaquilt.engines.common.run import Store
from alphaquilt.geometry.neighbours import tree_of
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.sorting import inverse

# Islands are looked for between these many birth radii, and within so many death radii.
_EARLY, _NEAR = (1.25, 2.0), 3.0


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


def part_of(holes: Any, space: Space, store: Store) -> Ints:
    """For each hole, the place of the widest of those that it is part of, or -1.

    That one is part of no other, and it stands out if its part does.
    """
    radii, standing = _reaches(holes), holes.standing_out
    if len(radii) < 2:
        return np.full(len(radii), -1)
    centres, by_width = space.wrapped(holes.centre), np.lexsort((holes.bar, -radii))
    widths = inverse(by_width)
    pairs = _nested(holes, centres, space), _on_islands(holes, centres, space, store)
    part, whole = map(np.concatenate, zip(*pairs, strict=True))
    is_wider = widths[whole] < widths[part]
    one, other = _joined(holes, centres, space, store)
    part = np.concatenate([part[is_wider], one, other])
    whole = np.concatenate([whole[is_wider], other, one])
    holds = (whole < standing) | (part >= standing)
    part, whole, widest = part[holds], whole[holds], widths.copy()
    while (widest[whole] < widest[part]).any():
        np.minimum.at(widest, part, widest[whole])
    return np.where(widest == widths, -1, by_width[widest])


def _nested(holes: Any, centres: Floats, space: Space) -> tuple[Ints, Ints]:
    """Each hole with each that may hold it.

    As the discs grow, a large gap is pinched into several, each with a bar and a wide disc. So a
    hole is part of one whose outline is around its centre, or whose centre is in its own disc. Two
    rings are one opening if their centres are within half of that.
    """
    reach = _reaches(holes) / 2 if _are_rings(holes) else _reaches(holes)
    part, whole, _ = space.inside(tree_of(centres), centres, discs.inner_squares(centres, reach))
    if _are_rings(holes):
        return part, whole
    around, inner = within(holes, centres, space, filled=True)
    return np.append(part, inner), np.append(whole, around)


def _on_islands(holes: Any, centres: Floats, space: Space, store: Store) -> tuple[Ints, Ints]:
    """Likewise, for a hole that is closed while it is an island in a long-lived one.

    By the level of that one's outline, the island may have joined its shore.
    """
    long = np.flatnonzero(holes.ratio >= LEAST_RATIO)
    if not len(long) or _are_rings(holes) or space.is_weighted:
        return long[:0], long[:0]
    births, radii = holes.birth_radius, holes.death_radius
    whole, part, _ = space.inside(tree_of(centres), centres[long], (_NEAR * radii[long]) ** 2)
    whole, levels = long[whole], _EARLY[0] * births
    is_suspect = (births[part] <= _EARLY[1] * births[whole]) & (2 * radii[part] < radii[whole])
    np.maximum.at(levels, whole[is_suspect], births[part[is_suspect]])
    long = np.unique(whole[is_suspect])
    if not len(long):
        return long, long
    with barcode_in(store, space) as barcode:
        bars = Candidates(barcode, holes.filtration, space.dimensions - 1).picked(holes.bar[long])
    early = trace(store, holes.filtration, bars, levels[long]).shapes
    whole, part = within(early, centres, space, filled=True)
    is_closed = births[part] <= levels[long[whole]]
    return part[is_closed], long[whole[is_closed]]


def _joined(holes: Any, centres: Floats, space: Space, store: Store) -> tuple[Ints, Ints]:
    """Pairs that are one, side by side: with types, those that stand out and overlap."""
    if holes.others is not None:
        radii, centres = holes.death_radius[: holes.standing_out], centres[: holes.standing_out]
        wide, near, moves = space.inside(tree_of(centres), centres, (2 * radii) ** 2)
        apart = np.hypot.reduce(centres[wide] - centres[near] - moves, axis=1)
        return wide[overlap := apart < radii[wide] + radii[near]], near[overlap]
    rimmed = np.flatnonzero(holes.ratio >= LEAST_RATIO)
    if len(rimmed) < 2 or _are_rings(holes) or space.is_weighted:
        return rimmed[:0], rimmed[:0]
    one, other = one_chamber(store, space, centres[rimmed], holes.death_radius[rimmed])
    return rimmed[one], rimmed[other]


def place_levels(holes: Any) -> Floats:
    """For the outer hole of each place that stands out, the level at which it is whole.

    That is its own or one of its parts'. In the plane it may be half a radius: the outline of a
    short-lived hole is a few triangles, which leave most of its disc out. In space, a flood at that
    level would run through the whole cloud.
    """
    levels, some = holes.level.copy(), np.arange(min(holes.standing_out, len(holes.bar)))
    wholes = np.where(holes.part_of[some] < 0, some, holes.part_of[some])
    short = (holes.birth_radius[some] > holes.death_radius[some] / 2) & (holes.z is None)
    np.minimum.at(levels, wholes, np.where(short, holes.death_radius[some] / 2, levels[some]))
    return levels


def contents(holes: Any, pool: Pool) -> Contents:
    """The outer hole of a place holds what its parts do too, and a void what its ball does."""
    centres, (hole, point) = holes.centre, _held(holes, pool.xy, pool.space)
    if isinstance(holes, Voids):
        void, more, _ = pool.in_discs(centres, holes.death_radius)
        hole, point = np.append(hole, void), np.append(point, more)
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
