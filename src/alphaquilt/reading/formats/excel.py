"""Excel workbooks. A sheet becomes CSV, so that titles, units and totals are told as in text."""

import csv
import io
import warnings
from itertools import islice
from typing import Any

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged, excerpt, fault, library, listing, no_points
from alphaquilt.reading.instruments import names_axes
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Table, text_of
from alphaquilt.reading.text.table import read_text

_TOP_ROWS = 50
_REMEDY = "Save the sheet as CSV, which has no limit."


def read_excel(stream: Stream, options: Options) -> Table:
    check_held(stream, "A workbook", sum(stream.members().values()), _REMEDY)
    openpyxl = library("openpyxl", "excel", f"{stream}: Excel")
    try:
        # openpyxl judges a path by its suffix, and warns of styles that it does not know.
        source = stream.whole("A workbook") if stream.layers else stream.open_packed()
        with source, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(source, read_only=True, data_only=True)
            sheet = _choose(stream, book.worksheets, options.dataset)
            text = _as_csv(stream, sheet)
    except AlphaquiltError:
        raise
    except Exception as error:
        # The zip, XML and workbook layers each raise errors of their own types.
        raise damaged(stream, "workbook", error) from None
    table = read_text(Stream(f"{stream}, sheet {sheet.title}", text), options)
    table.notes.insert(0, f"Read the sheet {sheet.title}.")
    return table


def _rows(sheet: Any) -> Any:
    """Each row's cells, up to the last that is filled."""
    # Some writers state a wrong size, and rows beyond it would be lost.
    sheet.reset_dimensions()
    for values in sheet.iter_rows(values_only=True):
        cells = [" ".join(text_of(value).splitlines()) for value in values]
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _choose(name: object, sheets: list[Any], title: str | None) -> Any:
    tops = {sheet: list(islice(filter(None, _rows(sheet)), _TOP_ROWS)) for sheet in sheets}
    filled = [sheet for sheet, rows in tops.items() if rows]
    if not filled:
        raise no_points(name)
    if title:
        found = [sheet for sheet in sheets if sheet.title == title]
    else:
        found = [sheet for sheet in filled if any(map(names_axes, tops[sheet]))] or filled
    if len(found) != 1:
        problem = f"there is no sheet {excerpt(title)}" if title else "it has several sheets"
        titles = listing([excerpt(sheet.title) for sheet in found or filled])
        raise fault(name, f"{problem}. Set dataset to one of {titles}.")
    return found[0]


def _as_csv(name: object, sheet: Any) -> bytes:
    """A line for each row, so that a line's number in a message is the row's."""
    text, widths = io.StringIO(), []
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for cells in _rows(sheet):
        writer.writerow(cells)
        widths.append(len(cells))
    width = max(widths, default=0)
    check_held(name, "A workbook", width * len(widths), _REMEDY)
    lines = zip(text.getvalue().split("\n"), widths, strict=False)
    return "".join(f"{line}{',' * (width - n) if n else ''}\n" for line, n in lines).encode()
