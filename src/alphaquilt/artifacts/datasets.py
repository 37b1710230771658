"""Arrays as HDF5 datasets, each with a checksum and only HDF5's built-in filters.

Integers and sorted bars shrink severalfold under shuffle and deflate, whose stream has its own
checksum. Their chunks are packed and unpacked here with ISA-L, which is several times quicker than
the zlib inside HDF5; any HDF5 reader opens them all the same. Other doubles hardly shrink, and
get Fletcher's checksum alone.
"""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from alphaquilt.artifacts.header import damage_reported
from alphaquilt.sorting import run_starts

_CHUNK_ROWS = 2**14


class Appender:
    """Writes a dataset from its consecutive parts."""

    def __init__(self, group: h5py.Group, name: str, like: NDArray[Any]) -> None:
        self._group, self._name = group, name
        self._is_packed = like.dtype.kind != "f" or name == "bars"
        self._dataset: h5py.Dataset | None = None
        self._waiting = like[:0]
        self._written = 0

    def append(self, rows: NDArray[Any]) -> None:
        if 0 in rows.shape[1:]:
            self._waiting = np.concatenate([self._waiting, rows])
            return
        if len(self._waiting):
            missing = _CHUNK_ROWS - len(self._waiting)
            self._waiting, rows = np.concatenate([self._waiting, rows[:missing]]), rows[missing:]
            if len(self._waiting) < _CHUNK_ROWS:
                return
            self._write(self._waiting)
        whole = len(rows) - len(rows) % _CHUNK_ROWS
        if whole:
            self._write(rows[:whole])
        self._waiting = rows[whole:].copy()

    def finish(self) -> h5py.Dataset:
        if self._dataset is None:
            self._dataset = self._create(self._waiting.shape, self._waiting.shape)
            if self._waiting.size:
                self._write_chunks(self._waiting)
        elif len(self._waiting):
            self._write(self._waiting)
        return self._dataset

    def _create(self, shape: tuple[int, ...], largest: tuple[int | None, ...]) -> h5py.Dataset:
        options: dict[str, Any] = {"fletcher32": True}
        if self._is_packed:
            options = {"shuffle": True, "compression": "gzip", "compression_opts": 1}
        options |= {"chunks": shape, "maxshape": largest}
        dtype = self._waiting.dtype
        return self._group.create_dataset(
            self._name, shape, dtype, **({} if 0 in shape else options)
        )

    def _write(self, rows: NDArray[Any]) -> None:
        if self._dataset is None:
            self._dataset = self._create((_CHUNK_ROWS, *rows.shape[1:]), (None, *rows.shape[1:]))
        self._dataset.resize(self._written + len(rows), axis=0)
        self._write_chunks(rows)

    def _write_chunks(self, rows: NDArray[Any]) -> None:
        assert self._dataset is not None
        if not self._is_packed:
            self._dataset[self._written :] = rows
        else:
            shape = self._dataset.chunks
            for start in range(0, len(rows), shape[0]):
                corner = (self._written + start, 0)[: rows.ndim]
                chunk = _packed(rows[start : start + shape[0]], shape)
                self._dataset.id.write_direct_chunk(corner, chunk)
        self._written += len(rows)


def _packed(rows: NDArray[Any], shape: tuple[int, ...]) -> bytes:
    chunk = np.ascontiguousarray(rows)
    if chunk.shape != shape:
        chunk = np.zeros(shape, rows.dtype)
        chunk[: len(rows)] = rows
    planes = chunk.reshape(-1, 1).view(np.uint8).T.copy()
    return isal_zlib.compress(planes.data, 1)


class StoredArray:
    """A dataset that is read, and checked, only where it is indexed."""

    def __init__(self, dataset: h5py.Dataset, path: Path) -> None:
        self._dataset, self._path = dataset, path
        self.shape: tuple[int, ...] = dataset.shape
        self.dtype = dataset.dtype

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, index: Any) -> Any:
        """By a row, a range of rows or an array of rows."""
        with damage_reported(self._path):
            if isinstance(index, slice):
                start, stop, step = index.indices(len(self))
                return self._range(start, max(start, stop))[::step]
            if isinstance(index, np.ndarray):
                return self._scattered(index)
            row = range(len(self))[index]
            return self._range(row, row + 1)[0]

    def _range(self, start: int, stop: int) -> NDArray[Any]:
        rows = np.empty((stop - start, *self.shape[1:]), self.dtype)
        if not rows.size:
            return rows
        if len(self) < _CHUNK_ROWS or not self._is_ours():
            self._dataset.read_direct(rows, np.s_[start:stop])
            return rows
        planes = rows.reshape(-1, 1).view(np.uint8)
        width = rows.size // len(rows)
        for first in range(start - start % _CHUNK_ROWS, stop, _CHUNK_ROWS):
            low, high = max(first, start), min(first + _CHUNK_ROWS, stop)
            chunk = self._planes(first)[:, (low - first) * width : (high - first) * width]
            target = planes[(low - start) * width : (high - start) * width]
            for byte, plane in enumerate(chunk):
                target[:, byte] = plane
        return rows

    def _is_ours(self) -> bool:
        """Packed as above, and not repacked since by another program."""
        plan = self._dataset.id.get_create_plist()
        filters = [plan.get_filter(i)[0] for i in range(plan.get_nfilters())]
        packed = filters == [h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE]
        return packed and plan.get_chunk() == (_CHUNK_ROWS, *self.shape[1:])

    def _planes(self, first: int) -> NDArray[np.uint8]:
        _, packed = self._dataset.id.read_direct_chunk((first, 0)[: len(self.shape)])
        size = _CHUNK_ROWS * int(np.prod(self.shape[1:]))
        try:
            planes = isal_zlib.decompress(packed, bufsize=size * self.dtype.itemsize)
        except isal_zlib.error as error:  # type: ignore[misc]
            raise OSError(str(error)) from error
        return np.frombuffer(planes, np.uint8).reshape(self.dtype.itemsize, size)

    def _scattered(self, index: NDArray[Any]) -> NDArray[Any]:
        wanted = index.ravel()
        rows = np.empty((len(wanted), *self.shape[1:]), self.dtype)
        order = np.argsort(wanted)
        starts = np.flatnonzero(run_starts(wanted[order] // _CHUNK_ROWS))
        for places in np.split(order, starts)[1:]:
            first, last = int(wanted[places[0]]), int(wanted[places[-1]])
            rows[places] = self._range(first, last + 1)[wanted[places] - first]
        return rows.reshape(*index.shape, *self.shape[1:])
