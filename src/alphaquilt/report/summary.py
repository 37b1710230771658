"""A run in a few lines, for the terminal."""

from collections.abc import Sequence
from pathlib import Path

from alphaquilt.analysis.overview import overview
from alphaquilt.artifacts.derived import Holes
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.paths import FILES
from alphaquilt.errors import counted
from alphaquilt.gluing.scope import PLANAR_ONLY
from alphaquilt.report import glued
from alphaquilt.report.answer import Answer, answer_of, row_counts
from alphaquilt.report.cohort import tally
from alphaquilt.report.cohort.findings import Findings
from alphaquilt.report.words import rounded

_HOLES_SHOWN = _MESSAGES_SHOWN = 5


def closing_lines(folder: Path, unit: str | None = None, needs_holes: bool = False) -> list[str]:
    run = overview(folder)
    if run.is_glued:
        headline, rows, warnings = glued.findings(folder, run, unit)
        found, notes = [*headline, *_aligned(rows)], run.partition.notes.splitlines()
    else:
        answer = answer_of(folder, run, unit, needs_holes)
        found = [f"{answer.headline()} {answer.sizes()}".rstrip(), *_hole_lines(folder, answer)]
        warnings, notes = answer.warnings(), answer.notes()
    points = ", ".join(f"{count:,} {what}" for count, what in row_counts(run))
    files = {
        "Holes:": "holes.csv",
        "Types:": "contents.csv",
        "Barcode:": FILES["barcode"],
        "Report:": "report.html",
    }
    return [
        *found,
        *(f"Warning: {warning}" for warning in warnings),
        *_joined("Input:", notes),
        f"Points:  {points}, in {counted(len(run.partition.counts), 'zone')}",
        f"Bars:    {glued.bar_counts(run)}",
        *_file_lines(folder, files),
        *[PLANAR_ONLY] * run.is_glued,
    ]


def cohort_lines(folder: Path, unit: str | None = None) -> list[str]:
    """For the folder that has a cohort's summary.csv."""
    rows, findings = tally.read_rows(folder), Findings.stored(folder)
    files = {"Summary:": "summary.csv", "Features:": "features.csv"}
    files |= {"Tests:": "compare.csv", "Plots:": "compare.pdf"} if findings else {}
    found, doubts = [], tally.warnings(rows)
    if findings:
        strongest = findings.lines(_HOLES_SHOWN, tally.unit_of(rows, unit))
        answer, context = findings.headline()
        found, doubts = [answer, *_aligned(strongest), context], findings.warnings() + doubts
    return [
        *found,
        *_headlines(rows),
        *_first("Failed:", tally.failures(rows)),
        *_first("Warning:", doubts),
        *_joined("Input:", tally.ignored(rows)),
        *_file_lines(folder, files | {"Report:": "report.html"}),
        *[PLANAR_ONLY] * any(row.is_glued for row in rows),
    ]


def _headlines(rows: list[tally.Row]) -> list[str]:
    """Glued clouds were not searched for holes."""
    plain = [row for row in rows if not row.is_glued]
    lines = [" ".join(tally.headline(plain)).rstrip()]
    if count := len(rows) - len(plain):
        made = f"Barcodes and features of {counted(count, 'cloud')}, by gluing."
        return [made, *lines * any(row.is_ok for row in plain)]
    return lines


def _first(label: str, messages: list[str]) -> list[str]:
    if len(messages) > _MESSAGES_SHOWN:
        more = f"{len(messages) - _MESSAGES_SHOWN + 1:,} more kinds are in summary.csv."
        messages = [*messages[: _MESSAGES_SHOWN - 1], more]
    return [f"{label:<8} {message}" for message in messages]


def _hole_lines(folder: Path, answer: Answer) -> list[str]:
    """The first of a census, or those that stand out, or else the one that comes nearest."""
    holes, found = answer.holes, answer.found[:_HOLES_SHOWN].tolist()
    ranks = found or [0][: len(holes.bar)]
    if isinstance(holes, Holes):
        places = [answer.at(rank) for rank in ranks]
    else:
        with RunFolder(folder).view("barcode") as barcode:
            corners = barcode.H1.death_triangle[holes.bar[ranks]].tolist()
        places = [f"between rows {a}, {b} and {c}" for a, b, c in corners]
    rows = [
        (
            f"  {rank + 1}." if found else f"  The {answer.foremost_is}:",
            f"radius {answer.unit.length(holes.death_radius[rank])}",
            place,
            *[f"ratio {rounded(holes.ratio[rank])}"] * (holes.rank != "others"),
            answer.evidence(rank),
            f"bar {holes.bar[rank]}",
        )
        for rank, place in zip(ranks, places, strict=True)
    ]
    return _aligned(rows)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _joined(label: str, texts: list[str]) -> list[str]:
    return [f"{label:<8} {' '.join(texts)}"] if texts else []


def _file_lines(folder: Path, files: dict[str, str]) -> list[str]:
    paths = {label: folder / name for label, name in files.items()}
    width = max(map(len, paths))
    return [f"{label:<{width}} {path}" for label, path in paths.items() if path.exists()]
