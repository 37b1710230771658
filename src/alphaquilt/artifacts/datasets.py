"""Arrays as HDF5 datasets, each with a checksum and only HDF5's built-in filters.

A small array lies inside its dataset's header, whose checksum covers it. A larger one is cut into
chunks, each a zlib stream with its own checksum. Integers and sorted bars shrink severalfold once
their bytes are shuffled. Other doubles hardly shrink, so their streams hold them as they are.
"""

import functools
import math
import operator
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from h5py import h5d, h5p, h5s, h5z
from numpy.typing import NDArray

from alphaquilt.artifacts.attributes import Node, hdf5_types
from alphaquilt.artifacts.header import damage_reported
from alphaquilt.artifacts.packing import inflated, interleave, packed, wrapped
from alphaquilt.numerics.arrays import columns_in_use
from alphaquilt.numerics.sorting import run_starts

# Where a chunk starts in its dataset, and its zlib stream, or the size of a gap to leave for that.
Chunk = tuple[tuple[int, ...], bytes | int]

# How the stand-in for a gap begins, as no zlib stream and nothing of HDF5's own does.
GAP = b"\0alphaquilt leaves a gap\0"

CHUNK_ROWS = 2**15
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
        # Chunks of about equal length, since the last is stored whole however little it holds.
        rows = math.ceil(len(array) / math.ceil(len(array) / CHUNK_ROWS))
        dataset = create_chunked(file, path, len(array), array, rows)
        write_chunks(dataset, packed_chunks(path, array, 0, rows))
    else:
        dataset = _create(file, path, array.shape, array.dtype, _COMPACT)
        _fill(dataset, array)
    return dataset


def overwrite(file: Node, path: str, array: NDArray[Any]) -> None:
    """A small dataset of its shape, which takes half as long as making one."""
    _fill(h5d.open(file, path.encode()), array)


def _fill(dataset: Node, array: NDArray[Any]) -> None:
    dataset.write(h5s.ALL, h5s.ALL, np.ascontiguousarray(array), hdf5_types(array.dtype)[1])


def write_ones(file: Node, path: str, length: int) -> None:
    """HDF5 can say that every entry is 1 without storing any."""
    _create(file, path, (length,), np.dtype(np.uint8), _ONES)


def create_chunked(file: Node, path: str, length: int, like: NDArray[Any], chunk_rows: int) -> Node:
    """A dataset for this many rows like the given ones."""
    plan = _plan()
    plan.set_chunk(_chunk_shape(path, like, chunk_rows))
    if _shrinks(path, like):
        plan.set_shuffle()
    plan.set_deflate(1)
    return _create(file, path, (length, *like.shape[1:]), like.dtype, plan)


def _create(file: Node, path: str, shape: tuple[int, ...], dtype: Any, plan: Any) -> Node:
    return h5d.create(file, path.encode(), hdf5_types(dtype)[0], h5s.create_simple(shape), plan)


def _shrinks(path: str, array: NDArray[Any]) -> bool:
    return array.dtype.kind != "f" or path.endswith("bars")


def _chunk_shape(path: str, like: NDArray[Any], rows: int) -> tuple[int, ...]:
    """Births are sorted, or all zero, and shrink far more quickly apart from the deaths.

    Other doubles shrink only where a whole column is 0.
    """
    is_apart = like.ndim == 2 and (
        path.endswith("bars")
        or (like.dtype.kind == "f" and 0 < columns_in_use(like) < like.shape[1])
    )
    return rows, *((1,) if is_apart else like.shape[1:])


def packed_chunks(path: str, rows: NDArray[Any], start: int, chunk_rows: int) -> Iterator[Chunk]:
    """Rows that begin a chunk, at `start` in their dataset. Any thread may pack them."""
    shape, pack = _chunk_shape(path, rows, chunk_rows), packed if _shrinks(path, rows) else wrapped
    for corner, part in _parts(rows, start, shape):
        if part.shape != shape:
            part = np.concatenate([part, np.zeros_like(part, shape=shape)[len(part) :]])
        yield corner, pack(np.ascontiguousarray(part))


