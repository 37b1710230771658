"""A card for each cloud of a cohort: its thumbnail, and once it is chosen, its holes."""

import os
import shlex
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from alphaquilt.artifacts.derived import Holes, outer
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.cohort import plots
from alphaquilt.report.drawing.svg import layers
from alphaquilt.report.markup import Markup, aside, tag
from alphaquilt.report.units import Unit
from alphaquilt.report.words import p_is, rounded, to_nearest

_LISTED = 5


def address(path: Path, start: Path) -> str:
    return quote(os.fsencode(os.path.relpath(path, start)))


def link_to_holes(cloud: int, name: str, folder: Path, cohort: Path) -> Markup:
    """To the cloud's own report, or until that is drawn, to its card."""
    report = folder / "report.html"
    return tag("a", name, href=address(report, cohort) if report.exists() else f"#cloud{cloud}")


def card(cloud: int, link: str, folder: Path, found: int, tint: str, unit: Unit) -> Markup:
    """`found` is how many of its holes stand out, or are counted."""
    try:
        run = RunFolder(folder)
        holes = run.load("holes") if path_of(folder, "holes").exists() else None
        picture = layers(plots.thumbnail(run, holes, found))
        listing = list(_listing(holes, found, unit))
    except AlphaquiltError as error:
        picture, listing = aside(str(error)), []
    if not (report := folder / "report.html").exists():
        how = "For its own report, run the same command with the target "
        listing.append(aside(how, tag("code", shlex.quote(str(report)))))
    back = tag("p", tag("a", "Back to its row", href=f"#row{cloud}"))
    return tag(
        "div",
        picture,
        tag("div", link, tag("div", *listing, back, class_="chosen")),
        class_="thumbnail",
        id=f"cloud{cloud}",
        data_link=cloud,
        style=f"border-color:{tint}",
    )


def _listing(holes: Holes | None, found: int, unit: Unit) -> Iterator[Markup]:
    if not (holes and len(holes.bar)):
        yield tag("p", "No hole is listed.")
        return
    if not found:
        yield tag("p", "No hole stands out. The most prominent:")
    ranks = outer(holes)[:found].nonzero()[0][:_LISTED].tolist() or [0]
    lines = (tag("li", ", ".join(_facts(holes, rank, unit)), value=rank + 1) for rank in ranks)
    yield tag("ol", *lines)


def _facts(holes: Holes, rank: int, unit: Unit) -> Iterator[str]:
    radius, named = holes.death_radius[rank], f" {unit.name}" * (unit.factor != 1)
    x, y = (
        to_nearest(axis[rank] * unit.factor, radius * unit.factor / 10) + named
        for axis in (holes.x, holes.y)
    )
    yield f"radius {unit.length(radius)} at x = {x}, y = {y}"
    if holes.others is None:
        yield f"ratio {rounded(holes.ratio[rank])}"
    else:
        yield counted(holes.others[rank], "other")
    # Only a census has diameters, and it claims no significance.
    if holes.diameter is None:
        yield p_is(holes.p_value[rank])
    elif holes.diameter[rank] > 0:
        yield f"ring {unit.length(holes.diameter[rank])} across"
