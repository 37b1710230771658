"""What a cohort's tables tell of each of its clouds."""

import contextlib
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.analysis.barcode.barcode import Barcode, barcode_of
from alphaquilt.analysis.barcode.blocks import BLOCK_ROWS, longest
from alphaquilt.analysis.barcode.complexes import WithComplexes
from alphaquilt.analysis.barcode.overview import Overview, stored_holes, viewed
from alphaquilt.analysis.cohort import cloud_features as own
from alphaquilt.analysis.cohort.cloud_features import Cells, RankedBars
from alphaquilt.analysis.cohort.crystals import PrimitiveCell, may_repeat, primitive_cell
from alphaquilt.analysis.cohort.features import Grid, grid_radius
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.analysis.outlines.holes import find_holes
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.derived import Located
from alphaquilt.artifacts.features import Vectors
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.kinds import LISTS
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.pores import Pores
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.forked import forked

# So many clouds settle the grid, which spares the others a second reading.
SAMPLED = 100


class Cloud(NamedTuple):
    run: Overview
    bars: RankedBars
    longest: Cells  # those of its longest H1 bar
    primitive: PrimitiveCell | None = None  # if that is smaller than its box
    warnings: tuple[str, ...] = ()
    holes: Located | None = None  # those that its answer is about, if they are at hand
    pores: Pores | None = None  # likewise


class TableRows(NamedTuple):
    """A cloud that failed has few cells and no vectors."""

    summary: Cells
    features: Cells
    vectors: Vectors


def cloud_of(run: Overview, record: Any, store: Store) -> Cloud:
    """`record` is that of its barcode, or a view of it. The store has its points."""
    barcode = record if isinstance(record, Barcode) else barcode_of(record, run.space)
    barcode, filtration = barcode.with_bars_read(BLOCK_ROWS), run.header.units
    found = longest(barcode.pairs[1].bars, 1, of_those_that_die=run.space.is_boxed)
    cells = [*found.places.tolist(), *found.bars.ravel().tolist()]
    names = "longest_h1_bar", "longest_h1_birth", "longest_h1_death"
    bars = own.ranked_bars(barcode, filtration, run.partition.point_kind)
    cloud = Cloud(run, bars, dict(zip(names, cells, strict=False)))
    if not may_repeat(barcode, filtration):
        return cloud
    try:
        return cloud._replace(primitive=primitive_cell(store))
    except AlphaquiltError as error:
        return cloud._replace(warnings=(f"Its features are of its box as it was given. {error}",))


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
        yield cloud_of(run, barcode, WithComplexes(RunFolder(member.folder)))


def automatic_radius(members: Sequence[Member], processes: int = 1) -> float:
    def reach(member: Member) -> float:
        with contextlib.suppress(AlphaquiltError), _cloud(member) as cloud:
            return cloud.bars.reach()
        return 0.0

    fine = [member for member in members if not (member.failure or member.lost_rows)]
    # By a fixed draw, since a stride could fall in step with the conditions.
    drawn = random.Random(0).sample(fine, min(len(fine), SAMPLED))
    return grid_radius(list(forked(reach, drawn, processes)))


def rows_of(member: Member, grid: Grid) -> TableRows:
    named = {"sample": member.name, "folder": str(member.folder)}
    if lost := member.lost_rows:
        why = f"No point is left: missing=drop skipped {counted(lost, 'row')}."
        row = {"rows_read": lost, "rows_dropped": lost, "status": "empty", "notes": why}
        return TableRows(named | row | {"warnings": why}, named | {"points": 0}, {})
    try:
        with _cloud(member) as cloud:
            run, rankings = cloud.run.also_telling(*member.table_told), cloud.bars.rankings
            answers = [_answer(member, run, k, rankings[k - 1]) for k in run.listed]
            numbers, vectors = cloud.bars.measures(grid)
        pores = cloud.pores or _stored_pores(member)
    except AlphaquiltError as error:
        return TableRows(named | {"status": "failed", "notes": str(error)}, named, {})
    warnings, size = list(run.warnings), None
    if isinstance(last := answers[-1], Located) and last.contents and last.contents.warning:
        warnings.append(last.contents.warning)
    notes = " ".join([*run.partition.notes.splitlines(), *warnings, pores.note]).strip()
    try:
        if not member.criteria.is_census:
            answers[-1] = _outlined(member.folder, answers[-1], cloud)
            size = own.size_of(answers[-1])
    except AlphaquiltError as error:
        warnings.append(f"{'voids_volume' if answers[1:] else 'holes_area'} is not known. {error}")
    found = own.of_holes(rankings, answers, member.criteria, size)
    told = {"notes": notes, "warnings": "\n".join([*warnings, *cloud.warnings])}
    numbers |= own.per_volume(found, run.space)
    if cloud.primitive and not member.criteria.has_types:
        hole_test = HoleTest(cloud.primitive.computed(), "radius", member.criteria)
        numbers, vectors = own.of_bars_and_holes(hole_test, grid)
    numbers |= own.of_points(run.distinct_points + run.duplicates, run.space) | pores.columns()
    return TableRows(named | _summary(run) | cloud.longest | found | told, named | numbers, vectors)


def _stored_pores(member: Member) -> Pores:
    is_due = member.form.has_spheres or member.form.has_probe
    folder = RunFolder(member.folder)
    return folder.load("pores") if is_due and folder.has("pores") else Pores()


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


def _outlined(folder: Path, ranking: Ranking, cloud: Cloud) -> Ranking:
    """With all the holes that stand out. They are outlined here if the run has not done it."""
    if not (count := ranking.standing_out):
        return ranking
    dimension = len(cloud.bars.rankings)
    holes = cloud.holes or stored_holes(folder, dimension)
    if holes is None or len(holes.bar) < count:
        holes = find_holes(stored_hole_test(folder, dimension), count)
    return holes


def _summary(run: Overview) -> Cells:
    partition = run.partition
    row = {
        "status": "ok",
        "rows_read": partition.rows_read,
        "rows_dropped": partition.rows_dropped,
        "rows_left_out": partition.rows_left_out,
        "duplicates_merged": run.duplicates,
        "distinct_points": run.distinct_points,
        "zones": run.header.settings["zones"],
        "filtration": run.header.units,
        "collapsed": "" if run.collapsed is None else str(run.collapsed).lower(),
        "x_column": partition.x_column,
        "y_column": partition.y_column,
        "length_unit": partition.length_unit,
        "taken": partition.taken,
    }
    row |= {f"h{k}_bars": count for k, count in enumerate(run.bar_counts)}
    removed = partition.removed.counts.tolist() if partition.removed else (0, 0, 0)
    row |= zip(("rows_merged", "rows_thinned", "strays_removed"), removed, strict=True)
    if not run.space.is_plain:
        row |= {"dimensions": partition.dimensions, "hidden_points": run.hidden}
        row["z_column"] = vars(partition).get("z_column", "")
    return row
