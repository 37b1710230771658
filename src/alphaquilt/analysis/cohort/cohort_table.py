"""What a cohort's tables tell of each of its clouds."""

import contextlib
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.blocks import BLOCK_ROWS, longest
from alphaquilt.analysis.barcode.overview import Overview, dimensions_of, stored_holes, viewed
from alphaquilt.analysis.cohort import features
from alphaquilt.analysis.cohort import space_columns as glued
from alphaquilt.analysis.cohort.features import Diagram
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.analysis.outlines.holes import find_holes
from alphaquilt.analysis.significance.clustering import doubts
from alphaquilt.analysis.significance.criteria import HoleCriteria
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.ranking import rank
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.derived import Located, Voids, outer, ring_diameters
from alphaquilt.artifacts.features import Vectors
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.kinds import LISTS
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.forked import forked

SUMMARY = (
    *("sample", "status", "rows_read", "rows_dropped", "duplicates_merged", "distinct_points"),
    *("zones", "h0_bars", "h1_bars", "longest_h1_bar", "longest_h1_birth", "longest_h1_death"),
    *("filtration", "collapsed", "x_column", "y_column", "folder", "notes"),
    *("rows_left_out", "length_unit", "holes_standing_out", "warnings"),
    *("rows_merged", "rows_thinned", "strays_removed", "p_values_from", "p_values_overstate"),
)
FEATURES = ("points", *features.COLUMNS, "max_ratio", "holes_standing_out", "holes_area")
# Only a cohort that asks such a question has these.
WITH_TYPES = (
    "others",
    "places_excluded",
    "others_in_hole",
    "others_in_holes_share",
    "exclusion",
    "exclusion_p",
)
IN_A_CENSUS = ("holes_counted", "rings", "ring_diameter_median")
# So many clouds settle the grid, which spares the others a second reading.
_SAMPLED = 100


class Cloud(NamedTuple):
    run: Overview
    diagrams: list[Diagram]
    rankings: list[Ranking]  # of H1, and in space of H2, as with no settings, whatever was asked
    holes: Located | None = None  # of the last of those dimensions, if they are at hand


