"""Text in any encoding and with any line ends, as blocks of whole lines that end in LF."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.streams import Stream, check_held

BLOCK_BYTES = 1 << 22
MAX_LINE_BYTES = 1 << 22
LF = ord("\n")
# Among more code pages, one micro sign in a table of numbers is taken for Chinese or Thai.
_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
_FIRST_BYTES, _SAMPLE_BYTES = 256, 1 << 16


@dataclass(frozen=True)
class Block:
    data: bytes
    first_line: int

    def lines(self) -> Iterator[tuple[int, bytes]]:
        """The number and text of each line that is not empty. Too slow for the main path."""
        for number, match in enumerate(re.finditer(rb"([^\n]*)\n", self.data), self.first_line):
            if match[1]:
                yield number, match[1]

    def row_lines(self) -> NDArray[np.intp]:
        """The numbers of the lines that are not empty."""
        return self.first_line + np.flatnonzero(np.diff(line_ends(self.data), prepend=-1) > 1)

    def has_rows(self, count: int) -> bool:
        """Whether so many lines were read as rows that none was taken for part of another."""
        lines = np.count_nonzero(np.frombuffer(self.data, np.uint8) == LF)
        return count == lines or count == len(self.row_lines())

    def line_at(self, offset: int) -> int:
        return self.first_line + self.data.count(b"\n", 0, offset)

    def before(self, line: int) -> "Block":
        return Block(self.data[: self._offset(line)], self.first_line)

    def since(self, line: int) -> "Block":
        return Block(self.data[self._offset(line) :], max(line, self.first_line))

    def _offset(self, line: int) -> int:
        if line <= self.first_line:
            return 0
        return int(line_ends(self.data)[: line - self.first_line][-1]) + 1


def line_ends(data: bytes) -> NDArray[np.intp]:
    return np.flatnonzero(np.frombuffer(data, np.uint8) == LF)


def encoding_of(text: bytes) -> str:
    """Of text that begins with these bytes. Plain ASCII is not worth the library's import."""
    if (start := _first_sign(text)) is None:
        return "utf-8"
    import chardet

    found = chardet.detect(text[start:], include_encodings=_ENCODINGS, max_bytes=_SAMPLE_BYTES)
    return codecs.lookup(found["encoding"] or "utf-8").name


def _first_sign(text: bytes) -> int | None:
    """Where the text stops being plain ASCII, which may be long after the sample would end."""
    if b"\0" in text[:_FIRST_BYTES]:
        return 0
    return None if text.isascii() else int((np.frombuffer(text, np.uint8) > 127).argmax())


def _as_utf8(stream: Stream) -> Iterator[bytes]:
    with stream.open() as file:
        piece = file.read(max(BLOCK_BYTES, _FIRST_BYTES))
        is_wide = b"\0" in piece[:_FIRST_BYTES]
        while piece and piece.isascii() and not is_wide:
            yield piece
            piece = file.read(BLOCK_BYTES)
        piece += file.read(_SAMPLE_BYTES if piece else 0)
        encoding = encoding_of(piece)
        if encoding.startswith("utf-8"):
            yield piece.removeprefix(codecs.BOM_UTF8)
            yield from iter(lambda: file.read(BLOCK_BYTES), b"")
            return
        decoder = codecs.getincrementaldecoder(encoding)(
            "strict" if is_wide else "backslashreplace"
        )
        try:
            while piece:
                yield decoder.decode(piece).encode()
                piece = file.read(BLOCK_BYTES)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            raise damaged(stream, f"{encoding.upper()} text", error.reason) from None


def _whole_lines(stream: Stream, share: Share) -> Iterator[bytes]:
    """The lines that start in a share of the bytes."""

    def line_start(file: BinaryIO, offset: int) -> int:
        if offset:
            file.seek(offset - 1)
            if len(file.readline(MAX_LINE_BYTES)) == MAX_LINE_BYTES:
                raise not_shared(stream)
        return offset and file.tell()

    with stream.open() as file:
        if not encoding_of(file.read(_FIRST_BYTES)).startswith("utf-8"):
            raise not_shared(stream)
        span = share.of(file.seek(0, os.SEEK_END))
        start, stop = line_start(file, span.start), line_start(file, span.stop)
        file.seek(start)
        for offset in range(start, stop, BLOCK_BYTES):
            piece = file.read(min(BLOCK_BYTES, stop - offset))
            if not encoding_of(piece).startswith("utf-8"):
                raise not_shared(stream)
            yield piece if offset else piece.removeprefix(codecs.BOM_UTF8)


def not_shared(stream: Stream) -> AlphaquiltError:
    return fault(stream, "it cannot be read in shares. Read it whole.")


def read_pieces(stream: Stream, share: Share = WHOLE) -> Iterator[bytes]:
    """The text with LF for every line end, cut anywhere."""
    after_cr = False
    pieces = _as_utf8(stream) if share == WHOLE else _whole_lines(stream, share)
    for piece in filter(None, pieces):
        text = piece.removeprefix(b"\n") if after_cr else piece
        after_cr = piece.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def whole_text(stream: Stream, kind: str) -> bytes:
    """In UTF-8, for a library that takes nothing less. `kind` names it in a message."""
    text = bytearray()
    for piece in read_pieces(stream):
        text += piece
        check_held(stream, kind, len(text), "Save a part of it.")
    return bytes(text)


def read_blocks(stream: Stream, first_line: int = 1, share: Share = WHOLE) -> Iterator[Block]:
    """The file from `first_line` on, which must lie in the first share. Others count from 1."""
    line, rest, first_line = 1, b"", 1 if share.part else first_line
    for piece in read_pieces(stream, share):
        end = piece.find(b"\n")
        if len(rest) + (len(piece) if end < 0 else end) > MAX_LINE_BYTES:
            limit = f"the line is longer than the limit of {MAX_LINE_BYTES >> 20} MiB"
            raise fault(stream, f"{limit}. Give a text file with one point a line.", line)
        if end < 0:
            rest += piece
            continue
        cut = piece.rfind(b"\n") + 1
        block, rest = Block(rest + memoryview(piece)[:cut], line), piece[cut:]
        line += int(np.count_nonzero(np.frombuffer(piece, np.uint8) == LF))
        if line > first_line:
            yield block.since(first_line)
    if rest and line >= first_line:
        yield Block(rest + b"\n", line)
    if line <= first_line and share != WHOLE and not share.part:
        raise not_shared(stream)
