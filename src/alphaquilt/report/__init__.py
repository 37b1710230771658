"""All that is written for people. Each import waits, as the closing lines need few of them."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from alphaquilt.analysis.cohort.members import Member
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.kinds import is_glued
from alphaquilt.artifacts.paths import path_of

if TYPE_CHECKING:
    from alphaquilt.report.plots.survey import Survey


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
    from alphaquilt.report.pages import sections
    from alphaquilt.report.text.markup import tag, write_page

    report: Any
    if is_glued(read_header(path_of(folder, "barcode")).settings):
        from alphaquilt.report.pages.glued_sections import Report

        report = Report(folder, unit)
    else:
        report = sections.Report(folder, unit, shares)
    back = tag("a", "All clouds", href=f"{home}/report.html#clouds", class_="home")
    parts = [*[back] * bool(home), *report.parts()]
    for plot, sheet in report.plots.items():
        for suffix in ("pdf", "svg"):
            save(sheet, folder / "plots" / f"{plot}.{suffix}")
    write_page(folder / "report.html", name, parts, ("zoom", "links", "sort", "turn"))


def write_cohort_report(
    members: Sequence[Member],
    folder: Path,
    title: str,
    color_by: str | None = None,
    unit: str | None = None,
    threads: int = 1,
) -> None:
    """report.html of many clouds, in the folder that already has their tables."""
    from alphaquilt.report.pages.cohort_sections import Report
    from alphaquilt.report.text.markup import write_page

    parts = Report(members, folder, color_by, unit).parts(threads)
    write_page(folder / "report.html", title, parts, ("zoom", "links", "sort", "colours"))
