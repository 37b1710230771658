"""What a cohort's tables tell of each of its clouds."""

import contextlib
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.analysis import features
from alphaquilt.analysis.blocks import BLOCK_ROWS, longest
from alphaquilt.analysis.complexes import WithComplexes
from alphaquilt.analysis.features import Diagram
from alphaquilt.analysis.holes import find_holes
from alphaquilt.analysis.members import Member
from alphaquilt.analysis.overview import Overview, stored_holes, viewed
from alphaquilt.analysis.ranking import rank
from alphaquilt.artifacts.derived import Ranking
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
)
FEATURES = ("points", *features.COLUMNS, "max_ratio", "holes_standing_out", "holes_area")
# So many clouds settle the grid, which spares the others a second reading.
_SAMPLED = 100


class Cloud(NamedTuple):
    run: Overview
    diagrams: list[Diagram]
    ranking: Ranking


def cloud_of(run: Overview, barcode: Any) -> Cloud:
    """The barcode may be a view, of which only large arrays stay unread."""
    h0, h1 = (p.bars if len(p.bars) > BLOCK_ROWS else p.bars[:] for p in (barcode.H0, barcode.H1))
    ranking = rank(replace(barcode, H1=replace(barcode.H1, bars=h1)), run.header.units)
    return Cloud(run, [Diagram(bars, run.header.units) for bars in (h0, h1)], ranking)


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
            return features.reach(diagrams, ranking.death_radius[: ranking.standing_out])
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
    vectors: Vectors = {}
    try:
        with _cloud(member) as cloud:
            cloud = cloud._replace(run=cloud.run.also_telling(*member.table_told))
            row = _summary(cloud)
            for dimension, diagram in enumerate(cloud.diagrams):
                numbers, arrays = features.features(diagram, dimension, radius)
                row, vectors = row | numbers, vectors | arrays
    except AlphaquiltError as error:
        return named | {"status": "failed", "notes": str(error)}, {}
    try:
        row["holes_area"] = _area(member.folder, cloud.ranking)
    except AlphaquiltError as error:
        row["warnings"] = "\n".join([*cloud.run.warnings, f"holes_area is not known. {error}"])
    return named | row, vectors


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
        "notes": " ".join([*partition.notes.splitlines(), *run.warnings]),
        "warnings": "\n".join(run.warnings),
        "holes_standing_out": cloud.ranking.standing_out,
        "max_ratio": float(cloud.ranking.ratio.max(initial=0)),
    }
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
        holes = find_holes(WithComplexes(RunFolder(folder)), ranking.filtration, count)
    return float(holes.area[:count].sum())
