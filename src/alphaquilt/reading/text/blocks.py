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
from alphaquilt.reading.streams import Stream

BLOCK_BYTES = 1 << 22
MAX_LINE_BYTES = 1 << 22
LF = ord("\n")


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


def encoding_of(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # Without a mark, UTF-16 shows in every other byte being zero.
    even, odd = head[0:256:2], head[1:256:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) and 0 not in letters:
            return encoding
    return "utf-8-sig"


def _ascii_compatible(stream: Stream) -> Iterator[bytes]:
    with stream.open() as file:
        piece = file.read(BLOCK_BYTES)
        encoding = encoding_of(piece)
        if encoding == "utf-8-sig":
            yield piece.removeprefix(codecs.BOM_UTF8)
            yield from iter(lambda: file.read(BLOCK_BYTES), b"")
            return
        decoder = codecs.getincrementaldecoder(encoding)()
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
        if encoding_of(file.read(256)) != "utf-8-sig":
            raise not_shared(stream)
        span = share.of(file.seek(0, os.SEEK_END))
        start, stop = line_start(file, span.start), line_start(file, span.stop)
        file.seek(start)
        for offset in range(start, stop, BLOCK_BYTES):
            piece = file.read(min(BLOCK_BYTES, stop - offset))
            yield piece if offset else piece.removeprefix(codecs.BOM_UTF8)


def not_shared(stream: Stream) -> AlphaquiltError:
    return fault(stream, "it cannot be read in shares. Read it whole.")


def read_pieces(stream: Stream, share: Share = WHOLE) -> Iterator[bytes]:
    """The text with LF for every line end, cut anywhere."""
    after_cr = False
    pieces = _ascii_compatible(stream) if share == WHOLE else _whole_lines(stream, share)
    for piece in filter(None, pieces):
        text = piece.removeprefix(b"\n") if after_cr else piece
        after_cr = piece.endswith(b"\r")
        yield text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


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
