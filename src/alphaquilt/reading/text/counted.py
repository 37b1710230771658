"""Rows between blanks whose number a header states, with other parts of the file below them."""

import re
from collections.abc import Iterator

from alphaquilt.reading.faults import fault
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Request, Table
from alphaquilt.reading.text.blocks import Block, read_blocks
from alphaquilt.reading.text.parser import BlockParser
from alphaquilt.reading.text.tidy import squeeze_spaces


def bare_blocks(stream: Stream, first_line: int = 1) -> Iterator[Block]:
    """Without comments, and with one space between cells."""
    for block in read_blocks(stream, first_line):
        data = re.sub(rb"#[^\n]*", b"", block.data) if b"#" in block.data else block.data
        yield Block(squeeze_spaces(data), block.first_line)


def counted_rows(
    table: Table,
    stream: Stream,
    request: Request,
    first_line: int,
    count: int,
    others: int = 0,
    next_part: bytes = b"",
) -> Iterator[Batch]:
    """At most `others` lines may follow the rows, or else any from one that starts `next_part`."""
    parser = BlockParser(table, " ", request)
    seen, most = 0, count + others
    for block in bare_blocks(stream, first_line):
        end = re.search(b"^" + next_part, block.data, re.M) if next_part else None
        block = block.before(block.line_at(end.start())) if end else block
        lines, wanted = block.row_lines(), count - seen
        if wanted > 0 and len(lines):
            yield parser.parse(block if len(lines) <= wanted else block.before(int(lines[wanted])))
        if seen + len(lines) > most:
            problem = f"there are more lines than the header counts ({count:,} points)"
            raise fault(stream, f"{problem}. Correct the counts.", int(lines[most - seen]))
        seen += len(lines)
        if end:
            break
    if seen < count:
        problem = f"it ends after {seen:,} of the {count:,} points in its header"
        raise fault(stream, f"{problem}. Copy it again, or correct the count.")
