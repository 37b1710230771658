"""One cloud's row of features.csv and its arrays of features.h5, from any store."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.barcode import Barcode, barcode_in
from alphaquilt.analysis.barcode.blocks import BLOCK_ROWS
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.cohort import features
from alphaquilt.analysis.cohort.columns import IN_A_CENSUS, OF_VOIDS, WITH_TYPES, feature_columns
from alphaquilt.analysis.cohort.crystals import may_repeat, primitive_cell
from alphaquilt.analysis.cohort.features import Diagram, Grid
from alphaquilt.analysis.cohort.members import form_of
from alphaquilt.analysis.outlines.holes import find_holes
from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria, criteria_of
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.ranking import rank
from alphaquilt.artifacts.derived import Located, Voids, outer, ring_diameters
from alphaquilt.artifacts.features import CURVE_POINTS, IMAGE_POINTS, Vectors
from alphaquilt.artifacts.pores import Pores
from alphaquilt.artifacts.ranking import CLEANED, INDEPENDENT, OWN, SHUFFLED, UNTESTED, Ranking
from alphaquilt.numerics.arrays import Floats

Cells = dict[str, Any]
_P_VALUES_FROM = {INDEPENDENT: "table", OWN: "own", SHUFFLED: "shuffles", CLEANED: "draws"}
_PER_VOLUME = "holes_counted", "voids_counted", "rings"


class RankedBars(NamedTuple):
    space: Space
    diagrams: list[Diagram]
    rankings: list[Ranking]  # of H1, and in space of H2, as with no settings, whatever was asked

    def measures(self, grid: Grid) -> tuple[Cells, Vectors]:
        row: Cells = {}
        vectors: Vectors = {}
        for dimension, diagram in enumerate(self.diagrams):
            numbers, arrays = features.features(diagram, dimension, grid, self.space.volume)
            row, vectors = row | numbers, vectors | arrays
        if not self.space.is_plain:
            deaths = (row[f"h{k}_death_max"] for k in range(len(self.diagrams)))
            row["widest_radius"] = float(max(0, *deaths))
        return row, vectors

    def reach(self) -> float:
        widest = [each.death_radius[: each.standing_out] for each in self.rankings]
        return features.reach(self.diagrams, np.concatenate(widest))


def ranked_bars(barcode: Barcode, filtration: str, point_kind: str) -> RankedBars:
    """The barcode may be a view, of which only large arrays stay unread."""
    barcode, top = barcode.with_bars_read(BLOCK_ROWS), barcode.dimensions - 1
    bars = [pairs.bars for pairs in barcode.pairs[:3]]
    if barcode.space.volume:
        # The endless crystal has the widest hole like any other, and none that reaches round a box.
        bars[top] = Candidates(barcode, filtration, top)
    facts = filtration, barcode.space.is_plain, point_kind
    # Distinct points are clusters of their own, however close they are.
    roundings = 0.0, barcode.space.rounding, barcode.space.rounding
    return RankedBars(
        barcode.space,
        [Diagram(some, *facts, roundings[k]).read() for k, some in enumerate(bars)],
        [rank(barcode, filtration, "auto", k, point_kind) for k in range(1, top + 1)],
    )


def feature_names(
    space: Space, criteria: HoleCriteria = PLAIN, has_probe: bool = False
) -> tuple[str, ...]:
    """The columns of features.csv that such a cloud has, from `points` on."""
    if criteria == PLAIN:
        criteria = criteria_of(is_weighted=space.is_weighted)
    return feature_columns([form_of(space, has_probe)], [criteria])


def feature_row(hole_test: HoleTest, pores: Pores | None = None) -> dict[str, float]:
    """Its cells of features.csv, with NaN for an empty one. `pores` are found if not given."""
    row = measures(hole_test, 1.0, pores)[0]
    return {name: np.nan if v == "" else np.asarray(v).item() for name, v in row.items()}


def vectors_of(
    hole_test: HoleTest, radius: float, within: HoleCriteria | None = None
) -> dict[str, Floats]:
    """Its arrays of features.h5, with `radii` and `image_radii`, which end at the radius.

    Those of holes and voids are of the bars `within` the criteria's ranges, if any are given.
    """
    grid = Grid(radius, hole_test.space.is_weighted)
    places = {"radii": grid.places(CURVE_POINTS), "image_radii": grid.places(IMAGE_POINTS)}
    with _bars_of(_in_primitive_cell(hole_test)) as bars:
        components, *holes = bars.diagrams
        chosen = [components, *(diagram._replace(within=within) for diagram in holes)]
        return places | bars._replace(diagrams=chosen).measures(grid)[1]


def reach_of(hole_test: HoleTest) -> float:
    """The radius that its grids need. `features.grid_radius` chooses one from those of many."""
    with _bars_of(_in_primitive_cell(hole_test)) as bars:
        return bars.reach()


def measures(
    hole_test: HoleTest, radius: float, pores: Pores | None = None, is_signed: bool = False
) -> tuple[Cells, Vectors]:
    """Its cells of features.csv and its vectors. With weights, the grids are signed in any case."""
    space = hole_test.space
    grid = Grid(radius, is_signed or space.is_weighted)
    row, vectors = of_bars_and_holes(_in_primitive_cell(hole_test), grid)
    with barcode_in(hole_test.store, space) as barcode:
        row |= of_points(barcode.distinct_points + barcode.duplicates, space)
    if pores is None and form_of(space).has_spheres:
        from alphaquilt.analysis.pores.measure import pores_in

        pores = pores_in(hole_test.store)
    row |= pores.columns() if pores else {}
    names = feature_names(space, hole_test.criteria, bool(pores and pores.regions))
    return {name: row.get(name, "") for name in names}, vectors


def _in_primitive_cell(hole_test: HoleTest) -> HoleTest:
    """Points of other types need not repeat as the cloud's own do."""
    with barcode_in(hole_test.store, hole_test.space) as barcode:
        if hole_test.criteria.has_types or not may_repeat(barcode, hole_test.filtration):
            return hole_test
    cell = primitive_cell(hole_test.store)
    return HoleTest(cell.computed(), "radius", hole_test.criteria) if cell else hole_test


