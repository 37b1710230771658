"""NumPy's .npy, read in slices: a memory map would count towards the job's memory."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from alphaquilt.reading.arrays import array_batch, array_heading, spans
from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.streams import is_gzip, open_bytes
from alphaquilt.reading.table import Batch, Request, Table, batch_of


@dataclass(frozen=True)
class Header:
    shape: tuple[int, ...]
    by_column: bool
    dtype: np.dtype[Any]
    offset: int

    @property
    def width(self) -> int:
        return self.shape[1] if len(self.shape) == 2 else 1

    @property
    def end(self) -> int:
        return self.offset + self.shape[0] * self.width * self.dtype.itemsize


def read_header(path: Path) -> Header:
    with open_bytes(path) as stream:
        try:
            major, _ = npy_format.read_magic(stream)
            if major == 1:
                shape, by_column, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, by_column, dtype = npy_format.read_array_header_2_0(stream)
        except (ValueError, SyntaxError, TokenError) as error:
            raise damaged(path, ".npy header", error) from None
        if major == 3 and dtype.names:
            # Version 3 is version 2 with its field names in UTF-8.
            dtype.names = tuple(key.encode("latin-1").decode() for key in dtype.names)
        return Header(shape, by_column and len(shape) == 2, dtype, stream.tell())


def read_npy(path: Path, columns: str | None) -> Table:
    header = read_header(path)
    if header.dtype.hasobject:
        raise fault(path, "it holds pickled Python objects. Save an array of floats instead.")
    heading = array_heading(path, header.shape, header.dtype, columns)
    if not is_gzip(path) and path.stat().st_size < header.end:
        raise damaged(path, "array", f"{path.stat().st_size:,} bytes of {header.end:,}")
    return Table(
        path, heading, lambda request: _batches(path, header, request), length=header.shape[0]
    )


def _batches(path: Path, header: Header, request: Request) -> Iterator[Batch]:
    count, size = header.shape[0], header.dtype.itemsize
    with open_bytes(path) as stream:

        def values(first: int, length: int) -> NDArray[Any]:
            stream.seek(header.offset + first * size)
            return _read_values(path, stream, header.dtype, length)

        for start, stop in spans(count, size * (2 if header.by_column else header.width)):
            if header.by_column:
                columns = {i: values(i * count + start, stop - start) for i in request.positions}
                yield batch_of(request, columns.__getitem__)
            else:
                rows = values(start * header.width, (stop - start) * header.width)
                yield array_batch(rows.reshape(-1, *header.shape[1:]), request)
        stream.seek(header.end)
        if stream.read(1):
            raise fault(path, "more data follows its first array. Save the points as one array.")


def _read_values(path: Path, stream: BinaryIO, dtype: np.dtype[Any], length: int) -> NDArray[Any]:
    raw = np.empty(length * dtype.itemsize, np.uint8)
    if stream.readinto(raw) != len(raw):  # type: ignore[attr-defined]
        raise damaged(path, "array", "it ends before its last row")
    return raw.view(dtype)
