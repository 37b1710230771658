"""Tidy blocks to doubles, by Arrow's CSV reader, which rounds to the nearest double."""

import re
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.arrow import to_doubles
from alphaquilt.reading.columns import Choice
from alphaquilt.reading.faults import counted, excerpt, fault
from alphaquilt.reading.source import Batch, Doubles
from alphaquilt.reading.text.blocks import Block, decode
from alphaquilt.reading.text.cells import split_cells
from alphaquilt.reading.text.tidy import blank_empty_rows

OPEN_QUOTE = 'a quote (") opens here and is not closed at the end of its cell. Close or remove it.'


class BlockParser:
    """Holds the decimal mark, which is None until a coordinate has shown one."""

    def __init__(
        self, path: Path, separator: str, width: int, choice: Choice, comma_elsewhere: bool = False
    ):
        self.path = path
        self.separator = separator
        self.width = width
        self.choice = choice
        self.comma_elsewhere = comma_elsewhere
        self.mark: str | None = None
        self.skipped_separators = False

    def parse(self, block: Block) -> Batch:
        columns = self._plain_numbers(block)
        if columns is None:
            block = self._without_empty_rows(block)
            columns = self._any_numbers(block)
        x, y, *z = columns
        if b'"' in block.data and len(x) != len(block.row_lines()):
            raise self._malformed(block)

        def line(row: int) -> int:
            return int(block.row_lines()[row])

        def cell(row: int, axis: int) -> str:
            return self._cell(block, row, axis)

        return Batch(np.column_stack((x, y)), z[0] if z else None, line, cell)

    def _read(self, block: Block, kind: pa.DataType) -> list[pa.Array]:
        wanted = [str(i) for i in self.choice.positions]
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
        data = block.data
        if self.mark is None and self.comma_elsewhere:
            return None
        try:
            columns = [to_doubles(column) for column in self._read(block, pa.float64())]
        except pa.ArrowInvalid:
            return None
        if not all(np.isfinite(column).all() for column in columns[:2]):
            return None
        if self.mark is None and b"." in data and any((c % 1).any() for c in columns[:2]):
            self.mark = "."
        return columns

    def _without_empty_rows(self, block: Block) -> Block:
        data = blank_empty_rows(block.data, self.separator)
        mark = self.separator.encode()
        lost = len(data) < len(block.data) and data.count(mark) < block.data.count(mark)
        if lost and not self.skipped_separators:
            self.skipped_separators = True
            self.choice.notes.append("Rows with every cell empty were skipped as blank.")
        return Block(data, block.first_line)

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

        first: dict[str, tuple[int, int]] = {}
        proven = set()
        for mark in ".,":
            for axis, column in enumerate(cells):
                uses, proof = numbers.with_mark(column, mark)
                if uses.any():
                    place = int(uses.argmax()), axis
                    first[mark] = min(place, first.get(mark, place))
                if proof:
                    proven.add(mark)
        if proven:
            return min(proven, key=lambda mark: first[mark])
        usual = "," if self.comma_elsewhere else "."
        for mark, (row, axis) in first.items():
            if mark != usual:
                problem = f"where {mark!r} may be a decimal mark or group thousands"
                raise self._refuse_cell(block, row, axis, problem)
        return usual if first else None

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
        return self._refuse_cell(block, row, axis, problem)

    def _refuse_cell(self, block: Block, row: int, axis: int, problem: str) -> AlphaquiltError:
        return fault(
            self.path,
            f"{self.choice.labels[axis]} is {excerpt(self._cell(block, row, axis))}, {problem}. "
            "Write numbers as -1234.5, with no thousands separators.",
            int(block.row_lines()[row]),
        )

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