@contextlib.contextmanager
def _bars_of(hole_test: HoleTest) -> Iterator[RankedBars]:
    point_kind = hole_test.store.load("partition", part="point_kind")
    with barcode_in(hole_test.store, hole_test.space) as barcode:
        yield ranked_bars(barcode, hole_test.filtration, point_kind)


def of_bars_and_holes(hole_test: HoleTest, grid: Grid) -> tuple[Cells, Vectors]:
    with _bars_of(hole_test) as bars:
        row, vectors = bars.measures(grid)
    answers = [
        find_holes(replace(hole_test, dimension=k), plain=ranking)
        if not hole_test.is_plain or (k == len(bars.rankings) and ranking.standing_out)
        else ranking
        for k, ranking in enumerate(bars.rankings, 1)
    ]
    found = of_holes(bars.rankings, answers, hole_test.criteria, size_of(answers[-1]))
    return row | per_volume(found, bars.space), vectors


def of_points(count: int, space: Space) -> Cells:
    volume = space.volume
    return {"points": count} | ({"density": count / volume} if volume else {})


def per_volume(row: Cells, space: Space) -> Cells:
    """In a whole box, a census of holes is per volume, as the counts of bars are."""
    volume = space.volume
    return row | {name: row[name] / volume for name in _PER_VOLUME if volume and name in row}


def of_holes(
    rankings: list[Ranking], answers: list[Ranking], criteria: HoleCriteria, size: float | None
) -> Cells:
    """In space, what is told once is of the voids. `size` is that of those that stand out."""
    rows = [_found(answer, criteria) for answer in answers]
    for row, ranking in zip(rows, rankings, strict=True):
        row["max_ratio"] = "" if ranking.is_weighted else ranking.greatest_ratio
    if size is not None and "holes_standing_out" in rows[-1]:
        rows[-1]["holes_area"] = size
    if len(rows) == 1:
        return rows[0]
    rings = {name: value for name, value in rows[0].items() if name in OF_VOIDS}
    return rings | {OF_VOIDS.get(name, name): value for name, value in rows[1].items()}


def _found(answer: Ranking, criteria: HoleCriteria) -> Cells:
    """A census claims no significance, so it leaves those cells empty."""
    is_whole = len(answer.bar) >= (answer.counted if criteria.is_census else answer.standing_out)
    row: Cells = {"null": answer.null}
    if criteria.is_census:
        rings = ring_diameters(answer)
        counts = answer.counted, len(rings), float(np.median(rings)) if len(rings) else ""
        # Only the listed holes have been searched for rings.
        is_searched = is_whole and getattr(answer, "diameter", None) is not None
        return row | dict(zip(IN_A_CENSUS, counts[: 3 if is_searched else 1], strict=False))
    if answer.null == UNTESTED:
        return row
    row |= {"holes_standing_out": answer.standing_out, "p_values_from": _P_VALUES_FROM[answer.null]}
    parts = int(np.count_nonzero(~outer(answer)[: answer.standing_out]))
    if not criteria.has_types:
        return row | {"holes_standing_out": answer.standing_out - parts}
    if isinstance(answer, Located) and answer.contents and answer.others is not None and is_whole:
        others, within = answer.contents.others, answer.contents.others_within
        row |= {"others": others, "places_excluded": answer.standing_out - parts}
        # With no hole or no others there is nothing to be kept from, which is not the same as 0.
        if others and len(answer.bar):
            cells = int(answer.others[0]), within / others, answer.excess or ""
            row |= zip(WITH_TYPES[2:], (*cells, float(answer.p_value[0])), strict=True)
    return row


def size_of(holes: Ranking) -> float:
    """The area of the distinct holes that stand out, or in space their volume."""
    if not isinstance(holes, Located):
        return 0.0
    sizes = (holes.volume if isinstance(holes, Voids) else holes.area) * outer(holes)
    return holes.contents.area if holes.contents else float(sizes[: holes.standing_out].sum())
