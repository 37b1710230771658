"""OFF: a keyword, the counts, one vertex a line, then faces, which are of no use here."""

import re
from dataclasses import dataclass
from itertools import islice

from alphaquilt.reading.faults import excerpt, fault, no_points
from alphaquilt.reading.formats.detect import OFF_KEYWORD
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Heading, Table, decode
from alphaquilt.reading.text.counted import bare_blocks, counted_rows

_HEADER = re.compile(rf"{OFF_KEYWORD} ?(\d{{1,18}}(?: \d{{1,18}})*)")


@dataclass(frozen=True)
class OffHeader:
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
    rows = header.first_line, header.vertices, header.others
    table = Table(stream, heading, lambda request: counted_rows(table, stream, request, *rows))
    if header.width > 3:
        table.notes.append(f"Each vertex has {header.width} numbers; the rest were ignored.")
    return table


def _read_header(stream: Stream) -> OffHeader:
    lines = ((n, decode(text)) for block in bare_blocks(stream) for n, text in block.lines())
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
    return OffHeader(counts[0], sum(counts[1:]), line, len(vertex.split(" ")))
