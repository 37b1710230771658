"""What a run found, in the words that the report and the closing lines share."""

from pathlib import Path

import numpy as np

from alphaquilt.analysis.overview import Overview, stored_holes
from alphaquilt.analysis.ranking import rank
from alphaquilt.artifacts.derived import Holes, Ranking
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.errors import counted
from alphaquilt.reading.projection import to_degrees
from alphaquilt.report.markup import Cell
from alphaquilt.report.words import length, p_is, rounded, to_nearest

# A column of values for each axis.
Centres = dict[str, list[Cell]]

_METRES_A_DEGREE = 111_000


def ranked(folder: Path, run: Overview) -> Ranking:
    """With outlines if they are stored."""
    if holes := stored_holes(folder):
        return holes
    with RunFolder(folder).view("barcode") as barcode:
        return rank(barcode, run.header.units)


def headline(holes: Ranking, run: Overview) -> str:
    if not run.bar_counts[1]:
        return "The cloud has no holes."
    if not holes.standing_out:
        return "No hole stands out from chance."
    verb = "stands" if holes.standing_out == 1 else "stand"
    return f"{counted(holes.standing_out, 'hole')} {verb} out from chance."


def sizes(holes: Ranking, unit: str) -> str:
    """Of the holes that stand out, if they are several."""
    radii = holes.death_radius[: holes.standing_out]
    if len(radii) < 2:
        return ""
    whose = "Their radii" if len(radii) == holes.standing_out else f"The first {len(radii):,} radii"
    least, most = rounded(radii.min()), rounded(radii.max())
    span = f"are {most}" if least == most else f"run from {least} to {most}"
    return f"{whose} {span} {unit or 'input units'}."


def foremost(holes: Ranking, unit: str, crs: str) -> str:
    if not len(holes.bar):
        return ""
    where = f", {at(centres_of(holes, 1, crs), 0)}" if isinstance(holes, Holes) else ""
    radius = length(holes.death_radius[0], unit)
    which = "It" if holes.standing_out == 1 else "The most prominent"
    return f"{which} has a radius of {radius}{where} ({p_is(holes.p_value[0])})."


def at(centres: Centres, rank: int) -> str:
    return "at " + ", ".join(f"{axis} = {cells[rank].text}" for axis, cells in centres.items())


def centres_of(holes: Holes, count: int, crs: str) -> Centres:
    """In the input's terms, with enough digits to land inside each of the first holes."""
    xy, steps = np.column_stack([holes.x[:count], holes.y[:count]]), holes.death_radius[:count] / 10
    if crs:
        xy, steps = to_degrees(xy, crs), steps / _METRES_A_DEGREE
    return {
        axis: [Cell(to_nearest(*pair), pair[0]) for pair in zip(values, steps, strict=True)]
        for axis, values in zip(("longitude", "latitude") if crs else "xy", xy.T, strict=True)
    }


def row_counts(run: Overview) -> list[tuple[int, str]]:
    """What became of the input."""
    partition = run.partition
    lost = (partition.rows_left_out, "left out"), (partition.rows_dropped, "dropped")
    return [
        (partition.rows_read, "read"),
        *(pair for pair in lost if pair[0]),
        (run.duplicates, f"duplicate{'s' * (run.duplicates != 1)} merged"),
        (run.distinct_points, "distinct"),
    ]
