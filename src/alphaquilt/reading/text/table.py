"""CSV, TSV and whitespace-separated text."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from alphaquilt.numerics.parallel import WHOLE, ahead
from alphaquilt.reading.boxes import Boxes
from alphaquilt.reading.faults import damaged, excerpt, fault
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Request, Table, decode
from alphaquilt.reading.text.blocks import MAX_LINE_BYTES, Block, not_shared, read_blocks
from alphaquilt.reading.text.cells import is_numeral, split_cells
from alphaquilt.reading.text.dialect import Dialect, find_dialect
from alphaquilt.reading.text.quotes import OPEN_QUOTE, escape_plain_quotes
from alphaquilt.reading.text.tidy import blank_comments, join_quoted, squeeze_spaces

_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|mean|average):?", re.I)
# A number whose mark cannot be grouping thousands.
_DECIMAL = re.compile(r"[-+]?(?![1-9]\d{0,2}[.,]\d{3}$)\d+([.,])\d+")
# A run of NULs is what a crash leaves.
_FOOTER = re.compile(rb"^\0(?!\0)", re.M)
# ImageJ ends a table with mean, SD, min and max.
_SUMMARY_ROWS = 5


def read_text(stream: Stream, options: Options) -> Table:
    dialect = find_dialect(stream, options.columns)
    table = Table(
        stream,
        dialect.heading,
        lambda asked: _batches(stream, table, dialect, asked),
        dialect.notes,
        dialect.count,
        counted=dialect.count is not None,
    )
    return table


def _batches(stream: Stream, table: Table, dialect: Dialect, request: Request) -> Iterator[Batch]:
    # Only reading rows is worth the import of pyarrow.
    from alphaquilt.reading.text.parser import BlockParser

    parser = BlockParser(table, dialect.separator, request, _likely_mark(dialect))
    last_rows: list[tuple[Block, bytes]] = []
    for block in ahead(_tidy_blocks(stream, dialect, request, table.notes)):
        batch = parser.parse(block)
        if dialect.box:
            batch = replace(batch, boxes=Boxes(np.zeros(len(batch), np.int32), [dialect.box]))
        yield batch
        last_rows = [*last_rows, *_last_rows(block, dialect.separator)][-_SUMMARY_ROWS:]
    _refuse_summary(stream, dialect, last_rows)
    if parser.grouped:
        # What proves that may lie in another share than the numbers that it bears on.
        if request.share != WHOLE:
            raise not_shared(stream)
        table.notes.append("Read the numbers as having thousands separators.")
    if parser.mark == ",":
        table.notes.append("Read commas in the coordinates as decimal marks.")


def _likely_mark(dialect: Dialect) -> str | None:
    """The decimal mark of the table as a whole, if its top shows one."""
    cells = (cell for row in dialect.rows for cell in row.cells)
    marks = {match[1] for cell in cells if (match := _DECIMAL.fullmatch(cell))}
    if "." in marks or (not marks and dialect.separator != ";"):
        return "."
    # Semicolons come from the countries where 1.234 is over a thousand.
    return "," if marks else None


def _is_point(text: bytes, dialect: Dialect, request: Request) -> bool:
    cells = split_cells(decode(text), dialect.separator)
    return len(cells) == dialect.heading.width and all(
        is_numeral(cells[i]) for i in request.numbers[:2]
    )


def _tidy_blocks(
    stream: Stream, dialect: Dialect, request: Request, notes: list[str]
) -> Iterator[Block]:
    def is_sound(row: bytes) -> bool:
        # Two stray quotes would swallow the points between them.
        lines = row.replace(b'"', b"").split(b"\n")
        return not (
            _is_point(lines[0], dialect, request) and _is_point(lines[-2], dialect, request)
        )

    unclosed, is_last = Block(b"", 0), request.share.part + 1 == request.share.parts
    # The empty block marks the end.
    for block in chain(_above_footer(stream, dialect, request, notes), [Block(b"", 0)]):
        data = unclosed.data + (
            squeeze_spaces(block.data) if dialect.separator == " " else block.data
        )
        if dialect.separator == "\t":
            data = escape_plain_quotes(data, dialect.heading.width, is_last and not block.data)
        first_line = unclosed.first_line if unclosed.data else block.first_line
        data, rest = join_quoted(data, dialect.separator, is_sound)
        whole = Block(data, first_line)
        if data:
            yield _without_comments(stream, whole, dialect, request)
        unclosed = Block(rest, whole.line_at(len(data)) if rest else 0)
        if len(rest) > MAX_LINE_BYTES:
            break
    if unclosed.data:
        raise fault(stream, OPEN_QUOTE, unclosed.first_line)


def _above_footer(
    stream: Stream, dialect: Dialect, request: Request, notes: list[str]
) -> Iterator[Block]:
    """The table's blocks. Zeiss ends it with a NUL, and goes on with the microscope's settings."""
    blocks = read_blocks(stream, dialect.first_line, request.share)
    for block in blocks:
        end = _FOOTER.search(block.data) if b"\0" in block.data else None
        if end and request.share != WHOLE:
            raise not_shared(stream)
        if end:
            line = block.line_at(end.start())
            rest = (row for part in chain([block.since(line)], blocks) for row in part.lines())
            if any(_is_point(text, dialect, request) for _, text in rest):
                raise damaged(stream, "table", f"line {line} has a NUL, and points follow it")
            notes.append(f"Skipped the footer that begins at line {line}.")
            block = block.before(line)
        if block.data:
            yield block


def _without_comments(stream: Stream, block: Block, dialect: Dialect, request: Request) -> Block:
    def inspect(comment: bytes, offset: int) -> None:
        # "#12" or "#ff0000" may well be a label. A # before a coordinate is never one.
        could_be_label = comment[1:2] not in b"# " and 0 not in request.numbers[:2]
        if could_be_label and _is_point(comment, dialect, request):
            raise fault(
                stream,
                f"{excerpt(decode(comment))} may be a comment or a point. Put a space after "
                "the # if it is a comment, and quotes around the first cell if not.",
                block.line_at(offset),
            )

    return Block(blank_comments(block.data, inspect), block.first_line)


def _last_rows(block: Block, separator: str) -> list[tuple[Block, bytes]]:
    """The block's last rows, each with the block that it is in."""
    blank = f' \t"{separator}'.encode()
    rows = (text for text in reversed(block.data[-(1 << 16) :].split(b"\n")) if text.strip(blank))
    return [(block, text) for text in islice(rows, _SUMMARY_ROWS)][::-1]


def _refuse_summary(stream: Stream, dialect: Dialect, last_rows: list[tuple[Block, bytes]]) -> None:
    """A totals row has numbers under x and y, and would pass for a far outlier."""
    if any(_SUMMARY.fullmatch(cell) for cell in dialect.rows[0].cells):
        return
    for block, text in last_rows:
        if any(map(_SUMMARY.fullmatch, split_cells(decode(text), dialect.separator)[:2])):
            raise fault(
                stream,
                f"{excerpt(decode(text))} looks like a summary row, not a point. "
                "Delete it or put '# ' before it; if it is a point, change its label.",
                block.line_at(block.data.rfind(text + b"\n")),
            )
