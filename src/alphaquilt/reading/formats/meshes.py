"""The vertices of PLY and OBJ, and the points of PCD.

Their libraries hold a whole file with its faces, so only compressed PCD is left to one.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np

from alphaquilt.reading.arrays import CHUNK_BYTES, MAX_COLUMNS
from alphaquilt.reading.faults import damaged, fault, library, no_points
from alphaquilt.reading.formats.batches import (
    BATCH_ROWS,
    Rows,
    batched_table,
    faults_of,
    space_heading,
)
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Batch, Request, Table, decode
from alphaquilt.reading.text.blocks import Block
from alphaquilt.reading.text.counted import bare_blocks, counted_rows
from alphaquilt.reading.text.parser import BlockParser

_MOST_HEADER_BYTES = 1 << 18
_PLY_TYPES = {
    "char": "i1",
    "uchar": "u1",
    "short": "i2",
    "ushort": "u2",
    "int": "i4",
    "uint": "u4",
    "float": "f4",
    "double": "f8",
}
_PLY_TYPES |= {np.dtype(code).name: code for code in _PLY_TYPES.values()}
_NO_VERTEX = re.compile(rb"^(?!v ).+", re.M)


def read_ply(stream: Stream, options: Options) -> Table:
    lines, size = _header(stream, "PLY", rb"end_header")
    elements: list[tuple[str, int, list[list[str]]]] = []
    with faults_of(stream, "PLY header"):
        [form] = (words[1] for words in lines if words[:1] == ["format"])
        for word, *rest in filter(None, lines):
            if word == "element":
                elements.append((rest[0], int(rest[1]), []))
            elif word == "property":
                elements[-1][2].append(rest)
        order = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}[form]
        elements = [element for element in elements if element[1]]
        if "vertex" not in (names := [name for name, _, _ in elements]):
            raise no_points(stream)
        *before, (_, count, properties) = elements[: (end := names.index("vertex") + 1)]
        # Text can be skipped by its lines, whatever they hold.
        fixed = [properties, *(() if form == "ascii" else (element[2] for element in before))]
        if any(words[0] == "list" for some in fixed for words in some):
            problem = "its vertices have lists, or come after an element that has"
            raise fault(stream, f"{problem}. Export the points alone.")
        record, *skipped = (
            np.dtype([(key, order + _PLY_TYPES[kind]) for kind, key in some]) for some in fixed
        )
    after = sum(element[1] for element in elements[end:])
    if form == "ascii":
        above = len(lines) + sum(element[1] for element in before)
        return _text(stream, record, above, count, after)
    size += sum(e[1] * kind.itemsize for e, kind in zip(before, skipped, strict=True))
    return _binary(stream, record, size, count, last=not after)


def read_pcd(stream: Stream, options: Options) -> Table:
    lines, size = _header(stream, "PCD", rb"DATA [^\r\n]*")
    facts = {words[0]: words[1:] for words in lines if words}
    with faults_of(stream, "PCD header"):
        keys, count, form = facts["FIELDS"], int(facts["POINTS"][0]), facts["DATA"][0]
        widths = [
            min(int(n), MAX_COLUMNS // len(keys)) for n in facts.get("COUNT", "1" * len(keys))
        ]
        fields = zip(keys, facts["TYPE"], facts["SIZE"], widths, strict=True)
        # A field called _ is padding, of which there may be several.
        record = np.dtype(
            [
                (
                    f"_{i}/{j}" if key == "_" else f"{key}/{j}" if width > 1 else key,
                    f"<{kind.lower()}{int(bytes_)}",
                )
                for i, (key, kind, bytes_, width) in enumerate(fields)
                for j in range(width)
            ]
        )
    if form == "ascii":
        return _text(stream, record, len(lines), count)
    if form == "binary":
        # PCL pads the file to whole pages.
        return _binary(stream, record, size, count, last=False)
    pypcd = library("pypcd4", "scans", f"{stream}: compressed PCD")
    remedy = "Save it as binary, which streams."
    check_held(stream, "Compressed PCD", count * record.itemsize, remedy)
    with faults_of(stream, "PCD file"):
        points = pypcd.PointCloud.from_fileobj(
            io.BytesIO(stream.held("Compressed PCD", remedy))
        ).pc_data
    rows = [({key: points[key] for key in points.dtype.names}, None)]
    return replace(batched_table(stream, lambda: iter(rows)), length=count)


def _header(stream: Stream, kind: str, last: bytes) -> tuple[list[list[str]], int]:
    """The words of its lines, and its size."""
    with stream.open() as file:
        top = file.read(_MOST_HEADER_BYTES)
    if not (end := re.search(rb"^" + last + rb"[ \t]*\r?\n", top, re.M)):
        raise damaged(stream, f"{kind} header", "it has no end")
    return [decode(line).split() for line in top[: end.end()].splitlines()], end.end()


def _text(stream: Stream, record: np.dtype[Any], above: int, count: int, others: int = 0) -> Table:
    if count < 1:
        raise no_points(stream)
    heading = space_heading(stream, list(record.names or ()))
    rows = above + 1, count, others
    table = Table(
        stream, heading, lambda asked: counted_rows(table, stream, asked, *rows), length=count
    )
    return table


def _binary(stream: Stream, record: np.dtype[Any], offset: int, count: int, last: bool) -> Table:
    """If they are the `last` in the file, nothing may follow the records."""

    def records(file: BinaryIO, length: int) -> Rows:
        if len(data := file.read(length * record.itemsize)) < length * record.itemsize:
            raise damaged(stream, "file", f"it ends before the last of its {count:,} points")
        values = np.frombuffer(data, record)
        return {key: values[key] for key in record.names or ()}, None

    def rows() -> Iterator[Rows]:
        step = min(BATCH_ROWS, CHUNK_BYTES // record.itemsize)
        with stream.open() as file:
            for start in range(0, offset, CHUNK_BYTES):
                if not file.read(min(CHUNK_BYTES, offset - start)):
                    break
            yield from (records(file, min(step, count - first)) for first in range(0, count, step))
            if last and file.read(record.itemsize).strip():
                problem = f"more follows the {count:,} points in its header"
                raise fault(stream, f"{problem}. Correct the count.")

    if not record.itemsize:
        raise no_points(stream)
    return replace(batched_table(stream, rows), length=count)


def read_obj(stream: Stream, options: Options) -> Table:
    def blocks() -> Iterator[Block]:
        for block in bare_blocks(stream):
            if (data := _NO_VERTEX.sub(b"", block.data)).strip():
                yield Block(data, block.first_line)

    def read(request: Request) -> Iterator[Batch]:
        return map(BlockParser(table, " ", request).parse, blocks())

    if not (first := next((text for block in blocks() for _, text in block.lines()), None)):
        raise no_points(stream)
    width = first.count(b" ") + 1
    names = ["record", *"xyz", *(f"column {i}" for i in range(4, width))][:width]
    table = Table(stream, space_heading(stream, names, text={0}), read)
    return table
