"""OFF: a keyword, the counts, one vertex a line, then faces, which are of no use here."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from alphaquilt.reading.faults import excerpt, fault, no_points
from alphaquilt.reading.formats.detect import OFF_KEYWORD
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Heading, Request, Table, decode
from alphaquilt.reading.text.blocks import Block, read_blocks
from alphaquilt.reading.text.parser import BlockParser
from alphaquilt.reading.text.tidy import squeeze_spaces

_HEADER = re.compile(rf"{OFF_KEYWORD} ?(\d{{1,18}}(?: \d{{1,18}})*)")


@dataclass(frozen=True)
class Header:
    vertices: int
    # Faces and edges: the most lines that may follow the vertices.
    others: int
    first_line: int
    width: int


def read_off(stream: Stream, options: Options) -> Table:
    header = _read_header(stream)
    # The keyword's dimension is not trusted: planar files under plain OFF are common.
    names = ["x", "y", "z", *(f"column {i}" for i in range(3, header.width))][: header.width]
    heading = Heading(header.width, names, axes=(0, 1, 2)[: header.width])
    table = Table(stream, heading, lambda request: _batches(table, stream, header, request))
    if header.width > 3:
        table.notes.append(f"Each vertex has {header.width} numbers; the rest were ignored.")
    return table


def _blocks(stream: Stream, first_line: int = 1) -> Iterator[Block]:
    for block in read_blocks(stream, first_line):
        data = re.sub(rb"#[^\n]*", b"", block.data) if b"#" in block.data else block.data
        yield Block(squeeze_spaces(data), block.first_line)


def _read_header(stream: Stream) -> Header:
    lines = ((n, decode(text)) for block in _blocks(stream) for n, text in block.lines())
    top = list(islice(lines, 4))
    if not top:
        raise no_points(stream)
    # Keyword, dimension and counts may share lines or each have their own.
    for used in range(1, len(top) + 1):
        match = _HEADER.fullmatch(" ".join(text for _, text in top[:used]))
        counts = [int(word) for word in match[3].split()][bool(match[2]) :] if match else []
        if len(counts) in (2, 3):
            break
    else:
        problem = f"{excerpt(top[0][1])} does not begin an OFF header"
        remedy = "Begin with OFF and a line of the counts of vertices, faces and edges."
        raise fault(stream, f"{problem} with its counts. {remedy}", top[0][0])
    if not counts[0] or used == len(top):
        raise no_points(stream)
    line, vertex = top[used]
    if " " not in vertex:
        raise fault(stream, "the vertex has one coordinate. Give x and y on each line.", line)
    return Header(counts[0], sum(counts[1:]), line, len(vertex.split(" ")))


def _batches(table: Table, stream: Stream, header: Header, request: Request) -> Iterator[Batch]:
    parser = BlockParser(table, " ", request)
    seen, most = 0, header.vertices + header.others
    for block in _blocks(stream, header.first_line):
        lines = block.row_lines()
        wanted = header.vertices - seen
        if wanted > 0 and len(lines):
            vertices = block if len(lines) <= wanted else block.before(int(lines[wanted]))
            yield parser.parse(vertices)
        if seen + len(lines) > most:
            problem = f"there are more lines than the header counts ({header.vertices:,} vertices)"
            raise fault(stream, f"{problem}. Correct the counts.", int(lines[most - seen]))
        seen += len(lines)
    if seen < header.vertices:
        problem = f"it ends after {seen:,} of the {header.vertices:,} vertices in its header"
        raise fault(stream, f"{problem}. Copy it again, or correct the count.")
