"""A card for each cloud of a cohort: its thumbnail, and once it is chosen, its holes."""

import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import numpy as np

from alphaquilt.analysis.cohort.members import Member
from alphaquilt.analysis.significance.criteria import answered_by
from alphaquilt.artifacts.derived import Holes, Located, outer
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.ranking import OWN, UNTESTED
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.drawing.svg import layers
from alphaquilt.report.plots.thumbnails import sketch_of, thumbnail
from alphaquilt.report.text.markup import Markup, aside, tag
from alphaquilt.report.text.pores import of_cloud
from alphaquilt.report.text.tally import Row
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import p_is, rounded, to_nearest

_LISTED, _BY_SIZE = 30, 3


def row_id(name: str) -> str:
    """That of a cloud's row in the cohort's table, to which its own report leads back."""
    return f"row-{quote(name, safe='', errors='backslashreplace')}"


def is_sized(row: Row) -> bool:
    """Whether its holes are only listed by size, with no test and no count asked for."""
    return row.null == UNTESTED and row.criteria != "census"


def address(path: Path, start: Path) -> str:
    return quote(os.fsencode(os.path.relpath(path, start)))


def link_to_holes(cloud: int, name: str, folder: Path, cohort: Path) -> Markup:
    """To the cloud's own report, or until that is drawn, to its card."""
    report = folder / "report.html"
    return tag("a", name, href=address(report, cohort) if report.exists() else f"#cloud{cloud}")


def card(cloud: int, link: str, member: Member, row: Row, tint: str, unit: Unit) -> Markup:
    folder, kind = member.folder, f"{row.noun}s"
    try:
        run = RunFolder(folder)
        sketch = member.sketch() if member.sketch else sketch_of(run, kind, run.has_points)
        holes = sketch.holes
        ranks, found = _foremost(holes, row) if holes else ([], 0)
        picture = layers(thumbnail(sketch, ranks))
        has_pores = member.form.has_probe or member.form.has_spheres
        listing = [tag("p", line) for line in of_cloud(folder, unit)] if has_pores else []
        if holes:
            listing += _listing(holes, ranks, found, unit, row.noun)
    except AlphaquiltError as error:
        picture, listing = aside(str(error)), []
    if not (report := folder / "report.html").exists():
        how = "For its own report, run the same command with the target "
        listing.append(aside(how, tag("code", shlex.quote(str(report)))))
    back = tag("p", tag("a", "Back to its row", href=f"#{row_id(member.name)}"))
    return tag(
        "div",
        picture,
        tag("div", link, tag("div", *listing, back, class_="chosen")),
        class_="thumbnail",
        id=f"cloud{cloud}",
        data_link=cloud,
        style=f"border-color:{tint}",
    )


def _foremost(holes: Located, row: Row) -> tuple[list[int], int]:
    """The ranks that a card shows, and how many distinct holes its row is about."""
    distinct = np.flatnonzero(outer(holes))
    if is_sized(row):
        return distinct[:_BY_SIZE].tolist(), 0
    count = holes.counted if answered_by(holes).is_census else holes.standing_out
    ranks = distinct[distinct < count]
    return ranks[:_LISTED].tolist(), len(ranks) + max(count - len(holes.bar), 0)


def _listing(
    holes: Located, ranks: list[int], found: int, unit: Unit, noun: str
) -> Iterator[Markup]:
    if not len(holes.bar):
        yield tag("p", f"No {noun} is listed.")
        return
    if not found and answered_by(holes).is_census:
        yield tag("p", f"The first of its {noun}s:")
    elif not found:
        how = "apart" if holes.null == OWN else "out"
        yield tag("p", f"No {noun} stands {how}. The most prominent:")
    elif len(ranks) < found:
        yield tag("p", f"The first {len(ranks):,} of its {counted(found, noun)}:")
    lines = (tag("li", ", ".join(_facts(holes, r, unit)), value=r + 1) for r in ranks or [0])
    yield tag("ol", *lines)


def _facts(holes: Located, rank: int, unit: Unit) -> Iterator[str]:
    radius, named = holes.death_radius[rank], f" {unit.name}" if unit.factor != 1 else ""
    step, place = abs(radius) * unit.factor / 10 or 1, holes.places[rank] * unit.factor
    at = (f"{axis} = {to_nearest(x, step)}{named}" for axis, x in zip("xyz", place, strict=False))
    name, size = (
        ("radius", radius) if holes.clearance is None else ("clearance", holes.clearance[rank])
    )
    yield f"{name} {unit.length(size)} at {', '.join(at)}"
    if holes.others is not None:
        yield counted(holes.others[rank], "other")
    elif not holes.is_weighted:
        yield f"ratio {rounded(holes.ratio[rank])}"
    if not answered_by(holes).is_census:
        yield p_is(holes.p_value[rank])
    elif isinstance(holes, Holes) and holes.diameter is not None and holes.diameter[rank] > 0:
        yield f"ring {unit.length(holes.diameter[rank])} across"
