"""Somewhere to put arrays down while streaming: memory first, then a nameless temporary file."""

import os
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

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
            offset, self._stored = self._stored, self._stored + array.nbytes
        file, (length, *shape), dtype = self._file.fileno(), array.shape, array.dtype
        row_bytes = array.nbytes // length
        self._transfer(os.pwritev, file, np.ascontiguousarray(array), offset)

        def fetch(start: int, stop: int) -> NDArray[Any]:
            rows = np.empty((min(stop, length) - start, *shape), dtype)
            self._transfer(os.preadv, file, rows, offset + start * row_bytes)
            return rows

        return fetch

    def _transfer(
        self, call: Callable[..., int], file: int, array: NDArray[Any], offset: int
    ) -> None:
        """The system may move fewer bytes at a time than it is asked to."""
        remaining = array.reshape(-1).view(np.uint8)
        while len(remaining):
            moved = call(file, [remaining], offset)
            if not moved:
                raise OSError(f"A temporary file in {self._folder} was cut short.")
            remaining, offset = remaining[moved:], offset + moved

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
