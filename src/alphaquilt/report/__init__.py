"""All that is written for people. Each import waits, as the closing lines need few of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from alphaquilt.analysis.cohort.members import Member

if TYPE_CHECKING:
    from alphaquilt.report.plots.survey import Survey

_SCRIPTS = "zoom", "links", "dots", "sort", "fitting"


def write_report(
    folder: Path,
    name: str,
    unit: str | None = None,
    shares: "Sequence[Survey]" = (),
    home: str = "",
) -> None:
    """report.html and plots/ of one cloud, which other jobs may have surveyed in `shares`.

    `home` leads to the folder of its cohort's report.
    """
    from alphaquilt.report.drawing.figures import save
    from alphaquilt.report.pages.cards import row_id
    from alphaquilt.report.pages.cloud_page import CloudPage
    from alphaquilt.report.text.markup import tag, write_page

    page = CloudPage(folder, unit, shares)
    parts = list(page.parts())
    if home:
        row = f"{home}/report.html#{row_id(name)}"
        parts.insert(0, tag("a", "All clouds", href=row, class_="home"))
    for plot, sheet in page.plots.items():
        for suffix in ("pdf", "svg"):
            save(sheet, folder / "plots" / f"{plot}.{suffix}")
    write_page(folder / "report.html", page.title(name), parts, (*_SCRIPTS, "turn", "region"))


def write_cohort_report(
    members: Sequence[Member],
    folder: Path,
    title: str,
    color_by: str | None = None,
    unit: str | None = None,
    threads: int = 1,
    where: str | None = None,
) -> None:
    """report.html of many clouds, in the folder that already has their tables."""
    from alphaquilt.report.pages import lead
    from alphaquilt.report.pages.cohort_page import CohortPage
    from alphaquilt.report.text.markup import write_page

    parts = CohortPage(members, folder, color_by, unit).parts(threads)
    write_page(folder / "report.html", lead.title(title, where), parts, (*_SCRIPTS, "colours"))
