"""JSON of the form [[x, y], ...]. It has no streaming parser, hence the limit on its size."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from alphaquilt.reading.arrays import array_table
from alphaquilt.reading.faults import excerpt, fault, no_points
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Request, Table, decode
from alphaquilt.reading.text.blocks import read_pieces

MAX_BYTES = 1 << 26
_FORM = "Write the points as [[x, y], [x, y], ...]."
# Integers too are rounded once, by float, which takes any number of digits.
_DECODER = json.JSONDecoder(parse_int=float)
_QUOTED_NUMBER = re.compile(r" *[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)? *")
_BETWEEN = re.compile(r"[\s,]*")


def read_json(stream: Stream, options: Options) -> Table:
    text = _text(stream)
    rows = _rows(stream, text)
    table = array_table(stream, _matrix(rows), bool(options.columns))

    def read(request: Request) -> Iterator[Batch]:
        first = 0
        for batch in table.read(request):
            yield located(batch, first)
            first += len(batch)

    def located(batch: Batch, first: int) -> Batch:
        return replace(
            batch,
            line=lambda row: _line(text, first + row),
            cell=lambda row, column: json.dumps(rows[first + row][column]),
        )

    return replace(table, read=read)


def _text(stream: Stream) -> str:
    data = bytearray()
    for piece in read_pieces(stream):
        data += piece
        if len(data) > MAX_BYTES:
            limit = f"JSON is limited to {MAX_BYTES >> 20} MiB"
            raise fault(stream, f"{limit}. Save the points as CSV, .npy or Parquet, which stream.")
    if not data.strip():
        raise no_points(stream)
    return decode(bytes(data))


def _rows(stream: Stream, text: str) -> list[list[Any]]:
    try:
        rows = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        problem = f"not valid JSON at character {error.colno} ({error.msg})"
        raise fault(stream, f"{problem}. {_FORM}", error.lineno) from None
    except RecursionError:
        raise fault(stream, f"its lists are nested too deeply. {_FORM}") from None
    if not isinstance(rows, list):
        raise fault(stream, f"it is not a JSON list. {_FORM}")
    if not rows:
        raise no_points(stream)
    if set(map(type, rows)) != {list} or len(set(map(len, rows))) != 1:
        i = next(i for i, r in enumerate(rows) if type(r) is not list or len(r) != len(rows[0]))
        problem = f"item {i} is {excerpt(json.dumps(rows[i]))}"
        problem += ", unlike the first" if i else ", not a pair"
        raise fault(stream, f"{problem}. {_FORM}", _line(text, i))
    return rows


def _matrix(rows: list[list[Any]]) -> np.ndarray:
    values: Iterator[Any] = chain.from_iterable(rows)
    if set(map(type, chain.from_iterable(rows))) != {float}:
        values = map(_number, values)
    return np.fromiter(values, np.float64).reshape(len(rows), -1)


def _number(value: object) -> float:
    """A number, quoted or not. NumPy would also take true for 1."""
    if isinstance(value, str) and _QUOTED_NUMBER.fullmatch(value):
        return float(value)
    return value if isinstance(value, float) else np.nan


def _line(text: str, item: int) -> int:
    position = text.index("[") + 1
    for i in range(item + 1):
        between = _BETWEEN.match(text, position)
        position = between.end() if between else position
        if i < item:
            position = _DECODER.raw_decode(text, position)[1]
    return text.count("\n", 0, position) + 1
