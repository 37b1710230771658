"""Arrays as HDF5 datasets, each with a checksum and only HDF5's built-in filters.

A small array lies inside its dataset's header, whose checksum covers it. A larger one is cut into
chunks, each a zlib stream with its own checksum. Integers and sorted bars shrink severalfold once
their bytes are shuffled. Other doubles hardly shrink, so their streams hold them as they are.
"""

import functools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from h5py import h5d, h5p, h5s, h5z
from numpy.typing import NDArray

from alphaquilt.artifacts.attributes import Node, hdf5_types
from alphaquilt.artifacts.header import damage_reported
from alphaquilt.artifacts.packing import inflated, interleave, packed, wrapped
from alphaquilt.numerics.sorting import run_starts

CHUNK_ROWS = 2**14
_SMALL_BYTES = 2**14
_SHUFFLED, _PLAIN = [h5z.FILTER_SHUFFLE, h5z.FILTER_DEFLATE], [h5z.FILTER_DEFLATE]


def _plan() -> Any:
    plan = h5p.create(h5p.DATASET_CREATE)
    plan.set_obj_track_times(False)
    return plan


_COMPACT, _ONES = _plan(), _plan()
_COMPACT.set_layout(h5d.COMPACT)
_ONES.set_fill_value(np.ones(1, np.uint8))


def write_array(file: Node, path: str, array: NDArray[Any]) -> Node:
    if array.nbytes > _SMALL_BYTES:
        dataset = create_chunked(file, path, len(array), array)
        write_chunks(dataset, 0, packed_chunks(path, array, len(array)))
    else:
        dataset = _create(file, path, array.shape, array.dtype, _COMPACT)
        dataset.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(array), hdf5_types(array.dtype)[1])
    return dataset


def write_ones(file: Node, path: str, length: int) -> None:
    """HDF5 can say that every entry is 1 without storing any."""
    _create(file, path, (length,), np.dtype(np.uint8), _ONES)


def create_chunked(file: Node, path: str, length: int, like: NDArray[Any]) -> Node:
    """A dataset for this many rows like the given ones."""
    plan = _plan()
    plan.set_chunk((min(length, CHUNK_ROWS), *like.shape[1:]))
    if _shrinks(path, like):
        plan.set_shuffle()
    plan.set_deflate(1)
    return _create(file, path, (length, *like.shape[1:]), like.dtype, plan)


def _create(file: Node, path: str, shape: tuple[int, ...], dtype: Any, plan: Any) -> Node:
    return h5d.create(file, path.encode(), hdf5_types(dtype)[0], h5s.create_simple(shape), plan)


def _shrinks(path: str, array: NDArray[Any]) -> bool:
    return array.dtype.kind != "f" or path.endswith("bars")


def packed_chunks(path: str, rows: NDArray[Any], length: int) -> Iterator[bytes]:
    """Rows that begin a chunk of a dataset of this length. Any thread may pack them."""
    shape = (min(length, CHUNK_ROWS), *rows.shape[1:])
    pack = packed if _shrinks(path, rows) else wrapped
    for start in range(0, len(rows), CHUNK_ROWS):
        chunk = rows[start : start + CHUNK_ROWS]
        if chunk.shape != shape:
            chunk = np.concatenate([chunk, np.zeros_like(chunk, shape=shape)[len(chunk) :]])
        yield pack(np.ascontiguousarray(chunk))


def write_chunks(dataset: Node, start: int, chunks: Iterable[bytes]) -> None:
    rank = dataset.rank
    for i, chunk in enumerate(chunks):
        dataset.write_direct_chunk((start + i * CHUNK_ROWS, 0)[:rank], chunk)


class StoredArray:
    """A dataset that is read, and checked, only where it is indexed."""

    def __init__(self, dataset: Node, path: Path) -> None:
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
                return self.rows(start, max(start, stop))[::step]
            if isinstance(index, np.ndarray):
                return self._scattered(index)
            row = range(len(self))[index]
            return self.rows(row, row + 1)[0]

    def rows(self, start: int, stop: int) -> NDArray[Any]:
        """Unlike indexing, this leaves it to the caller to report damage."""
        rows = np.empty((stop - start, *self.shape[1:]), self.dtype)
        if rows.size:
            is_small = len(self) * rows.strides[0] <= _SMALL_BYTES
            is_ours = not is_small and self._filters in (_SHUFFLED, _PLAIN)
            (self._unpack if is_ours else self._read)(start, rows)
        return rows

    def _read(self, start: int, rows: NDArray[Any]) -> None:
        source = target = h5s.ALL
        if len(rows) < len(self):
            source, target = self._dataset.get_space(), h5s.create_simple(rows.shape)
            source.select_hyperslab((start, 0)[: rows.ndim], rows.shape)
        self._dataset.read(target, source, rows, hdf5_types(self.dtype)[1])

    def _unpack(self, start: int, rows: NDArray[Any]) -> None:
        stop, width = start + len(rows), rows.size // len(rows)
        items, size = rows.reshape(-1), math.prod(self._chunk_shape) * rows.itemsize
        for first in range(start - start % CHUNK_ROWS, stop, CHUNK_ROWS):
            low, high = max(first, start), min(first + CHUNK_ROWS, stop)
            source = slice((low - first) * width, (high - first) * width)
            target = items[(low - start) * width : (high - start) * width]
            _, stream = self._dataset.read_direct_chunk((first, 0)[: rows.ndim])
            chunk = inflated(stream, size)
            if self._filters == _SHUFFLED:
                interleave(chunk.reshape(rows.itemsize, -1)[:, source], target)
            else:
                target[:] = chunk.view(self.dtype)[source]

    @property
    def _chunk_shape(self) -> tuple[int, ...]:
        return (min(len(self), CHUNK_ROWS), *self.shape[1:])

    @functools.cached_property
    def _filters(self) -> list[int]:
        """None at all if the chunks are not ours, as when another program has repacked them."""
        plan = self._dataset.get_create_plist()
        filters = [plan.get_filter(i)[0] for i in range(plan.get_nfilters())]
        return filters if filters and plan.get_chunk() == self._chunk_shape else []

    def _scattered(self, index: NDArray[Any]) -> NDArray[Any]:
        wanted = index.ravel()
        rows = np.empty((len(wanted), *self.shape[1:]), self.dtype)
        order = np.argsort(wanted)
        starts = np.flatnonzero(run_starts(wanted[order] // CHUNK_ROWS))
        for places in np.split(order, starts)[1:]:
            first, last = int(wanted[places[0]]), int(wanted[places[-1]])
            rows[places] = self.rows(first, last + 1)[wanted[places] - first]
        return rows.reshape(*index.shape, *self.shape[1:])
