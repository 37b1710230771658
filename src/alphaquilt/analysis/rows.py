"""What a cohort's tables tell of each of its clouds."""

import contextlib
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis import features, glued
from alphaquilt.analysis.blocks import BLOCK_ROWS, longest
from alphaquilt.analysis.clustering import too_clustered
from alphaquilt.analysis.features import Diagram
from alphaquilt.analysis.holes import find_holes
from alphaquilt.analysis.inquiry import Inquiry
from alphaquilt.analysis.members import Member
from alphaquilt.analysis.overview import Overview, stored_holes, viewed
from alphaquilt.analysis.question import PLAIN, Question
from alphaquilt.analysis.ranking import rank
from alphaquilt.analysis.stored import stored_inquiry
from alphaquilt.artifacts.derived import Holes, Ranking, outer, ring_diameters
from alphaquilt.artifacts.features import Vectors
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.paths import path_of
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
    ranking: Ranking | None  # by ratio and against the table, whatever was asked. None if glued


def columns_for(members: Sequence[Member]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Ours in summary.csv, and in features.csv."""
    questions = {member.question for member in members}
    census = IN_A_CENSUS * any(question.is_census for question in questions)
    typed = WITH_TYPES * any(question.has_types for question in questions)
    is_glued = any(member.is_glued for member in members)
    return (
        SUMMARY + census + glued.SUMMARY * is_glued,
        FEATURES + typed + census + glued.FEATURES * is_glued,
    )


def cloud_of(run: Overview, barcode: Any) -> Cloud:
    if run.is_glued:
        return Cloud(run, glued.diagrams_of(barcode, run.header.units), None)
    return Cloud(run, *_ranked_bars(barcode, run.header.units))


def _ranked_bars(barcode: Any, filtration: str) -> tuple[list[Diagram], Ranking]:
    """The barcode may be a view, of which only large arrays stay unread."""
    h0, h1 = (p.bars if len(p.bars) > BLOCK_ROWS else p.bars[:] for p in (barcode.H0, barcode.H1))
    ranking = rank(replace(barcode, H1=replace(barcode.H1, bars=h1)), filtration)
    return [Diagram(bars, filtration) for bars in (h0, h1)], ranking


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
        with contextlib.suppress(AlphaquiltError), _cloud(member) as (_, diagrams, ranking):
            widest = ranking.death_radius[: ranking.standing_out] if ranking else np.empty(0)
            return features.reach(diagrams, widest)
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
            row = _summary(cloud)
            if not cloud.ranking:
                numbers, vectors = glued.measures(cloud.diagrams, radius)
                return named | row | glued.summary(cloud.run) | numbers, vectors
            answer = _answer(member, cloud.run, cloud.ranking)
            numbers, vectors = _of_bars(cloud.diagrams, cloud.ranking, radius)
    except AlphaquiltError as error:
        return named | {"status": "failed", "notes": str(error)}, {}
    found, warnings = _found(answer, member.question), [*cloud.run.warnings]
    if answer.cluster_width:
        warnings.append(too_clustered())
    if isinstance(answer, Holes) and answer.contents and answer.contents.warning:
        warnings.append(answer.contents.warning)
    notes = " ".join([*cloud.run.partition.notes.splitlines(), *warnings])
    try:
        if not member.question.is_census:
            found["holes_area"] = _area(member.folder, answer)
    except AlphaquiltError as error:
        warnings.append(f"holes_area is not known. {error}")
    return named | row | numbers | found | {
        "notes": notes,
        "warnings": "\n".join(warnings),
    }, vectors


def measures(inquiry: Inquiry, radius: float) -> tuple[dict[str, Any], Vectors]:
    """A cloud's cells of features.csv, and its vectors, from any store."""
    question = inquiry.question
    removed = inquiry.store.load("partition").removed
    with inquiry.store.view("barcode") as barcode:
        diagrams, answer = _ranked_bars(barcode, inquiry.filtration)
        row, vectors = _of_bars(diagrams, answer, radius)
        row["points"] = barcode.distinct_points + barcode.duplicates
    if answer.standing_out or question != PLAIN or (removed and removed.strays):
        answer = find_holes(inquiry, "auto")
    row |= _found(answer, question)
    if not question.is_census:
        row["holes_area"] = (
            _area_of(answer, answer.standing_out) if isinstance(answer, Holes) else 0.0
        )
    columns = columns_for([Member("", Path(), question=question)])[1]
    return {column: row.get(column, "") for column in columns}, vectors


def _of_bars(
    diagrams: list[Diagram], ranking: Ranking, radius: float
) -> tuple[dict[str, Any], Vectors]:
    row: dict[str, Any] = {"max_ratio": float(ranking.ratio.max(initial=0))}
    vectors: Vectors = {}
    for dimension, diagram in enumerate(diagrams):
        numbers, arrays = features.features(diagram, dimension, radius)
        row, vectors = row | numbers, vectors | arrays
    return row, vectors


def _answer(member: Member, run: Overview, ranking: Ranking) -> Ranking:
    removed = run.partition.removed
    if member.question == PLAIN and not (removed and removed.strays):
        return ranking
    holes = RunFolder(member.folder).load("holes")
    # No feature may depend on how many holes were asked for.
    if holes.contents and len(holes.bar) < max(holes.standing_out, min(holes.counted, 1)):
        with contextlib.suppress(AlphaquiltError):
            return find_holes(stored_inquiry(member.folder))
    return holes


def _found(answer: Ranking, question: Question) -> dict[str, Any]:
    """A census claims no significance, so it leaves those cells empty."""
    is_whole = len(answer.bar) >= (answer.counted if question.is_census else answer.standing_out)
    if question.is_census:
        rings = ring_diameters(answer)
        counts = answer.counted, len(rings), float(np.median(rings)) if len(rings) else ""
        # Only the listed holes have been searched for rings.
        return dict(zip(IN_A_CENSUS, counts[: 3 if is_whole else 1], strict=False))
    null = "shuffles" if question.has_types else "draws" if isinstance(answer, Holes) else "table"
    row = {
        "holes_standing_out": answer.standing_out,
        "p_values_from": null,
        "p_values_overstate": str(bool(answer.cluster_width)).lower(),
    }
    if isinstance(answer, Holes) and answer.contents and answer.others is not None and is_whole:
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
    found = longest(cloud.diagrams[1].bars, 1)
    for bar, (birth, death) in zip(found.places.tolist(), found.bars.tolist(), strict=True):
        row |= {"longest_h1_bar": bar, "longest_h1_birth": birth, "longest_h1_death": death}
    return row


def _area(folder: Path, ranking: Ranking) -> float:
    """Of the holes that stand out. They are outlined here if the run has not done it for all."""
    if not (count := ranking.standing_out):
        return 0.0
    holes = stored_holes(folder)
    if holes is None or len(holes.bar) < count:
        holes = find_holes(stored_inquiry(folder), count)
    return _area_of(holes, count)


def _area_of(holes: Holes, count: int) -> float:
    return holes.contents.area if holes.contents else float(holes.area[:count].sum())
