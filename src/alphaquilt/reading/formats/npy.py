"""NumPy's .npy and .npz, read in slices: a memory map would count towards the job's memory."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import prod
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Table


def read_npy(stream: Stream, options: Options) -> Table:
    @contextmanager
    def opened() -> Iterator[_Array]:
        with stream.open() as file:
            array = _Array(stream, file)
            if array.dtype.hasobject:
                raise fault(stream, "it holds pickled Python objects. Save an array of floats.")
            yield array

    return read_tree(stream, opened, options)


def read_npz(stream: Stream, options: Options) -> Table:
    @contextmanager
    def opened() -> Iterator[dict[str, _Array]]:
        with ExitStack() as stack:
            members = {key.removesuffix(".npy"): stream.member(key) for key in stream.members()}
            arrays = {k: _Array(m, stack.enter_context(m.open())) for k, m in members.items()}
            yield {key: array for key, array in arrays.items() if not array.dtype.hasobject}

    return read_tree(stream, opened, options)


class _Array:
    """The array in an open file. Slicing reads its rows, and never unpickles."""

    def __init__(self, name: object, file: BinaryIO):
        try:
            major, _ = npy_format.read_magic(file)
            read = (
                npy_format.read_array_header_1_0 if major == 1 else npy_format.read_array_header_2_0
            )
            self.shape, self._by_column, self.dtype = read(file)
        except (ValueError, SyntaxError, TokenError, TypeError, MemoryError) as error:
            raise damaged(name, ".npy header", error) from None
        if min(self.shape, default=0) < 0 or not self.dtype.itemsize:
            raise damaged(name, ".npy header", "its shape or type is impossible")
        if major == 3 and self.dtype.names:
            # Version 3 is version 2 with its field names in UTF-8.
            self.dtype.names = tuple(key.encode("latin-1").decode() for key in self.dtype.names)
        self._name, self._file, self._offset = name, file, file.tell()

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        count, width, length = self.shape[0], prod(self.shape[1:]), rows.stop - rows.start
        if self._by_column:
            values = np.array([self._read(i * count + rows.start, length) for i in range(width)]).T
        else:
            values = self._read(rows.start * width, length * width)
        if rows.stop == count and self._file.read(1):
            raise fault(self._name, "more data follows its first array. Save the points as one.")
        return values.reshape(length, *self.shape[1:])

    def _read(self, first: int, length: int) -> NDArray[Any]:
        self._file.seek(self._offset + first * self.dtype.itemsize)
        raw = np.empty(length * self.dtype.itemsize, np.uint8)
        if self._file.readinto(raw) != len(raw):  # type: ignore[attr-defined]
            raise damaged(self._name, "array", "it ends before its last row")
        return raw.view(self.dtype)