def columns_for(members: Sequence[Member]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Ours in summary.csv, and in features.csv."""
    questions = {member.criteria for member in members}
    census = IN_A_CENSUS * any(criteria.is_census for criteria in questions)
    typed = WITH_TYPES * any(criteria.has_types for criteria in questions)
    is_glued = any(member.is_glued for member in members)
    return (
        SUMMARY + census + glued.SUMMARY * is_glued,
        FEATURES + typed + census + glued.FEATURES * is_glued,
    )


def cloud_of(run: Overview, barcode: Any) -> Cloud:
    return Cloud(run, *_ranked_bars(barcode, run.header.units))


def _ranked_bars(barcode: Any, filtration: str) -> tuple[list[Diagram], list[Ranking]]:
    """The barcode may be a view, of which only large arrays stay unread."""
    bars = [p.bars if len(p.bars) > BLOCK_ROWS else p.bars[:] for p in dimensions_of(barcode)]
    parts = {f"H{k}": replace(getattr(barcode, f"H{k}"), bars=some) for k, some in enumerate(bars)}
    barcode, listed = replace(barcode, **parts), range(1, getattr(barcode, "dimensions", 2))
    diagrams = [Diagram(some, filtration, hasattr(barcode, "dimensions")) for some in bars]
    return diagrams, [rank(barcode, filtration, dimension=k) for k in listed]


@contextlib.contextmanager
def _cloud(member: Member) -> Iterator[Cloud]:
    if member.failure is not None:
        raise AlphaquiltError(member.failure)
    if member.at_hand:
        yield member.at_hand()
        return
    if not all(path_of(member.folder, kind).exists() for kind in ("partition", "barcode")):
        raise AlphaquiltError(f"There is no barcode. See {member.folder / 'logs'}.")
    with viewed(member.folder) as (run, barcode):
        yield cloud_of(run, barcode)


def automatic_radius(members: Sequence[Member], processes: int = 1) -> float:
    def reach(member: Member) -> float:
        with contextlib.suppress(AlphaquiltError), _cloud(member) as (_, diagrams, rankings, _):
            widest = [each.death_radius[: each.standing_out] for each in rankings]
            return features.reach(diagrams, np.concatenate(widest))
        return 0.0

    fine = [member for member in members if not (member.failure or member.lost_rows)]
    # By a fixed draw, since a stride could fall in step with the conditions.
    drawn = random.Random(0).sample(fine, min(len(fine), _SAMPLED))
    return features.grid_radius(list(forked(reach, drawn, processes)))


def rows_of(member: Member, radius: float) -> tuple[dict[str, Any], Vectors]:
    """Its cells of SUMMARY and FEATURES, and its vectors. A cloud that failed has few and none."""
    named = {"sample": member.name, "folder": str(member.folder)}
    if lost := member.lost_rows:
        why = f"No point is left: missing=drop skipped {counted(lost, 'row')}."
        counts = {"rows_read": lost, "rows_dropped": lost, "points": 0}
        return named | counts | {"status": "empty", "notes": why, "warnings": why}, {}
    try:
        with _cloud(member) as cloud:
            cloud = cloud._replace(run=cloud.run.also_telling(*member.table_told))
            row, run = _summary(cloud), cloud.run
            answers = [_answer(member, run, k, cloud.rankings[k - 1]) for k in run.listed]
            numbers, vectors = _of_bars(cloud.diagrams, radius)
    except AlphaquiltError as error:
        return named | {"status": "failed", "notes": str(error)}, {}
    warnings, last = [*run.warnings, *doubts(*answers)], answers[-1]
    if isinstance(last, Located) and last.contents and last.contents.warning:
        warnings.append(last.contents.warning)
    notes, size = " ".join([*run.partition.notes.splitlines(), *warnings]), None
    try:
        size = None if member.criteria.is_census else _size(member.folder, last, cloud)
    except AlphaquiltError as error:
        warnings.append(f"{'voids_volume' if answers[1:] else 'holes_area'} is not known. {error}")
    found = _of_holes(cloud.rankings, answers, member.criteria, size)
    told = {"notes": notes, "warnings": "\n".join(warnings)}
    return named | row | numbers | found | told, vectors


def measures(hole_test: HoleTest, radius: float) -> tuple[dict[str, Any], Vectors]:
    """A cloud's cells of features.csv, and its vectors, from any store."""
    criteria = hole_test.criteria
    removed = hole_test.store.load("partition").removed
    with hole_test.store.view("barcode") as barcode:
        diagrams, rankings = _ranked_bars(barcode, hole_test.filtration)
        row, vectors = _of_bars(diagrams, radius)
        row["points"] = barcode.distinct_points + barcode.duplicates
    is_asked = not criteria.is_default or (removed and removed.strays)
    answers = [
        find_holes(replace(hole_test, dimension=k))
        if is_asked or (k == len(rankings) and ranking.standing_out)
        else ranking
        for k, ranking in enumerate(rankings, 1)
    ]
    row |= _of_holes(rankings, answers, criteria, _size_of(answers[-1], answers[-1].standing_out))
    member = Member("", Path(), criteria=criteria, is_glued=hole_test.space.is_glued)
    return {column: row.get(column, "") for column in columns_for([member])[1]}, vectors


def _of_bars(diagrams: list[Diagram], radius: float) -> tuple[dict[str, Any], Vectors]:
    row: dict[str, Any] = {}
    vectors: Vectors = {}
    for dimension, diagram in enumerate(diagrams[:3]):
        numbers, arrays = features.features(diagram, dimension, radius)
        row, vectors = row | numbers, vectors | arrays
    if diagrams[0].is_glued:
        row["widest_radius"] = glued.widest_radius(row, diagrams)
    return row, vectors


def _of_holes(
    rankings: list[Ranking], answers: list[Ranking], criteria: HoleCriteria, size: float | None
) -> dict[str, Any]:
    """In space, what is told once is of the voids. `size` is that of those that stand out."""
    rows = [_found(answer, criteria) for answer in answers]
    for row, ranking in zip(rows, rankings, strict=True):
        row["max_ratio"] = "" if ranking.is_weighted else float(ranking.ratio.max(initial=0))
    if not criteria.is_census:
        rows[-1]["p_values_overstate"] = str(bool(doubts(*answers))).lower()
        rows[-1]["holes_area"] = "" if size is None else size
    if len(rows) == 1:
        return rows[0]
    rings = {name: value for name, value in rows[0].items() if name in glued.OF_VOIDS}
    return rings | {glued.OF_VOIDS.get(name, name): value for name, value in rows[1].items()}


def _answer(member: Member, run: Overview, dimension: int, ranking: Ranking) -> Ranking:
    removed = run.partition.removed
    if member.criteria.is_default and not (removed and removed.strays):
        return ranking
    holes = RunFolder(member.folder).load(LISTS[dimension])
    # No feature may depend on how many holes were asked for.
    is_short = len(holes.bar) < max(holes.standing_out, min(holes.counted, 1))
    if holes.contents and is_short and dimension == run.listed[-1]:
        with contextlib.suppress(AlphaquiltError):
            return find_holes(stored_hole_test(member.folder, dimension))
    return holes


def _found(answer: Ranking, criteria: HoleCriteria) -> dict[str, Any]:
    """A census claims no significance, so it leaves those cells empty."""
    is_whole = len(answer.bar) >= (answer.counted if criteria.is_census else answer.standing_out)
    if criteria.is_census:
        rings = ring_diameters(answer)
        counts = answer.counted, len(rings), float(np.median(rings)) if len(rings) else ""
        # Only the listed holes have been searched for rings.
        is_searched = is_whole and getattr(answer, "diameter", None) is not None
        return dict(zip(IN_A_CENSUS, counts[: 3 if is_searched else 1], strict=False))
    null = "shuffles" if criteria.has_types else "draws" if answer.draws else "table"
    row = {"holes_standing_out": answer.standing_out, "p_values_from": null}
    if isinstance(answer, Located) and answer.contents and answer.others is not None and is_whole:
        others, within = answer.contents.others, answer.contents.others_within
        row |= {"others": others, "places_excluded": outer(answer)[: answer.standing_out].sum()}
        # With no hole or no others there is nothing to be kept from, which is not the same as 0.
        if others and len(answer.bar):
            measures = int(answer.others[0]), within / others, answer.excess or ""
            row |= zip(WITH_TYPES[2:], (*measures, float(answer.p_value[0])), strict=True)
    return row


def _summary(cloud: Cloud) -> dict[str, Any]:
    run, partition = cloud.run, cloud.run.partition
    row = {
        "status": "ok",
        "rows_read": partition.rows_read,
        "rows_dropped": partition.rows_dropped,
        "rows_left_out": partition.rows_left_out,
        "duplicates_merged": run.duplicates,
        "distinct_points": run.distinct_points,
        "points": run.distinct_points + run.duplicates,
        "zones": run.header.settings["zones"],
        "h0_bars": run.bar_counts[0],
        "h1_bars": run.bar_counts[1],
        "filtration": run.header.units,
        "collapsed": str(run.collapsed).lower(),
        "x_column": partition.x_column,
        "y_column": partition.y_column,
        "length_unit": partition.length_unit,
    }
    removed = partition.removed.counts.tolist() if partition.removed else (0, 0, 0)
    row |= zip(("rows_merged", "rows_thinned", "strays_removed"), removed, strict=True)
    row |= glued.summary(run) if run.is_glued else {}
    found = longest(cloud.diagrams[1].bars, 1, of_those_that_die=run.is_glued)
    for bar, (birth, death) in zip(found.places.tolist(), found.bars.tolist(), strict=True):
        row |= {"longest_h1_bar": bar, "longest_h1_birth": birth, "longest_h1_death": death}
    return row


def _size(folder: Path, ranking: Ranking, cloud: Cloud) -> float:
    """Of the holes that stand out. They are outlined here if the run has not done it for all."""
    if not (count := ranking.standing_out):
        return 0.0
    dimension = len(cloud.rankings)
    holes = cloud.holes or stored_holes(folder, dimension)
    if holes is None or len(holes.bar) < count:
        holes = find_holes(stored_hole_test(folder, dimension), count)
    return _size_of(holes, count)


def _size_of(holes: Ranking, count: int) -> float:
    """Their area, or in space their volume."""
    if not isinstance(holes, Located):
        return 0.0
    sizes = holes.volume if isinstance(holes, Voids) else holes.area
    return holes.contents.area if holes.contents else float(sizes[:count].sum())