def write_chunks(dataset: Node, chunks: Iterable[Chunk]) -> None:
    for corner, stream in chunks:
        dataset.write_direct_chunk(corner, _gap(stream) if isinstance(stream, int) else stream)


def _gap(size: int) -> memoryview:
    return _stand_in(size.bit_length())[:size]


@functools.cache
def _stand_in(bits: int) -> memoryview:
    return memoryview(GAP.ljust(2**bits, b"\0"))


def chunk_offsets(file: Node, path: str) -> NDArray[np.int64]:
    """Where each chunk of a dataset lies in its file, with a row for each row of chunks."""
    found: list[Any] = []
    h5d.open(file, path.encode()).chunk_iter(found.append)
    found.sort(key=operator.attrgetter("chunk_offset"))
    abreast = sum(chunk.chunk_offset[0] == 0 for chunk in found)
    return np.array([chunk.byte_offset for chunk in found], np.int64).reshape(-1, abreast)


def _parts(
    rows: NDArray[Any], start: int, shape: tuple[int, ...]
) -> Iterator[tuple[tuple[int, ...], NDArray[Any]]]:
    """The corner of each chunk that the rows from `start` meet, and a view of what lies in it."""
    for first in range(start - start % shape[0], start + len(rows), shape[0]):
        part = rows[max(first - start, 0) : first + shape[0] - start]
        if shape[1:] == rows.shape[1:]:
            yield (first, 0)[: rows.ndim], part
        else:
            yield from (((first, j), part[:, j : j + 1]) for j in range(rows.shape[1]))


class StoredArray:
    """A dataset that is read, and checked, only where it is indexed."""

    def __init__(self, dataset: Node, path: Path) -> None:
        self._dataset, self._path = dataset, path
        self.shape: tuple[int, ...] = dataset.shape
        self.dtype = dataset.dtype
        self._latest: tuple[Any, Any] = None, None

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
            (self._read if is_small or not self._packing else self._unpack)(start, rows)
        return rows

    def _read(self, start: int, rows: NDArray[Any]) -> None:
        source = target = h5s.ALL
        if len(rows) < len(self):
            source, target = self._dataset.get_space(), h5s.create_simple(rows.shape)
            source.select_hyperslab((start, 0)[: rows.ndim], rows.shape)
        self._dataset.read(target, source, rows, hdf5_types(self.dtype)[1])

    def _unpack(self, start: int, rows: NDArray[Any]) -> None:
        shape, is_shuffled = self._packing
        for corner, part in _parts(rows, start, shape):
            # The groups of a table are read in turn, and many lie in one chunk.
            known, chunk = self._latest
            if known != corner:
                _, stream = self._dataset.read_direct_chunk(corner)
                chunk = inflated(stream, math.prod(shape) * rows.itemsize)
                self._latest = corner, chunk
            skipped = max(start - corner[0], 0) * math.prod(shape[1:])
            span, items = slice(skipped, skipped + part.size), part.reshape(-1)
            if is_shuffled:
                interleave(chunk.reshape(rows.itemsize, -1)[:, span], items)
            else:
                items[:] = chunk.view(self.dtype)[span]

    @functools.cached_property
    def _packing(self) -> Any:
        """The shape of the chunks and whether they are shuffled, if they are packed as above."""
        plan = self._dataset.get_create_plist()
        filters = [plan.get_filter(i)[0] for i in range(plan.get_nfilters())]
        if filters in (_SHUFFLED, _PLAIN) and plan.get_chunk()[1:] in (self.shape[1:], (1,)):
            return plan.get_chunk(), filters == _SHUFFLED
        return None

    def _scattered(self, index: NDArray[Any]) -> NDArray[Any]:
        wanted = index.ravel()
        rows = np.empty((len(wanted), *self.shape[1:]), self.dtype)
        order = np.argsort(wanted)
        chunk_rows = self._packing[0][0] if self._packing else CHUNK_ROWS
        starts = np.flatnonzero(run_starts(wanted[order] // chunk_rows))
        for places in np.split(order, starts)[1:]:
            first, last = int(wanted[places[0]]), int(wanted[places[-1]])
            rows[places] = self.rows(first, last + 1)[wanted[places] - first]
        return rows.reshape(*index.shape, *self.shape[1:])
