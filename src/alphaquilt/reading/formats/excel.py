"""Excel workbooks. A sheet becomes CSV, so that titles, units and totals are told as in text."""

import csv
import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice, repeat
from typing import Any

from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.reading.columns.instruments import names_axes
from alphaquilt.reading.faults import chosen, damaged, fault, library, listing
from alphaquilt.reading.options import NUMBER, Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Batch, Request, Table, text_of
from alphaquilt.reading.text.table import read_text

_TOP_ROWS = 50
_MOST_ROWS = 1 << 20
_MOST_CELLS = 1 << 25
_REMEDY = "Save the sheet as CSV, which has no limit."
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})""")
# A function of a range of one column, or the total of a table's column.
_TOTAL = re.compile(
    r"=(?:_xlfn\.)?(?:[A-Z.]+\((?:\d+,)*\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)|SUBTOTAL\(\d+,\w*\[.*)"
)


def read_excel(stream: Stream, options: Options) -> Table:
    check_held(stream, "A workbook", sum(stream.members().values()), _REMEDY)
    openpyxl = library("openpyxl", "excel", f"{stream}: Excel")
    try:
        # openpyxl judges a path by its suffix, and warns of styles that it does not know.
        source = stream.whole("A workbook") if stream.layers else stream.open_packed()
        with source, warnings.catch_warnings(action="ignore"):
            book = cache(partial(openpyxl.load_workbook, source, read_only=True))
            title = _choose(stream, book(data_only=True).worksheets, options.dataset)
            sheet = _Sheet(stream, book(data_only=True)[title])
            text = sheet.as_csv(book(data_only=False)[title] if sheet.has_formulas else None)
    except AlphaquiltError:
        raise
    except Exception as error:
        # The zip, XML and workbook layers each raise errors of their own types.
        raise damaged(stream, "workbook", error) from None
    table = read_text(Stream(f"{stream}, sheet {title}", text), options)
    table.notes[:0] = [f"Read the sheet {title}.", *sheet.notes]
    blank = sheet.uncalculated()

    def read(request: Request) -> Iterator[Batch]:
        if needed := [
            table.heading.label(i) for i in request.numbers + request.texts if i in blank
        ]:
            problem = f"the formulas in {listing(needed)} were never calculated"
            raise fault(table.name, f"{problem}. Open the workbook in Excel, and save it.")
        return table.read(request)

    return replace(table, read=read)


def _rows(name: object, sheet: Any) -> Iterator[tuple[Any, ...]]:
    # Some writers state a wrong size, and rows beyond it would be lost.
    sheet.reset_dimensions()
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True)):
        cells += len(values)
        if number == _MOST_ROWS or cells > _MOST_CELLS:
            limit = f"{_MOST_ROWS:,} rows or {_MOST_CELLS:,} cells, empty ones included"
            raise fault(name, f"its sheet {sheet.title} goes beyond {limit}. {_REMEDY}")
        yield values


def _cells(values: Any) -> list[str]:
    """A row's cells, up to the last that is filled."""
    cells = ["" if value is None else " ".join(text_of(value).splitlines()) for value in values]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _choose(name: object, sheets: list[Any], title: str | None) -> str:
    def top(sheet: Any) -> list[list[str]]:
        return list(islice(filter(None, map(_cells, _rows(name, sheet))), _TOP_ROWS))

    tops = {sheet: rows for sheet in sheets if (rows := top(sheet))}
    shown = [sheet for sheet in tops if sheet.sheet_state == "visible"]
    placed = [sheet for sheet in tops if any(map(names_axes, tops[sheet]))]
    # A hidden sheet is often an old one, so it is never taken over one that is shown.
    likely = [sheet for sheet in shown if sheet in placed] or (shown + placed if shown else [*tops])
    return chosen(name, "sheet", title, [s.title for s in sheets], [s.title for s in likely])


class _Sheet:
    """What the cells show. A streamed sheet hides its merged cells, so its XML is searched too."""

    def __init__(self, stream: Stream, sheet: Any):
        from openpyxl.utils import column_index_from_string

        self._name, self._sheet = stream, sheet
        with sheet._get_source() as file, stream.member("xl/workbook.xml").open() as book:
            xml, facts = file.read(), book.read()
        self.has_formulas = bool(re.search(rb"<(?:\w+:)?f[ >/]", xml))
        # Programs that cannot calculate ask Excel to, and write 0 or nothing meanwhile.
        due = bool(re.search(rb'fullCalcOnLoad="(1|true)"', facts))
        # Others leave the value out. An empty one is the result "" of a calculation.
        bare = re.search(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)</", xml)
        self._no_results = {None, 0} if due else {None} if bare else set()
        self._results: dict[int, set[Any]] = defaultdict(set)
        # By their first row, the column and last row of merged cells; and those that are open.
        self._spans: dict[int, tuple[int, Any]] = {}
        self._merged: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for letters, first, last in _MERGED.findall(xml):
            column = column_index_from_string(letters.decode()) - 1
            self._merged[int(first)].append((column, int(last)))
        hidden = len(re.findall(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"', xml))
        self.notes = [f"Read its {counted(hidden, 'hidden row')} too."] if hidden else []

    def uncalculated(self) -> set[int]:
        """The columns whose formulas have no results."""
        return {i for i, results in self._results.items() if results <= self._no_results}

    def as_csv(self, formulas: Any) -> bytes:
        """A line for each row, so that a line's number in a message is the row's."""
        text, widths, totals = io.StringIO(), [], []
        writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
        written = _rows(self._name, formulas) if formulas else repeat(())
        rows = zip(_rows(self._name, self._sheet), written, strict=False)
        for number, (row, typed) in enumerate(rows, 1):
            values = list(row)
            if self._is_total(values, typed):
                values = []
                totals.append(str(number))
            self._unmerge(values, number)
            writer.writerow(cells := _cells(values))
            widths.append(len(cells))
        if totals:
            self.notes.append(f"Skipped the totals in row {listing(totals, 10)}.")
        width = max(widths, default=0)
        check_held(self._name, "A workbook", width * len(widths), _REMEDY)
        lines = zip(text.getvalue().split("\n"), widths, strict=False)
        return "".join(f"{line}{',' * (width - n) if n else ''}\n" for line, n in lines).encode()

    def _unmerge(self, values: list[Any], number: int) -> None:
        """Give a row that is not blank the values of the merged cells that reach down to it."""
        self._spans = {i: span for i, span in self._spans.items() if span[0] >= number}
        if any(value is not None for value in values):
            for i, (_, value) in self._spans.items():
                values += [None] * (i + 1 - len(values))
                values[i] = value
        for i, last in self._merged.get(number, ()):
            self._spans[i] = last, values[i] if i < len(values) else None

    def _is_total(self, values: list[Any], typed: tuple[Any, ...]) -> bool:
        """Whether the row's numbers only sum up their columns. Takes in its other formulas."""
        from openpyxl.utils import get_column_letter

        sums = False
        for i, cell in enumerate(typed):
            # A formula that fills an array is an object with a text.
            formula = getattr(cell, "text", cell)
            if not (isinstance(formula, str) and formula.startswith("=")) or formula == values[i]:
                continue
            total = _TOTAL.fullmatch(formula)
            if total and total[1] in (None, get_column_letter(i + 1)):
                values[i], sums = None, True
            elif len(self._results[i]) < 3:
                self._results[i].add(values[i])
                # So that the column is seen to be one of numbers, and is refused if it is needed.
                values[i] = 0 if self._results[i] == {None} <= self._no_results else values[i]
        return sums and not any(NUMBER.fullmatch(cell) for cell in _cells(values))
