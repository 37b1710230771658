"""The top of a file, cut into cells by one candidate separator."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise, zip_longest
from typing import NamedTuple

from alphaquilt.reading.shapes import SHAPE
from alphaquilt.reading.table import decode
from alphaquilt.reading.text.blocks import Block
from alphaquilt.reading.text.cells import is_comment, is_missing, is_numeral, is_value, split_cells
from alphaquilt.reading.text.quotes import escape_plain_quotes
from alphaquilt.reading.text.tidy import join_quoted, squeeze_spaces


class PreviewRow(NamedTuple):
    line: int
    cells: list[str]

    @property
    def has_shape(self) -> bool:
        return any(SHAPE.match(c) and ("(" not in c or c.endswith(")")) for c in self.cells)


@dataclass(frozen=True)
class Preview:
    """`score` counts the rows with two numbers, and `width` and `numeric` describe most of them."""

    separator: str
    rows: list[PreviewRow]
    comments: list[PreviewRow]
    score: int
    width: int
    numeric: set[int]

    def rows_after(self, line: int) -> list[PreviewRow]:
        return [row for row in self.rows if row.line > line]

    def line_after(self, line: int) -> int:
        """Where the next row or comment begins. A quoted cell may have line breaks."""
        later = (row.line for row in (*self.rows, *self.comments) if row.line > line)
        return min(later, default=line + 1)

    def is_typical(self, row: PreviewRow) -> bool:
        """Whether the row has the table's shape, with numbers where the table has them."""
        return (
            len(row.cells) == self.width
            and all(is_value(row.cells[i]) for i in self.numeric)
            and (sum(is_numeral(row.cells[i]) for i in self.numeric) >= 2 or row.has_shape)
        )

    def could_be_data(self, row: PreviewRow) -> bool:
        """Whether the row has a value where the table has numbers, or nothing but values."""
        if len(row.cells) != self.width:
            numbers = sum(map(is_numeral, row.cells))
            return all(map(is_value, row.cells)) or numbers >= max(2, len(row.cells) - 1)
        return row.has_shape or any(row.cells[i] and is_value(row.cells[i]) for i in self.numeric)

    def rows_from_first_value(self) -> list[PreviewRow]:
        first = next((i for i, row in enumerate(self.rows) if self.could_be_data(row)), None)
        return [] if first is None else self.rows[first:]

    def text_columns(self, rows: list[PreviewRow]) -> set[int]:
        """Columns of words, and the empty ones that trailing separators make.

        Any other column of missing values may be a coordinate whose numbers come later.
        """
        columns = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
        used = max(i for i, cells in enumerate(columns) if any(cells))
        return {
            i
            for i, cells in enumerate(columns)
            if i not in self.numeric and (i > used or not all(map(is_missing, cells)))
        }


def counts_rows(rows: list[PreviewRow], column: int) -> bool:
    cells = [row.cells[column] for row in rows if column < len(row.cells)]
    if len(cells) < 3 or not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(cells)}
    # An index keeps its order when rows are filtered out.
    return steps == {1} or (len(cells) >= 8 and min(steps) > 0)


def take_preview(top: Block, separator: str) -> Preview:
    data = squeeze_spaces(top.data) if separator == " " else top.data
    if separator == "\t":
        tabs = Counter(text.count(b"\t") for _, text in top.lines() if b"\t" in text)
        data = escape_plain_quotes(data, max(tabs, key=tabs.__getitem__) + 1, at_end=True)
    rows, comments = [], []
    for line, raw in Block(b"".join(join_quoted(data, separator)), 1).lines():
        text = decode(raw)
        if is_comment(text):
            bare = text.lstrip().lstrip("#")
            comments.append(PreviewRow(line, split_cells(bare, separator)))
        elif any(cells := split_cells(text, separator)):
            # A spreadsheet that took the header for one cell saves it quoted as one.
            whole = len(cells) == 1 and f'{separator}"' in cells[0]
            rows.append(PreviewRow(line, split_cells(cells[0], separator) if whole else cells))
    numbers = [row.cells for row in rows if sum(map(is_numeral, row.cells)) >= 2 or row.has_shape]
    widths = Counter(map(len, numbers or [row.cells for row in rows]))
    width = widths.most_common(1)[0][0] if widths else 0
    columns = zip(*(cells for cells in numbers if len(cells) == width), strict=True)
    numeric = {i for i, column in enumerate(columns) if _holds_numbers(column)}
    return Preview(separator, rows, comments, len(numbers), width, numeric)


def _holds_numbers(cells: tuple[str, ...]) -> bool:
    present = [cell for cell in cells if not is_missing(cell)]
    return bool(present) and 2 * sum(map(is_numeral, present)) >= len(present)
