"""All that is written for people. Each import waits, as the closing lines need few of them."""

from pathlib import Path


def write_report(folder: Path, name: str, unit: str | None = None) -> None:
    """report.html and plots/ of one cloud."""
    from alphaquilt.report.drawing.figures import save
    from alphaquilt.report.markup import write_page
    from alphaquilt.report.sections import Report

    report = Report(folder, unit)
    parts = list(report.parts())
    for plot, sheet in report.plots.items():
        for suffix in ("pdf", "svg"):
            save(sheet, folder / "plots" / f"{plot}.{suffix}")
    write_page(folder / "report.html", name, parts, ("zoom", "links", "sort"))
