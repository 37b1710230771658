"""Find the table at the top of a text file: its separator, its header and its first row.

A line that might be data is taken for data. If it is not, the parser stops at it and says so,
whereas a row mistaken for a title would be lost.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace

from alphaquilt.errors import counted
from alphaquilt.reading.boxes import Box, box_of
from alphaquilt.reading.column_names import fold
from alphaquilt.reading.columns.instruments import implied_names
from alphaquilt.reading.faults import excerpt, fault, no_points
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Heading, decode
from alphaquilt.reading.text.blocks import Block, read_blocks
from alphaquilt.reading.text.cells import is_comment, is_numeral, is_value, split_cells
from alphaquilt.reading.text.header import (
    declared_fields,
    find_header,
    fit_names,
    names_coordinates,
    rows_of_heading,
)
from alphaquilt.reading.text.preview import Preview, PreviewRow, counts_rows, take_preview

TOP_LINES = 300
TOP_BYTES = 1 << 17
# A line of a table with thousands of columns is a preview in itself.
FEWEST_LINES = 12
MAX_PREAMBLE = 10_000
_CUBE = re.compile(rb"^#(?:Box size:|Full box size =) ([1-9]\d*\.?\d*) Mpc", re.M)
_SF_START = re.compile(r"(list\()*c\(-?[\d.]+")


@dataclass(frozen=True)
class Dialect:
    separator: str
    heading: Heading
    first_line: int
    rows: list[PreviewRow]
    notes: list[str]
    # The number of rows, if a line above them gives it.
    count: int | None
    # The periodic cube that a halo finder states above its catalogue.
    box: Box | None


def find_dialect(stream: Stream, columns: str | None) -> Dialect:
    top = _top(stream)
    preview, header = _best_reading(stream, top, columns)
    rows = preview.rows_after(header.line) if header else preview.rows_from_first_value()
    if not rows:
        raise no_points(stream)
    _check_sf(stream, rows[-1])
    # CloudCompare and laser scanners give the number of points above them.
    count = rows.pop(0) if len(rows) > 1 and preview.width > 2 and _is_count(rows[0]) else None
    names, units = declared_fields(top.data)
    if header or len(names) != preview.width:
        names = (
            fit_names(header.cells, preview) if header else implied_names([r.cells for r in rows])
        )
        units = []
    names[:1] = [name.removeprefix("//") for name in names[:1]]
    width = len(names) if names else preview.width
    notes = [] if names else _check_headerless(stream, rows)
    start = header.line if header else rows[0].line
    if titles := [row for row in preview.rows if row.line < start and row != count]:
        notes.append(f"Skipped {counted(len(titles), 'line')} above the table at line {start}.")
    more = 0
    if header:
        more, units = rows_of_heading(rows, preview)
    if more:
        what = "the columns' units" if any(units) and more == 1 else "more of the header"
        notes.append(f"Took {counted(more, 'line')} from line {rows[0].line} for {what}.")
    # From the header on, so that the check on rows that begin with # sees every line.
    above = rows[more - 1] if more else header or next(reversed(titles), None)
    first_line = preview.line_after(above.line) if above else 1
    first_line = max(first_line, count.line + 1 if count else 0)
    rows = rows[more:]
    counters = {i for i in preview.numeric if counts_rows(rows, i)}
    text = preview.text_columns(rows)
    heading = Heading(
        width, names or None, text, counters, _examples(rows, width), units, typed=False
    )
    box = _stated_cube(top.before(rows[0].line).data) if {*"xyz"} <= {*map(fold, names)} else None
    if box:
        axes = {i: "xyz".index(fold(n)) for i, n in enumerate(names) if fold(n) in ("x", "y", "z")}
        heading = replace(heading, boxed=axes)
    length = count and int(count.cells[0])
    return Dialect(preview.separator, heading, first_line, rows, notes, length, box)


def _stated_cube(above: bytes) -> Box | None:
    """A file with bounds is one process's part of the cube."""
    side = None if b"#Bounds:" in above else _CUBE.search(above)
    return box_of([float(side[1])] * 3) if side else None


