"""Somewhere to put arrays down while streaming: memory first, then a temporary file."""

import math
import os
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.numerics.arrays import columns_in_use

# Gives back the rows from start to stop of an array that was put down.
Fetch = Callable[[int, int], NDArray[Any]]

_MEMORY_BYTES = 2**29


class Spool:
    """With no folder, everything stays in memory. Any thread may put and fetch."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._held = self._stored = 0
        self._file: IO[bytes] | None = None

    def put(self, array: NDArray[Any]) -> Fetch:
        with self._lock:
            if self._folder is None or self._held + array.nbytes <= _MEMORY_BYTES or not array.size:
                self._held += array.nbytes
                return lambda start, stop: array[start:stop]
            if self._file is None:
                self._folder.mkdir(parents=True, exist_ok=True)
                self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        return self._append(self._file, array)

    def _append(self, file: IO[bytes], array: NDArray[Any]) -> "_Stored":
        array = np.ascontiguousarray(array)
        width = array.itemsize * columns_in_use(array)
        with self._lock:
            offset, self._stored = self._stored, self._stored + width * len(array)
        if width:
            _transfer(os.pwritev, file.fileno(), np.ascontiguousarray(_heads(array, width)), offset)
        return _Stored(file.name, offset, array.shape, array.dtype, width)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()


class SharedSpool(Spool):
    """All goes to a new file with a name, so a `Fetch` can be pickled for another process."""

    def __init__(self, path: Path) -> None:
        super().__init__(path.parent)
        self._file: IO[bytes] = path.open("xb")

    def put(self, array: NDArray[Any]) -> Fetch:
        return self._append(self._file, array)


@dataclass(frozen=True, slots=True)
class _Stored:
    file: str | int  # a nameless one goes by its descriptor
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    width: int  # the bytes of each row that are in the file. The others are 0

    def __call__(self, start: int, stop: int) -> NDArray[Any]:
        shape = min(stop, self.shape[0]) - start, *self.shape[1:]
        is_whole = self.width == self.dtype.itemsize * math.prod(shape[1:])
        rows = np.empty(shape, self.dtype) if is_whole else np.zeros(shape, self.dtype)
        if rows.size and self.width:
            heads = rows if is_whole else np.empty(len(rows), f"V{self.width}")
            with open(self.file, "rb", 0, closefd=isinstance(self.file, str)) as file:
                _transfer(os.preadv, file.fileno(), heads, self.offset + start * self.width)
            if not is_whole:
                _heads(rows, self.width)[:] = heads
        return rows


def _heads(table: NDArray[Any], width: int) -> NDArray[Any]:
    """The first bytes of each row as one item, which NumPy copies far more quickly than a row."""
    return np.ndarray(len(table), f"V{width}", table, strides=table.nbytes // len(table))


def _transfer(call: Callable[..., int], file: int, array: NDArray[Any], offset: int) -> None:
    """The system may move fewer bytes at a time than it is asked to."""
    remaining = array.reshape(-1).view(np.uint8)
    while len(remaining):
        moved = call(file, [remaining], offset)
        if not moved:
            raise OSError("a temporary file was cut short")
        remaining, offset = remaining[moved:], offset + moved
