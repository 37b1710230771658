"""Somewhere to put arrays down while streaming: memory first, then a nameless temporary file."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

# Gives back the rows from start to stop of an array that was put down.
Fetch = Callable[[int, int], NDArray[Any]]

_MEMORY_BYTES = 2**29


class Spool:
    """With no folder, everything stays in memory."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._held = 0
        self._file: IO[bytes] | None = None

    def put(self, array: NDArray[Any]) -> Fetch:
        if self._folder is None or self._held + array.nbytes <= _MEMORY_BYTES or not array.size:
            self._held += array.nbytes
            return lambda start, stop: array[start:stop]
        if self._file is None:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        file, (length, *shape), dtype = self._file, array.shape, array.dtype
        offset, row_bytes = file.seek(0, os.SEEK_END), array.nbytes // length
        file.write(np.ascontiguousarray(array).data)

        def fetch(start: int, stop: int) -> NDArray[Any]:
            rows = np.empty((min(stop, length) - start, *shape), dtype)
            file.seek(offset + start * row_bytes)
            if rows.size and file.readinto(rows.data) != rows.nbytes:  # type: ignore[attr-defined]
                raise OSError(f"A temporary file in {self._folder} was cut short.")
            return rows

        return fetch

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