def _check_sf(stream: Stream, row: PreviewRow) -> None:
    if any(map(_SF_START.fullmatch, row.cells)):
        problem = "R wrote the geometry column as c(x, y) without quotes, which breaks the rows"
        remedy = 'Write it with sf::st_write(..., layer_options="GEOMETRY=AS_XY"), or as GeoPackage'
        raise fault(stream, f"{problem}. {remedy}.", row.line)


def _is_count(row: PreviewRow) -> bool:
    return len(row.cells) == 1 and bool(re.fullmatch("[0-9]{1,18}", row.cells[0]))


def _examples(rows: list[PreviewRow], width: int) -> list[str]:
    """The first cell of each column, or a later shape in place of an empty one."""
    whole = [row for row in rows if len(row.cells) == width]
    return next((row.cells for row in whole[:20] if row.has_shape), whole[0].cells if whole else [])


def _top(stream: Stream) -> Block:
    """The first lines, of which comments and blank ones do not count."""
    lines: list[bytes] = []
    count = size = 0
    for number, text in (line for block in read_blocks(stream) for line in block.lines()):
        if number > MAX_PREAMBLE and count < 2:
            problem = f"no table begins in its first {MAX_PREAMBLE:,} lines"
            raise fault(stream, f"{problem}. Remove the comments and blank lines above it.")
        if number > 2 * MAX_PREAMBLE:
            break
        lines += [b""] * (number - 1 - len(lines)) + [text]
        if text.strip(b' \t,;|"') and not is_comment(decode(text[:100])):
            count, size = count + 1, size + len(text)
        if count >= TOP_LINES or (size > TOP_BYTES and count >= FEWEST_LINES):
            break
    return Block(b"\n".join(lines) + b"\n", 1)


def _best_reading(
    stream: Stream, top: Block, columns: str | None
) -> tuple[Preview, PreviewRow | None]:
    """The separator that gives rows of numbers, and if possible a header that fits them."""
    previews = [take_preview(top, separator) for separator in _separators(top)]
    most = max(preview.score for preview in previews)
    readings = [(s, find_header(s, columns)) for s in previews if 2 * s.score >= most]

    def fit(reading: tuple[Preview, PreviewRow | None]) -> tuple[bool, ...]:
        preview, header = reading
        fits = header is not None and len(fit_names(header.cells, preview)) == preview.width
        named = header is not None and names_coordinates(header, preview, columns)
        return fits and named, 4 * preview.score >= 3 * most, fits, named and not most

    preview, header = max(readings, key=fit)
    if most or header:
        return preview, header
    if not preview.rows:
        raise no_points(stream)
    line = preview.rows[0].line
    raise fault(
        stream,
        f"found no row of two numbers from here on ({excerpt(decode(dict(top.lines())[line]))}). "
        "Give one point a line, with commas, semicolons, tabs or spaces between the cells.",
        line,
    )


def _separators(top: Block) -> list[str]:
    """In order of preference. The rarer a character is inside a cell, the sooner it comes."""
    present = [mark for mark in "\t;|" if mark.encode() in top.data]
    if b" " not in top.data and b"\t" not in top.data:
        return [*present, ","]
    lines = [decode(text) for _, text in top.lines()]
    lines = [line for line in lines if not is_comment(line)]
    words = [word for line in lines[len(lines) // 2 :] for word in split_cells(line, " ")]
    kinds = Counter(is_numeral(word) and word[-1] != "," for word in words if "," in word)
    # In "1,5 2,5" the commas are decimal marks, and in "1, 5" they are not.
    last = [" ", ","] if kinds[True] > kinds[False] else [",", " "]
    return present + last


def _check_headerless(stream: Stream, rows: list[PreviewRow]) -> list[str]:
    """pandas heads unnamed columns 0,1, which is also a point."""
    first, others = rows[0], [cell for row in rows[1:] for cell in row.cells if is_value(cell)]
    counts_up = first.cells == [str(i) for i in range(len(first.cells))]
    if counts_up and len(others) >= 6 and not any(re.fullmatch(r"-?\d+", c) for c in others):
        raise fault(
            stream,
            f"{excerpt(','.join(first.cells))} may be a point or the numbers of the columns. "
            "Put names such as x,y above it if it is a point, and in its place if not.",
            first.line,
        )
    return [f"Found no header, so line {first.line} is the first point."]
