"""What a run found, in the words that the report and the closing lines share."""

from pathlib import Path

from alphaquilt.analysis.overview import Overview, stored_holes
from alphaquilt.analysis.ranking import rank
from alphaquilt.artifacts.derived import Holes, Ranking
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.errors import counted
from alphaquilt.report.words import length, p_is, rounded, to_nearest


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


def foremost(holes: Ranking, unit: str) -> str:
    if not len(holes.bar):
        return ""
    where = f", {at(holes, 0)}" if isinstance(holes, Holes) else ""
    radius = length(holes.death_radius[0], unit)
    which = "It" if holes.standing_out == 1 else "The most prominent"
    return f"{which} has a radius of {radius}{where} ({p_is(holes.p_value[0])})."


def at(holes: Holes, place: int) -> str:
    return "at x = {}, y = {}".format(*centre(holes, place))


def centre(holes: Holes, place: int) -> tuple[str, str]:
    """With enough digits to land inside the hole, however far that is from the origin."""
    step = holes.death_radius[place] / 10
    return to_nearest(holes.x[place], step), to_nearest(holes.y[place], step)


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
