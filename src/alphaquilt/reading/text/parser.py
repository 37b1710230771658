"""Tidy blocks to doubles, by Arrow's CSV reader, which rounds to the nearest double."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.reading.arrow import to_doubles
from alphaquilt.reading.columns import Choice
from alphaquilt.reading.faults import excerpt, fault
from alphaquilt.reading.source import Batch, Doubles
from alphaquilt.reading.text.blocks import Block, decode
from alphaquilt.reading.text.cells import split_cells
from alphaquilt.reading.text.tidy import blank_empty_rows

OPEN_QUOTE = 'a quote (") opens here and is not closed at the end of its cell. Close or remove it.'


class BlockParser:
    """Holds the decimal mark, which is None until a coordinate has shown one.

    `likely_mark` is how to read 1.234 or 1,234 where nothing proves it, and None is to refuse both.
    """

    def __init__(
        self, path: Path, separator: str, width: int, choice: Choice, likely_mark: str | None = "."
    ):
        self.path = path
        self.separator = separator
        self.width = width
        self.choice = choice
        self.likely_mark = likely_mark
        self.mark: str | None = None

    def parse(self, block: Block) -> Batch:
        columns = self._plain_numbers(block)
        if columns is None or (np.isnan(columns[0]) & np.isnan(columns[1])).any():
            data = blank_empty_rows(block.data, self.separator)
            if len(data) < len(block.data):
                self._note_empty_rows(block.data, data)
                block = Block(data, block.first_line)
                columns = self._plain_numbers(block)
        if columns is None:
            columns = self._any_numbers(block)
        x, y, *z = columns
        if b'"' in block.data and len(x) != len(block.row_lines()):
            raise self._malformed(block)

        def line(row: int) -> int:
            return int(block.row_lines()[row])

        def cell(row: int, axis: int) -> str:
            return self._cell(block, row, axis)

        return Batch(np.column_stack((x, y)), z[0] if z else None, line, cell)

    def _read(self, block: Block, kind: pa.DataType, axes: int = 3) -> list[pa.Array]:
        wanted = [str(i) for i in self.choice.positions[:axes]]
        table = csv.read_csv(
            pa.BufferReader(block.data),
            csv.ReadOptions(
                column_names=[str(i) for i in range(self.width)],
                use_threads=False,
                block_size=len(block.data) + 1,
            ),
            csv.ParseOptions(delimiter=self.separator),
            csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, kind),
                decimal_point=self.mark or ".",
            ),
        )
        return [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]

    def _plain_numbers(self, block: Block) -> list[Doubles] | None:
        """The main path. None where the block needs a closer look."""
        undecided = self.mark is None and b"." in block.data
        if undecided and self.likely_mark != "." and not self._whole_numbers(block):
            return None
        try:
            columns = [to_doubles(column) for column in self._read(block, pa.float64())]
        except pa.ArrowInvalid:
            return None
        if any(np.isinf(column).any() for column in columns[:2]):
            return None
        if undecided and any((np.floor(column) < column).any() for column in columns[:2]):
            self.mark = "."
        return columns

    def _whole_numbers(self, block: Block) -> bool:
        try:
            self._read(block, pa.int64(), axes=2)
        except pa.ArrowInvalid:
            return False
        return True

    def _note_empty_rows(self, before: bytes, after: bytes) -> None:
        note = "Rows with every cell empty were skipped as blank."
        separator = self.separator.encode()
        if note not in self.choice.notes and after.count(separator) < before.count(separator):
            self.choice.notes.append(note)

    def _any_numbers(self, block: Block) -> list[Doubles]:
        from alphaquilt.reading.text import numbers

        if not block.data.strip(b"\n"):
            return [np.zeros(0), np.zeros(0)]
        try:
            cells = [numbers.clean(column) for column in self._read(block, pa.binary())]
        except pa.ArrowInvalid:
            raise self._malformed(block) from None
        self.mark = self.mark or self._find_mark(block, cells[:2])
        converted = [numbers.convert(column, self.mark or ".") for column in cells]
        foreign = [(row, axis) for axis, (_, row) in enumerate(converted[:2]) if row is not None]
        if foreign:
            raise self._foreign(block, *min(foreign))
        return [values for values, _ in converted]

    def _find_mark(self, block: Block, cells: list[pa.Array]) -> str | None:
        """The first mark that a coordinate proves decimal. 1,234 alone proves nothing."""
        from alphaquilt.reading.text import numbers

        uses = sorted(
            (found[0], axis, mark, found[1])
            for mark in ".,"
            for axis, column in enumerate(cells)
            if (found := numbers.find_mark(column, mark))
        )
        for _, _, mark, proven in uses:
            if proven:
                return mark
        for row, axis, mark, _ in uses:
            if mark != self.likely_mark:
                raise self._refuse_cell(
                    block,
                    row,
                    axis,
                    f"where {mark!r} may be a decimal mark or group thousands. If it is decimal, "
                    "add a 0 to the end of this number; if not, save the file without grouping.",
                )
        return self.likely_mark if uses else None

    def _cell(self, block: Block, row: int, axis: int) -> str:
        _, text = next(block.since(int(block.row_lines()[row])).lines())
        cells = split_cells(decode(text), self.separator)
        return "".join(cells[self.choice.positions[axis] :][:1])

    def _foreign(self, block: Block, row: int, axis: int) -> AlphaquiltError:
        text = self._cell(block, row, axis)
        if re.fullmatch(r"[-+]?\d*[.,]\d*(?:[eE][-+]?\d+)?", text, re.ASCII) and self.mark:
            problem = f"but other coordinates have {self.mark!r} as their decimal mark"
        elif re.search(r"\d[.,'\s]\d{3}\D|\d['\s]\d{3}", text):
            problem = "which has a thousands separator"
        else:
            problem = "a notation that is not read"
        remedy = "Write numbers as -1234.5, with no thousands separators."
        return self._refuse_cell(block, row, axis, f"{problem}. {remedy}")

    def _refuse_cell(self, block: Block, row: int, axis: int, problem: str) -> AlphaquiltError:
        cell = f"{self.choice.labels[axis]} is {excerpt(self._cell(block, row, axis))}"
        return fault(self.path, f"{cell}, {problem}", int(block.row_lines()[row]))

    def _malformed(self, block: Block) -> AlphaquiltError:
        """The first line that is not one row of the table."""
        mark = re.escape(self.separator)
        closed = re.compile(rf'(?:{mark}(?:"(?:[^"]|"")*+"|(?!"))[^{mark}]*+)*+')
        for number, raw in block.lines():
            text = decode(raw)
            if '"' in text and not closed.fullmatch(self.separator + text):
                return fault(self.path, OPEN_QUOTE, number)
            count = len(split_cells(text, self.separator))
            if count != self.width:
                return fault(
                    self.path,
                    f"{excerpt(text)} has {counted(count, 'cell')} where the table has "
                    f"{self.width}. Mend the row, or put '# ' before it if it is not data.",
                    number,
                )
        problem = "the rows from here on cannot be split into cells. Check their quotes."
        return fault(self.path, problem, block.first_line)
