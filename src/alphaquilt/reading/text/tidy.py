"""Rewrite a block so that each line is one row or empty. Every line keeps its number."""

import re
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.text.blocks import LF
from alphaquilt.reading.text.cells import COMMENT

SPACE, QUOTE = ord(" "), ord('"')
# Starting at the LF, not at ^, lets the regex engine skip from line to line.
_COMMENT_LINE = re.compile(rf"\n *+((?:{COMMENT})[^\n]*)".encode())


def squeeze_spaces(data: bytes) -> bytes:
    """One space between cells, and none at either end of a line."""
    text = np.frombuffer(data.replace(b"\t", b" "), np.uint8)
    space = text == SPACE
    gap = space | (text == LF)
    spare = space & np.append(gap[1:], True)
    if spare.any():
        text = text[~spare]
        space = text == SPACE
    leading = space & np.append(True, text[:-1] == LF)
    return (text[~leading] if leading.any() else text).tobytes()


def blank_comments(data: bytes, inspect: Callable[[bytes, int], None]) -> bytes:
    """Empty the comment lines, after showing each, with its offset, to `inspect`."""
    if b"#" not in data and b"`" not in data:
        return data

    def blank(match: re.Match[bytes]) -> bytes:
        inspect(match[1], match.start())
        return b"\n"

    return _COMMENT_LINE.sub(blank, b"\n" + data)[1:]


def blank_empty_rows(data: bytes, separator: str) -> bytes:
    """Empty the lines that hold only blanks, separators and empty quotes."""
    pattern = rf'\n(?:[ \t\x1a{re.escape(separator)}]|"")++(?=\n)'
    return re.sub(pattern.encode(), b"\n", b"\n" + data)[1:]


@cache
def _row_pattern(separator: str) -> re.Pattern[bytes]:
    mark = re.escape(separator)
    padding = "" if separator == " " else " *"
    cell = rf'(?:"(?:[^"]++|"")*+"{padding}|(?!")[^{mark}\n]*+)'
    return re.compile(rf" *(?:{COMMENT})[^\n]*\n|{cell}(?:{mark}{cell})*+\n".encode())


def join_quoted(
    data: bytes, separator: str, is_sound: Callable[[bytes], bool] = lambda row: True
) -> tuple[bytes, bytes]:
    """Put each row with line breaks in its quoted cells on its first line.

    Returns the text up to the first row whose quote is not closed, and the text from there on.
    A row of several lines that fails `is_sound` counts as not closed.
    """
    if b'"' not in data:
        return data, b""
    marks = _marks(data)
    if (np.frombuffer(data, np.uint8)[marks - 1] == SPACE).any():
        data = data.replace(f'{separator} "'.encode(), f'{separator}"'.encode())
        marks = _marks(data)
    parts: list[bytes] = []
    done = 0
    for start in _odd_lines(data, marks):
        if start < done:
            continue
        row = _row_pattern(separator).match(data, start)
        breaks = row[0].count(b"\n") if row else 0
        if row is None or (breaks > 1 and not is_sound(row[0])):
            return b"".join([*parts, data[done:start]]), data[start:]
        parts += [data[done:start], row[0][:-1].replace(b"\n", b" "), b"\n" * breaks]
        done = row.end()
    return b"".join([*parts, data[done:]]), b""


def _marks(data: bytes) -> NDArray[np.intp]:
    """The offsets of the quotes and the line ends."""
    text = np.frombuffer(data, np.uint8)
    return np.flatnonzero((text == QUOTE) | (text == LF))


def _odd_lines(data: bytes, marks: NDArray[np.intp]) -> list[int]:
    """The offsets of the lines with an odd number of quotes."""
    ends = np.flatnonzero(np.frombuffer(data, np.uint8)[marks] == LF)
    odd = np.flatnonzero(np.diff(ends, prepend=-1) & 1 == 0)
    return np.where(odd, marks[ends[odd - 1]] + 1, 0).tolist()
