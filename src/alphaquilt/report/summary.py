"""A run in a few lines, and many runs in one table."""

import csv
from pathlib import Path

from alphaquilt.analysis.overview import Overview, longest_holes, overview
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.words import measure, number, whereabouts

_HOLES_SHOWN = 5
_COLUMNS = (
    *("sample", "status", "rows_read", "rows_dropped", "duplicates_merged", "distinct_points"),
    *("zones", "h0_bars", "h1_bars", "longest_h1_bar", "longest_h1_birth", "longest_h1_death"),
    *("filtration", "collapsed", "x_column", "y_column", "folder", "notes"),
)


def closing_lines(folder: Path) -> list[str]:
    run = overview(folder)
    h0, h1 = run.bar_counts
    lines = [
        *run.partition.notes.splitlines(),
        f"Points:  {_points(run)}",
        f"Bars:    {h0:,} in H0 (clusters), {h1:,} in H1 (holes)",
    ]
    if h1:
        units = measure(run.header.units, run.partition.length_unit)
        lines.append(f"Longest holes, from birth to death in {units}:")
        lines += [
            f"  bar {hole.bar:<{len(str(h1))}}  {number(hole.birth):>11} to "
            f"{number(hole.death):<11}  {whereabouts(hole.zones)}"
            for hole in longest_holes(folder, _HOLES_SHOWN)
        ]
    lines += [f"Warning: {warning}" for warning in run.warnings]
    lines.append(f"Barcode: {path_of(folder, 'barcode')}")
    if (folder / "report.html").exists():
        lines.append(f"Report:  {folder / 'report.html'}")
    return lines


def _points(run: Overview) -> str:
    partition = run.partition
    dropped = f", {partition.rows_dropped:,} dropped" if partition.rows_dropped else ""
    return (
        f"{partition.rows_read:,} read{dropped}, {counted(run.duplicates, 'duplicate')} merged, "
        f"{run.distinct_points:,} distinct, in {counted(len(partition.counts), 'zone')}"
    )


def write_summary_table(folders: list[Path], path: Path) -> None:
    with (
        whole_file(path) as draft,
        draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        table = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
        table.writeheader()
        for folder in folders:
            row = {"sample": folder.name, "folder": str(folder)} | _outcome(folder)
            table.writerow({key: _as_text(value) for key, value in row.items()})


def _outcome(folder: Path) -> dict[str, object]:
    if not all(path_of(folder, kind).exists() for kind in ("partition", "barcode")):
        return {"status": "failed", "notes": f"There is no barcode. See {folder / 'logs'}."}
    try:
        run, holes = overview(folder), longest_holes(folder, 1)
    except AlphaquiltError as error:
        return {"status": "failed", "notes": str(error)}
    partition = run.partition
    row: dict[str, object] = {
        "status": "ok",
        "rows_read": partition.rows_read,
        "rows_dropped": partition.rows_dropped,
        "duplicates_merged": run.duplicates,
        "distinct_points": run.distinct_points,
        "zones": run.header.settings["zones"],
        "h0_bars": run.bar_counts[0],
        "h1_bars": run.bar_counts[1],
        "filtration": run.header.units,
        "collapsed": str(run.collapsed).lower(),
        "x_column": partition.x_column,
        "y_column": partition.y_column,
        "notes": " ".join([*partition.notes.splitlines(), *run.warnings]),
    }
    for bar, birth, death, _ in holes:
        row |= {"longest_h1_bar": bar, "longest_h1_birth": birth, "longest_h1_death": death}
    return row


def _as_text(value: object) -> object:
    """A spreadsheet takes a cell that starts with one of these for a formula, quoted or not."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value
