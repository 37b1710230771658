"""Tidy blocks to doubles, by Arrow's CSV reader, which rounds to the nearest double."""

import re
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
from pyarrow import csv

from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.reading.arrow import to_floats, to_labels
from alphaquilt.reading.faults import excerpt, fault
from alphaquilt.reading.table import Batch, Labels, Request, Table, decode
from alphaquilt.reading.text.blocks import Block
from alphaquilt.reading.text.cells import split_cells
from alphaquilt.reading.text.quotes import OPEN_QUOTE
from alphaquilt.reading.text.tidy import blank_empty_rows


class BlockParser:
    """Holds the decimal mark, which is None until a coordinate has shown one.

    `likely_mark` is how to read 1.234 or 1,234 where nothing proves it, and None is to refuse both.
    """

    def __init__(
        self, table: Table, separator: str, request: Request, likely_mark: str | None = "."
    ):
        self.table = table
        self.separator = separator
        self.width = table.heading.width
        self.request = request
        self.likely_mark = likely_mark
        self.mark: str | None = None
        # Whether a number has proved that the other mark groups thousands.
        self.grouped = False

    def parse(self, block: Block) -> Batch:
        pair = self.request.numbers[:2]
        batch = self._plain(block)
        if batch is None or all(np.isnan(batch.numbers[i]).any() for i in pair):
            data = blank_empty_rows(block.data, self.separator)
            if len(data) < len(block.data):
                self._note_empty_rows(block.data, data)
                block = Block(data, block.first_line)
                batch = self._plain(block)
        batch = self._any(block) if batch is None else batch
        if b'"' in block.data and not block.has_rows(len(batch)):
            raise self._malformed(block)
        return replace(
            batch,
            line=lambda row: int(block.row_lines()[row]),
            cell=partial(self._cell, block),
            lines_read=lambda: block.line_at(len(block.data)) - 1,
        )

    def _read(self, block: Block, kinds: dict[int, pa.DataType]) -> dict[int, pa.Array]:
        table = csv.read_csv(
            pa.BufferReader(block.data or b"\n"),
            csv.ReadOptions(
                column_names=[str(i) for i in range(self.width)],
                use_threads=False,
                block_size=len(block.data) + 1,
            ),
            csv.ParseOptions(delimiter=self.separator),
            csv.ConvertOptions(
                include_columns=list(map(str, kinds)),
                column_types={str(i): kind for i, kind in kinds.items()},
                decimal_point=self.mark or ".",
            ),
        )
        columns = [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
        return dict(zip(kinds, columns, strict=True))

    def _columns(
        self, block: Block, kind: pa.DataType
    ) -> tuple[dict[int, pa.Array], dict[int, Labels]]:
        """The numbers as `kind`, and the texts."""
        numbers = dict.fromkeys((*self.request.numbers, *self.request.spare), kind)
        texts = dict.fromkeys(self.request.texts, pa.dictionary(pa.int32(), pa.binary()))
        columns = self._read(block, texts | numbers)
        # One reading gives a column one type.
        words = self._read(block, texts) if texts.keys() & numbers else columns
        return {i: columns[i] for i in numbers}, {i: to_labels(words[i]) for i in texts}

    def _plain(self, block: Block) -> Batch | None:
        """The main path. None where the block needs a closer look."""
        undecided = self.mark is None and bool(self.request.numbers) and b"." in block.data
        if undecided and self.likely_mark != "." and not self._whole_numbers(block):
            return None
        try:
            columns, texts = self._columns(block, pa.float64())
        except pa.ArrowInvalid:
            return None
        numbers = {i: to_floats(column) for i, column in columns.items()}
        strict = [numbers[i] for i in self.request.numbers]
        if any(np.isinf(column).any() for column in strict):
            return None
        if undecided and any((np.floor(column) < column).any() for column in strict):
            self.mark = "."
        return Batch(numbers, texts)

    def _whole_numbers(self, block: Block) -> bool:
        try:
            self._read(block, dict.fromkeys(self.request.numbers, pa.int64()))
        except pa.ArrowInvalid:
            return False
        return True

    def _note_empty_rows(self, before: bytes, after: bytes) -> None:
        note = "Rows with every cell empty were skipped as blank."
        separator = self.separator.encode()
        if note not in self.table.notes and after.count(separator) < before.count(separator):
            self.table.notes.append(note)

    def _any(self, block: Block) -> Batch:
        from alphaquilt.reading.text import numbers

        try:
            columns, texts = self._columns(block, pa.binary())
        except pa.ArrowInvalid:
            raise self._malformed(block) from None
        cells = {i: numbers.clean(column) for i, column in columns.items()}
        for mark in "" if self.grouped else self.mark or ".,":
            if any(numbers.proves_grouping(cells[i], mark) for i in self.request.numbers):
                self.mark, self.grouped = mark, True
        if self.grouped and self.mark:
            cells = {i: numbers.ungroup(column, self.mark) for i, column in cells.items()}
        self.mark = self.mark or self._find_mark(block, {i: cells[i] for i in self.request.numbers})
        converted = {i: numbers.convert(column, self.mark or ".") for i, column in cells.items()}
        foreign = [(row, i) for i in self.request.numbers if (row := converted[i][1]) is not None]
        if foreign:
            raise self._foreign(block, *min(foreign))
        return Batch({i: values for i, (values, _) in converted.items()}, texts)

    def _find_mark(self, block: Block, cells: dict[int, pa.Array]) -> str | None:
        """The first mark that a coordinate proves decimal. 1,234 alone proves nothing."""
        from alphaquilt.reading.text import numbers

        uses = sorted(
            (found[0], column, mark, found[1])
            for mark in ".,"
            for column, values in cells.items()
            if (found := numbers.find_mark(values, mark))
        )
        for _, _, mark, proven in uses:
            if proven:
                return mark
        for row, column, mark, _ in uses:
            if mark != self.likely_mark:
                raise self._refuse_cell(
                    block,
                    row,
                    column,
                    f"where {mark!r} may be a decimal mark or group thousands. If it is decimal, "
                    "add a 0 to the end of this number; if not, save the file without grouping.",
                )
        return self.likely_mark if uses else None

    def _cell(self, block: Block, row: int, column: int) -> str:
        _, text = next(block.since(int(block.row_lines()[row])).lines())
        cells = split_cells(decode(text), self.separator)
        return "".join(cells[column:][:1])

    def _foreign(self, block: Block, row: int, column: int) -> AlphaquiltError:
        text = self._cell(block, row, column)
        if re.fullmatch(r"[-+]?\d*[.,]\d*(?:[eE][-+]?\d+)?", text, re.ASCII) and self.mark:
            problem = f"but other coordinates have {self.mark!r} as their decimal mark"
        elif re.search(r"\d[.,'\s]\d{3}\D|\d['\s]\d{3}", text):
            problem = "whose thousands separators are uneven or mixed"
        else:
            problem = "a notation that is not read"
        remedy = "Write numbers as -1234.5, with no thousands separators."
        return self._refuse_cell(block, row, column, f"{problem}. {remedy}")

    def _refuse_cell(self, block: Block, row: int, column: int, problem: str) -> AlphaquiltError:
        cell = f"{self.table.heading.label(column)} is {excerpt(self._cell(block, row, column))}"
        return fault(self.table.name, f"{cell}, {problem}", int(block.row_lines()[row]))

    def _malformed(self, block: Block) -> AlphaquiltError:
        """The first line that is not one row of the table."""
        mark = re.escape(self.separator)
        closed = re.compile(rf'(?:{mark}(?:"(?:[^"]|"")*+"|(?!"))[^{mark}]*+)*+')
        for number, raw in block.lines():
            text = decode(raw)
            if '"' in text and not closed.fullmatch(self.separator + text):
                return fault(self.table.name, OPEN_QUOTE, number)
            count = len(split_cells(text, self.separator))
            if count != self.width:
                return fault(
                    self.table.name,
                    f"{excerpt(text)} has {counted(count, 'cell')} where the table has "
                    f"{self.width}. Mend the row, or put '# ' before it if it is not data.",
                    number,
                )
        problem = "the rows from here on cannot be split into cells. Check their quotes."
        return fault(self.table.name, problem, block.first_line)
