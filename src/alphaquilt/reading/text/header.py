"""Which line, if any, names the columns."""

import re
from itertools import pairwise

from alphaquilt.reading.column_names import (
    coordinate_pairs,
    fold,
    is_label,
    known_unit,
    meaning,
    names_shapes,
)
from alphaquilt.reading.columns.coordinates import requested
from alphaquilt.reading.columns.instruments import names_axes
from alphaquilt.reading.text.cells import is_numeral, is_value
from alphaquilt.reading.text.preview import Preview, PreviewRow, counts_rows

_PLAIN_LABELS = {"id", "index", "name", "label", "barcode"}
_NUMBER_TYPES = {"numeric", "number", "float", "double", "real", "int", "integer", "float64"}
_OTHER_UNIT = re.compile(r"\[\D*\]|\(\D*\)|[mn]?s|sec|frames?|photons?|counts?|a\.?u\.?|%|\xc5")
_MOST_HEADING_ROWS = 5


def find_header(preview: Preview, columns: str | None) -> PreviewRow | None:
    first = next((row for row in preview.rows if preview.is_typical(row)), None)
    above = [row for row in preview.rows if first is None or row.line < first.line]
    named = [row for row in above if names_coordinates(row, preview, columns)]
    if named:
        return next((row for row in named if _fits(row, preview)), named[-1])
    if first and _is_numeric_header(first, preview, columns):
        return first
    if first and first.has_shape:
        # There may be no column of numbers, over which words would stand out.
        fitting = [row for row in above if _fits(row, preview)]
        named = [row for row in fitting if any(map(names_shapes, row.cells))]
        return next(iter(named or fitting), None)
    return _plain_header(above, preview) or _commented_header(preview, columns)


def fit_names(cells: list[str], preview: Preview) -> list[str]:
    """The header's cells, lined up with the data's where they differ for a known reason."""
    if len(cells) == preview.width:
        return cells
    rows = [row for row in preview.rows if preview.is_typical(row)]
    if not rows:
        return cells
    if len(cells) > preview.width and preview.separator == " ":
        # "x [nm] y [nm]": a unit belongs to the name before it.
        return re.sub(r"\n(?=[\[(])", " ", "\n".join(cells)).split("\n")
    if len(cells) > preview.width:
        return cells if any(cells[preview.width :]) else cells[: preview.width]
    if not any(cell for row in rows for cell in row.cells[len(cells) :]):
        return cells + [""] * (preview.width - len(cells))
    # R gives its row names no heading.
    row_names = 0 not in preview.numeric or (counts_rows(rows, 0) and preview.separator != ",")
    if len(cells) == preview.width - 1 and row_names and preview.width - 1 in preview.numeric:
        return ["", *cells]
    return cells


def rows_of_heading(rows: list[PreviewRow], preview: Preview) -> tuple[int, list[str | None]]:
    """How many of the rows under a header go on with it, and the units that they give.

    Other words there are taken for a point, so that the run stops at them.
    """
    count = 0
    for number, (_, cells) in enumerate(rows[: min(_MOST_HEADING_ROWS, len(rows) - 1)], 1):
        if any(map(is_numeral, cells)):
            break
        stated = [cell for cell in cells if known_unit(cell) or _OTHER_UNIT.fullmatch(cell)]
        if (stated or {*cells} <= {"", "-"}) and len(stated) + cells.count("-") >= 2:
            return number, list(map(known_unit, cells))
        kinds = [cell for i, cell in enumerate(cells) if i in preview.numeric]
        if coordinate_pairs(cells) or sum(fold(cell) in _NUMBER_TYPES for cell in kinds) >= 2:
            count = number
    return count, []


def declared_fields(top: bytes) -> tuple[list[str], list[str | None]]:
    """Names and units from a comment of XML fields, as rapidSTORM writes it."""
    first = top.partition(b"\n")[0].decode(errors="replace")
    fields = [dict(re.findall(r'(\w+)="([^"]*)"', tag)) for tag in re.findall("<field .*?>", first)]
    names = [field.get("identifier", "") for field in fields]
    return names, [known_unit(field.get("unit", "")) for field in fields]


def _fits(row: PreviewRow, preview: Preview) -> bool:
    return len(fit_names(row.cells, preview)) == preview.width


def names_coordinates(row: PreviewRow, preview: Preview, columns: str | None) -> bool:
    return names_axes(row.cells) or _has_requested(row, preview, columns)


def _has_requested(row: PreviewRow, preview: Preview, columns: str | None) -> bool:
    """Whether the row holds the user's two columns, where those cannot be positions."""
    cells = set(map(fold, row.cells))
    # One past the end is a position counted from 1 by mistake.
    positions = set(map(str, range(preview.width + 1)))
    pairs = [set(map(fold, pair)) for pair in requested(columns or "")]
    return any(pair <= cells and not pair <= positions for pair in pairs)


def _is_numeric_header(row: PreviewRow, preview: Preview, columns: str | None) -> bool:
    """Names that are numbers: pandas' ",0,1", or "name,2019,2020"."""
    pandas = row.cells == ["", *map(str, range(preview.width - 1))]
    labelled = fold(row.cells[0]) in _PLAIN_LABELS and _numbers_could_be_names(row)
    return pandas or labelled or _has_requested(row, preview, columns)


def _numbers_could_be_names(row: PreviewRow) -> bool:
    """Channels count up and years rise; a point's numbers seldom do."""
    numbers = [cell for cell in row.cells if is_numeral(cell)]
    if not all(cell.isdecimal() and len(cell) < 5 for cell in numbers):
        return False
    steps = pairwise(map(int, numbers))
    return all(b == a + 1 or 1800 <= a < b <= 2100 for a, b in steps)


def _plain_header(above: list[PreviewRow], preview: Preview) -> PreviewRow | None:
    """The first of the last run of lines with words over the numbers; the others may be data."""
    header = previous = None
    for row in above:
        if not _fits(row, preview):
            continue
        names = fit_names(row.cells, preview)
        words = [names[i] for i in preview.numeric if not is_value(names[i])]
        telling = any(is_label(word) or meaning(word).axis for word in words)
        if not (telling and _numbers_could_be_names(row)) and preview.could_be_data(row):
            break
        if telling or len(words) >= 2:
            header = header if previous == row.line - 1 else row
            previous = row.line
    return header


def _commented_header(preview: Preview, columns: str | None) -> PreviewRow | None:
    """A header behind #, as numpy.savetxt writes it."""
    data = preview.rows_from_first_value()
    for line, cells in reversed(preview.comments):
        row = PreviewRow(line, cells)
        if data and line < data[0].line and len(cells) == preview.width:
            labelled = fold(cells[0]) in _PLAIN_LABELS
            if labelled or names_coordinates(row, preview, columns):
                return row
    return None
