"""Quotes in tab-separated text, where some writers mean them and others (GBIF) do not."""

import re

import numpy as np

from alphaquilt.reading.text.blocks import LF

OPEN_QUOTE = 'a quote (") opens here and is not closed at the end of its cell. Close or remove it.'
_TAB, _QUOTE = b'\t"'
_LINE = re.compile(rb"\n*([^\n]*)")


def escape_plain_quotes(data: bytes, width: int, at_end: bool) -> bytes:
    """Quote properly each cell that opens a quote and leaves it open, in a line that is whole.

    A last cell may really go on below, so the next line must be whole too. If that line is not
    here yet, the quote stays open.
    """
    if b'"' not in data:
        return data
    text = np.frombuffer(data, np.uint8)
    starts = np.append(0, np.flatnonzero((text == _TAB) | (text == LF))[:-1] + 1)
    starts = starts[np.bitwise_xor.reduceat(text == _QUOTE, starts) & (text[starts] == _QUOTE)]
    parts, done = [], 0
    for start in starts.tolist():
        first, last = data.rfind(b"\n", 0, start) + 1, data.index(b"\n", start)
        cell = data[start:last].partition(b"\t")[0]
        whole = data.count(b"\t", first, last) == width - 1
        if whole and start + len(cell) == last:
            below = line[1] if (line := _LINE.match(data, last)) else b""
            whole = below.count(b"\t") == width - 1 if below else at_end
        if whole:
            parts += [data[done:start], b'"', cell.replace(b'"', b'""'), b'"']
            done = start + len(cell)
    return b"".join([*parts, data[done:]])
