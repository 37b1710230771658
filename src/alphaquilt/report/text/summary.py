"""A run in a few lines, for the terminal."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.candidates import WIDEST, Candidates
from alphaquilt.analysis.barcode.overview import overview
from alphaquilt.artifacts.derived import Located
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.paths import FILES
from alphaquilt.artifacts.ranking import UNTESTED
from alphaquilt.errors import counted
from alphaquilt.report.exports.stored_tables import cloud_folder, read_feature_table
from alphaquilt.report.text import pores, taken, tally
from alphaquilt.report.text.advice import for_atoms
from alphaquilt.report.text.answer import (
    Answer,
    advice_of,
    answers_of,
    bar_counts,
    row_counts,
    warnings_of,
)
from alphaquilt.report.text.findings import Findings
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import rounded

_HOLES_SHOWN = _MESSAGES_SHOWN = 5


def closing_lines(folder: Path, unit: str | None = None, needs_holes: bool = False) -> list[str]:
    run = overview(folder)
    answers = answers_of(folder, run, unit, needs_holes)
    found = [*run.partition.taken.splitlines(), *pores.of_cloud(folder, answers[0].unit)]
    for answer in answers:
        found += [f"{answer.headline()} {answer.sizes()}".rstrip(), *_hole_lines(folder, answer)]
    points = ", ".join(f"{count:,} {what}" for count, what in row_counts(run))
    files = {
        "Pores:": "pores.csv",
        "Voids:": "voids.csv",
        f"{answers[-1].noun.title()}s:": "holes.csv",
        "Types:": "contents.csv",
        "Barcode:": FILES["barcode"],
        "Report:": "report.html",
    }
    return [
        *found,
        *(f"Warning: {warning}" for warning in warnings_of(answers)),
        *_joined("Next:", advice_of(answers)),
        *_joined("Input:", answers[0].notes()),
        f"Points:  {points}, in {counted(len(run.partition.counts), 'zone')}",
        "Bars:    " + ", ".join(f"{n:,} in H{k} ({what})" for k, n, what in bar_counts(run)),
        *_file_lines(folder, files),
    ]


def cohort_lines(folder: Path, unit: str | None = None) -> list[str]:
    """For the folder that has a cohort's summary.csv."""
    rows, findings = tally.read_rows(folder), Findings.stored(folder)
    files = {"Summary:": "summary.csv", "Features:": "features.csv"}
    files |= {"Tests:": "compare.csv", "Plots:": "compare.pdf"} if findings else {}
    found, doubts, shown = [], tally.warnings(rows), tally.unit_of(rows, unit)
    has_features = (folder / "features.csv").exists()
    of_pores = pores.of_cohort(folder, shown) if has_features else []
    if findings:
        strongest = findings.lines(_HOLES_SHOWN, shown)
        answer, context = findings.headline()
        found = [*findings.names.taken.splitlines(), answer, *_aligned(strongest), context]
        doubts = findings.warnings() + doubts
    return [
        *taken.of_cohort((row.name, row.taken) for row in rows),
        *found,
        *(
            of_pores
            or [" ".join(tally.headline(rows)).rstrip(), *_of_untested(folder, rows, shown)]
        ),
        *_first("Failed:", tally.failures(rows)),
        *_first("Warning:", doubts),
        *_file_lines(folder, files | {"Report:": "report.html"}),
    ]


def _of_untested(folder: Path, rows: list[tally.Row], unit: Unit) -> list[str]:
    """The sizes of a cohort in which nothing was tested, and what suits its first cloud."""
    fine = [row for row in rows if row.is_ok]
    if {(row.null, row.criteria) for row in fine} != {(UNTESTED, "")}:
        return []
    features, run = read_feature_table(folder)[1], overview(cloud_folder(folder, fine[0].name))
    radii = features.get("widest_radius", features["h1_death_max"])
    span = unit.span(np.nanmin(radii), np.nanmax(radii))
    return [f"A cloud's widest gap has a radius of {span}.", *_joined("Next:", for_atoms(run))]


def _first(label: str, messages: list[str]) -> list[str]:
    if len(messages) > _MESSAGES_SHOWN:
        more = f"{len(messages) - _MESSAGES_SHOWN + 1:,} more kinds are in summary.csv."
        messages = [*messages[: _MESSAGES_SHOWN - 1], more]
    return [f"{label:<8} {message}" for message in messages]


def _hole_lines(folder: Path, answer: Answer) -> list[str]:
    """The first of a census, or those that stand out, or else the one that comes nearest."""
    holes, found = answer.holes, answer.found[:_HOLES_SHOWN].tolist()
    ranks = found or [0][: len(holes.bar)]
    if isinstance(holes, Located):
        places = [answer.at(rank) for rank in ranks]
    else:
        with barcode_in(RunFolder(folder), answer.run.space) as barcode:
            filling = Candidates(barcode, "", answer.dimension).filling(holes.bar[ranks])
        corners = (list(map(str, rows)) for rows in filling.rows)
        places = [f"between rows {', '.join(rows)} and {last}" for *rows, last in corners]
    has_ratio, copies = holes.rank != "others" and holes.null != UNTESTED, dict(answer.copies)
    rows = [
        (
            f"  {rank + 1}." if found else f"  The {answer.foremost_is}:",
            answer.size(rank),
            place,
            answer.place(rank),
            f"ratio {rounded(holes.ratio[rank])}" if has_ratio else "",
            answer.evidence(rank),
            "the box's widest" if holes.bar[rank] == WIDEST else f"bar {holes.bar[rank]}",
            f"and {copies[rank] - 1:,} like it" if copies.get(rank, 1) > 1 else "",
        )
        for rank, place in zip(ranks, places, strict=True)
    ]
    skips = not answer.copies and len(found) <= max(found, default=-1)
    return _aligned(rows) + (
        ["  The numbers that are left out are parts of wider ones."] if skips else []
    )


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    columns = [column for column in zip(*rows, strict=True) if any(column)]
    widths = [max(map(len, column)) for column in columns]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)]


def _joined(label: str, texts: list[str]) -> list[str]:
    return [f"{label:<8} {' '.join(texts)}"] if texts else []


def _file_lines(folder: Path, files: dict[str, str]) -> list[str]:
    paths = {label: folder / name for label, name in files.items()}
    width = max(map(len, paths))
    return [f"{label:<{width}} {path}" for label, path in paths.items() if path.exists()]
