"""Compressed streams that follow each other in one file.

Python's own files for bzip2, xz and zstd take what they cannot read after a first stream for
rubbish, and end there in silence.
"""

import io
from collections.abc import Callable
from typing import Any, BinaryIO

_PIECE_BYTES = 1 << 13


class Concatenated(io.RawIOBase):
    """`start` gives a new decompressor. Only zeros, with which xz pads, may lie between streams."""

    def __init__(self, file: BinaryIO, start: Callable[[], Any]):
        self._file, self._start = file, start
        self._stream, self._position = start(), 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = b""
        while not data:
            packed = b""
            if self._stream.eof:
                packed = self._stream.unused_data.lstrip(b"\0")
                while not packed and (piece := self._file.read(_PIECE_BYTES)):
                    packed = piece.lstrip(b"\0")
                if not packed:
                    return 0
                self._stream = self._start()
            elif self._stream.needs_input and not (packed := self._file.read(_PIECE_BYTES)):
                raise EOFError("it ends before its end mark")
            data = self._stream.decompress(packed, len(buffer))
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if whence == io.SEEK_END:
            while self.read(1 << 20):
                pass
        offset += 0 if whence == io.SEEK_SET else self._position
        if offset < self._position:
            self._file.seek(0)
            self._stream, self._position = self._start(), 0
        while self._position < offset and self.read(min(offset - self._position, 1 << 20)):
            pass
        return self._position
