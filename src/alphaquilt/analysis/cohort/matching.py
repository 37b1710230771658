"""A cohort's clouds made alike in all but arrangement: cut to one area, and drawn to one count."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.cohort.cloud_features import measures
from alphaquilt.analysis.cohort.comparison import Matched, Row, compared
from alphaquilt.analysis.cohort.design import MOST_DRAWN, Roster
from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.artifacts.comparison import CURVES, Comparison
from alphaquilt.cleaning.steps import lots
from alphaquilt.engines.common.layout import automatic_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.numerics.arrays import Flags, Floats
from alphaquilt.numerics.forked import forked
from alphaquilt.reading import array_points

# So many places in a hull tell how much of it a square takes in.
_PROBES = 16_384
# A cloud with this share of the matched area counts as having it.
_NEARLY = 0.9


class Compared(NamedTuple):
    """The way to one cloud's points."""

    chunks: Callable[[], Iterable[Floats]]  # weights follow the axes
    distinct_points: int
    space: Space
    criteria: HoleCriteria = PLAIN
    others: Callable[[], Floats] | None = None


class Square(NamedTuple):
    """Or a cube. The default takes in everything."""

    centre: Floats = np.zeros(1)
    reach: float = np.inf


class Hull(NamedTuple):
    area: float = np.nan  # or volume
    corners: Floats = np.empty((0, 0))  # of the convex hull

    def square_with(self, area: float) -> Square:
        """That about the middle which holds so much of the hull."""
        if not area < self.area:
            return Square()
        centre, sides = self.corners.mean(axis=0), np.ptp(self.corners, axis=0)
        least, faces = (
            self.corners.min(axis=0) - centre,
            ConvexHull(self.corners - centre).equations,
        )
        probes = least + sides * np.random.default_rng(0).random((_PROBES, len(sides)))
        inside = probes[(probes @ faces[:, :-1].T + faces[:, -1] <= 0).all(axis=1)]
        if not len(inside):
            return Square()
        middle = inside.mean(axis=0)
        reach = np.quantile(np.abs(inside - middle).max(axis=1), area / self.area)
        return Square(centre + middle, float(reach))


def hull_of(cloud: Compared | None) -> Hull:
    """A hull falls short of the region that its points lie in by the share that are its corners."""
    if cloud is None:
        return Hull()
    corners, area = np.empty((0, cloud.space.dimensions)), np.nan
    for chunk in cloud.chunks():
        corners = np.concatenate([corners, chunk[:, : corners.shape[1]]])
        try:
            hull = ConvexHull(corners - corners[:1])
        except (QhullError, ValueError):
            continue
        corners, area = corners[hull.vertices], hull.volume
    inner = 1 - len(corners) / cloud.distinct_points
    return Hull(area / inner, corners) if inner > 0 else Hull()


def drawn(chunks: Iterable[Floats], axes: int, count: int, square: Square) -> Floats:
    """Up to so many distinct points in the square: those whose places have the lowest lots."""
    kept: list[Floats] = []
    for chunk in chunks:
        inside = (np.abs(chunk[:, :axes] - square.centre) <= square.reach).all(axis=1)
        both = np.concatenate([*kept, chunk[inside]])
        kept = [both[np.unique(lots(both[:, :axes]), return_index=True)[1][:count]]]
    return kept[0]


def compare_clouds(
    roster: Roster,
    columns: Sequence[str],
    rows: Sequence[Row],
    clouds: Sequence[Compared | None],
    radii: Floats,
    processes: int = 1,
) -> Comparison:
    """`rows` have each cloud's `columns` and curves on all its points. One that failed is None."""
    numbers = range(len(clouds))
    hulls = list(forked(lambda number: hull_of(clouds[number]), numbers, processes))
    distinct = list(map(_with_distinct_points, rows, clouds))
    match = functools.partial(_matched, roster, clouds, hulls, radii, processes)
    return compared(roster, columns, distinct, np.array([e.area for e in hulls]), match, radii)


def _with_distinct_points(row: Row, cloud: Compared | None) -> Row:
    if cloud is None:
        return row
    share = cloud.distinct_points / row["points"]
    density = {"density": row["density"] * share} if row.get("density", "") != "" else {}
    return {**row, "points": cloud.distinct_points, **density}


def _matched(
    roster: Roster,
    clouds: Sequence[Compared | None],
    hulls: Sequence[Hull],
    radii: Floats,
    processes: int,
    is_cut: Flags,
) -> Matched:
    """The clouds of a stratum that `is_cut` are cut to one area, and so lose any box."""
    areas = np.where(is_cut, roster.reached(np.array([hull.area for hull in hulls])), 0)

    def draw(number: int, count: int, others: int) -> tuple[Floats, Floats | None]:
        cloud, area = clouds[number], areas[roster.stratum[number]]
        assert cloud
        axes, square = cloud.space.dimensions, hulls[number].square_with(area or np.inf)
        own = drawn(cloud.chunks(), axes, count, square)
        return own, drawn(
            [cloud.others()], axes, others, square
        ) if cloud.others and others else None

    def counts(number: int) -> tuple[int, int]:
        cloud, area = clouds[number], areas[roster.stratum[number]]
        if not cloud or (area and not hulls[number].area >= _NEARLY * area):
            return 0, 0
        if not (area or cloud.others):
            return cloud.distinct_points, 0
        own, others = draw(number, MOST_DRAWN, MOST_DRAWN)
        return len(own), 0 if others is None else len(others)

    def measure(number: int) -> Row:
        cloud, at = clouds[number], roster.stratum[number]
        if not (cloud and roster.is_named[number] and own[number] >= points[at] > 0):
            return {}
        has_others = others[number] >= other_points[at]
        xy, rest = draw(number, points[at], other_points[at] if has_others else 0)
        box = None if areas[at] else cloud.space.box
        return measured(
            xy, radii[-1], cloud.criteria, rest, cloud.space.dimensions, box, radii[0] < 0
        )

    own, others = np.array(list(forked(counts, range(len(clouds)), processes)), float).T
    points, other_points = roster.matched(own), roster.matched(others)
    return Matched(list(forked(measure, range(len(clouds)), processes)), points, areas)


def measured(
    xy: Floats,
    radius: float,
    criteria: HoleCriteria = PLAIN,
    others: Floats | None = None,
    axes: int = 2,
    box: Floats | None = None,
    is_signed: bool = False,
) -> dict[str, Any]:
    """Its cells of features.csv, and its Betti curves up to the radius. Weights follow the axes."""
    if xy.shape[1] > 2 or box is not None:
        weights = xy[:, -1] if xy.shape[1] > axes else None
        run = in_memory(xy[:, :axes], filtration="radius", weights=weights, box=box)
    else:
        facts = automatic_layout(len(xy)), "balanced", "radius", None, 1
        run = Run(SEQUENCE, MemoryStore(), "points", lambda: array_points(xy), *facts)
    run_all(run, keep=True)
    store = run.store
    hole_test = HoleTest(store, "radius", criteria)
    if criteria.has_types:
        hole_test = HoleTest(store, "radius") if others is None else hole_test.varied(others=others)
    row, vectors = measures(hole_test, radius, is_signed=is_signed)
    if criteria.has_types and others is None:
        # Against the table, these would mean something else than they do for the other clouds.
        row |= dict.fromkeys(
            ("holes_standing_out", "holes_area", "voids_standing_out", "voids_volume"), ""
        )
    return row | {name: vectors[name] for name in CURVES if name in vectors}
