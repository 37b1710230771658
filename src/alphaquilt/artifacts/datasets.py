"""Arrays as HDF5 datasets, each with a checksum and only HDF5's built-in filters.

Integers and sorted bars shrink severalfold under shuffle and deflate, whose stream has its own
checksum. Other doubles hardly shrink, and get Fletcher's checksum alone.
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
from alphaquilt.artifacts.packing import interleave, packed, planes_of
from alphaquilt.numerics.sorting import run_starts

CHUNK_ROWS = 2**14
# HDF5's own zlib is quicker than finding out how a dataset this small was packed.
_SMALL_BYTES = 2**12


def write_array(group: Node, name: str, array: NDArray[Any]) -> Node:
    dataset = create(group, name, len(array), array)
    if array.size and _is_packed(name, array):
        write_chunks(dataset, 0, packed_chunks(array, len(array)))
    elif array.size:
        dataset.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(array), hdf5_types(array.dtype)[1])
    return dataset


def write_ones(group: Node, name: str, length: int) -> None:
    """HDF5 can say that every entry is 1 without storing any."""
    plan = _plan()
    plan.set_fill_value(np.ones(1, np.uint8))
    in_file = hdf5_types(np.dtype(np.uint8))[0]
    h5d.create(group, name.encode(), in_file, h5s.create_simple((length,)), plan)


def create(group: Node, name: str, length: int, like: NDArray[Any]) -> Node:
    """A dataset for this many rows like the given ones."""
    shape, plan = (length, *like.shape[1:]), _plan()
    if 0 not in shape:
        plan.set_chunk((min(length, CHUNK_ROWS), *shape[1:]))
        if _is_packed(name, like):
            plan.set_shuffle()
            plan.set_deflate(1)
        else:
            plan.set_fletcher32()
    in_file = hdf5_types(like.dtype)[0]
    return h5d.create(group, name.encode(), in_file, h5s.create_simple(shape), plan)


def _plan() -> Any:
    plan = h5p.create(h5p.DATASET_CREATE)
    plan.set_obj_track_times(False)
    return plan


def _is_packed(name: str, array: NDArray[Any]) -> bool:
    return array.dtype.kind != "f" or name == "bars"


def packed_chunks(rows: NDArray[Any], length: int) -> Iterator[bytes]:
    """Rows that begin a chunk of a dataset of this length. Any thread may pack them."""
    shape = (min(length, CHUNK_ROWS), *rows.shape[1:])
    for start in range(0, len(rows), CHUNK_ROWS):
        chunk = rows[start : start + CHUNK_ROWS]
        if chunk.shape != shape:
            chunk = np.concatenate([chunk, np.zeros_like(chunk, shape=shape)[len(chunk) :]])
        yield packed(chunk)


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
        self._chunk_shape = (min(len(self), CHUNK_ROWS), *self.shape[1:])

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
        if rows.size:
            is_small = len(self) * rows[:1].nbytes < _SMALL_BYTES
            (self._read if is_small or not self._is_ours else self._unpack)(start, rows)
        return rows

    def _read(self, start: int, rows: NDArray[Any]) -> None:
        source = target = h5s.ALL
        if len(rows) < len(self):
            source, target = self._dataset.get_space(), h5s.create_simple(rows.shape)
            source.select_hyperslab((start, 0)[: rows.ndim], rows.shape)
        self._dataset.read(target, source, rows, hdf5_types(self.dtype)[1])

    def _unpack(self, start: int, rows: NDArray[Any]) -> None:
        stop, width = start + len(rows), rows.size // len(rows)
        items = rows.reshape(-1)
        for first in range(start - start % CHUNK_ROWS, stop, CHUNK_ROWS):
            low, high = max(first, start), min(first + CHUNK_ROWS, stop)
            chunk = self._planes(first)[:, (low - first) * width : (high - first) * width]
            interleave(chunk, items[(low - start) * width : (high - start) * width])

    @functools.cached_property
    def _is_ours(self) -> bool:
        """Packed as above, and not repacked since by another program."""
        plan = self._dataset.get_create_plist()
        filters = [plan.get_filter(i)[0] for i in range(plan.get_nfilters())]
        is_packed = filters == [h5z.FILTER_SHUFFLE, h5z.FILTER_DEFLATE]
        return is_packed and plan.get_chunk() == self._chunk_shape

    def _planes(self, first: int) -> NDArray[np.uint8]:
        _, stream = self._dataset.read_direct_chunk((first, 0)[: len(self.shape)])
        return planes_of(stream, math.prod(self._chunk_shape), self.dtype.itemsize)

    def _scattered(self, index: NDArray[Any]) -> NDArray[Any]:
        wanted = index.ravel()
        rows = np.empty((len(wanted), *self.shape[1:]), self.dtype)
        order = np.argsort(wanted)
        starts = np.flatnonzero(run_starts(wanted[order] // CHUNK_ROWS))
        for places in np.split(order, starts)[1:]:
            first, last = int(wanted[places[0]]), int(wanted[places[-1]])
            rows[places] = self._range(first, last + 1)[wanted[places] - first]
        return rows.reshape(*index.shape, *self.shape[1:])
