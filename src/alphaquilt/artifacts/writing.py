"""Writing a record as an HDF5 file.

HDF5 takes as long over a group or an empty dataset as over ten kilobytes of data. So a file starts
as a copy of its skeleton, which holds all that is likely to be the same in the next file too.
"""

import dataclasses
import functools
import io
import json
import math
import shutil
from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from time import perf_counter
from typing import IO, Any, NamedTuple

import h5py
import numpy as np
from h5py import h5a, h5f, h5fd, h5g, h5i, h5p
from numpy.typing import NDArray

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts import datasets
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.attributes import Node, set_attribute
from alphaquilt.artifacts.files import SCALARS, described_fields
from alphaquilt.artifacts.header import Header, Parts, peak_bytes, read_header
from alphaquilt.numerics.parallel import WHOLE, Share, Sliced, streamed

# A function that adds something to a file, and its arguments after the file.
Step = tuple[Any, ...]
# Some consecutive rows of each array of a record, as packed chunks or else as they are.
Piece = dict[str, Any]

# With more attributes than its limit, a group gets a heap and a tree for them.
_MOST_ATTRIBUTES = 64
PAGE = 4096
_SMALL_FILE = 2**21
# The fields of a header that many files share.
_ALIKE = ("stage", "format_version", "version", "units")
# And so do texts as short as "x".
_SHORT = 3
# Outside groups, so short an array tends to have one shape, as in a list of ten holes.
_FEW_ITEMS = 32


class Packed(NamedTuple):
    """A `Sliced` record, or a share of its rows, ready to be appended to a file."""

    record_type: type
    length: int
    chunked: dict[str, NDArray[Any]]  # the arrays that come in chunks, each with no rows
    pieces: Generator[Piece, None, None]


class _WithGaps(io.BufferedRandom):
    def write(self, data: Any) -> int:
        if bytes(memoryview(data)[: len(datasets.GAP)]) != datasets.GAP:
            return super().write(data)
        self.seek(len(data), io.SEEK_CUR)
        return len(data)


def write(path: Path, record: Any, header: Header) -> None:
    started = perf_counter()
    steps = [*_steps(record, ""), *_header_steps(header)]
    skeleton = _skeleton(tuple(step for in_skeleton, step in steps if in_skeleton))
    others = [step for in_skeleton, step in steps if not in_skeleton]
    is_small = sum(map(_size, others)) < _SMALL_FILE
    with (_in_memory if is_small else _starting_from)(io.BytesIO(skeleton), path) as file:
        _take(file, others)
        set_attribute(file, "seconds", header.seconds + perf_counter() - started)
        set_attribute(file, "peak_bytes", peak_bytes())


def amend_settings(path: Path, changes: dict[str, Any]) -> None:
    """Replace the file by a copy whose header has these settings changed."""
    settings = read_header(path).settings | changes
    with path.open("rb") as image, _starting_from(image, path) as file:
        h5a.delete(file, b"settings")
        set_attribute(file, "settings", json.dumps(settings))


def put_in_place(finished: Path, path: Path, parts: Parts) -> None:
    """A file whose gaps are filled learns what its parts cost, and takes its name."""
    started = perf_counter()
    with whole_file(path, wait_for_disk=False) as draft:
        finished.replace(draft)
        with (
            draft.open("r+b") as raw,
            h5py.File(h5f.open(bytes(draft), h5f.ACC_RDWR, _access(raw))) as file,
        ):
            set_attribute(file.id, "parts", json.dumps(parts))
            # Those of the layout are among the parts'.
            file.attrs.modify("seconds", perf_counter() - started)
            file.attrs.modify("peak_bytes", peak_bytes())


@contextmanager
def _starting_from(image: IO[bytes], path: Path) -> Iterator[Node]:
    """A copy of the image to add to, which takes the path's name once that is done."""
    # Checksums expose whatever a power cut leaves unwritten, so no job need wait for the disk.
    with whole_file(path, wait_for_disk=False) as draft, _WithGaps(io.FileIO(draft, "w+")) as raw:
        shutil.copyfileobj(image, raw)
        with h5py.File(h5f.open(bytes(draft), h5f.ACC_RDWR, _access(raw))) as file:
            yield file.id


@contextmanager
def _in_memory(image: io.BytesIO, path: Path) -> Iterator[Node]:
    """Likewise, with one write to the disk in place of HDF5's many small ones."""
    with whole_file(path, wait_for_disk=False) as draft:
        file = h5f.open(bytes(draft), h5f.ACC_RDWR, _access(image))
        yield file
        # This closes it. h5py's own way first looks through every handle that it has.
        h5i.dec_ref(file)
        draft.write_bytes(image.getbuffer())


def _size(step: Step) -> float:
    return math.inf if step[0] is _write_sliced else getattr(step[-1], "nbytes", 0)


@functools.lru_cache(maxsize=64)
def _skeleton(steps: tuple[Step, ...]) -> bytes:
    image, plan = io.BytesIO(), h5p.create(h5p.FILE_CREATE)
    plan.set_obj_track_times(False)
    plan.set_attr_phase_change(_MOST_ATTRIBUTES, _MOST_ATTRIBUTES)
    with h5py.File(h5f.create(repr(image).encode(), h5f.ACC_TRUNC, plan, _access(image))) as file:
        _take(file.id, steps)
    return image.getvalue()


def _access(raw: IO[bytes]) -> Any:
    plan = h5p.create(h5p.FILE_ACCESS)
    # From 1.10 on, HDF5 checksums its own structure too.
    plan.set_libver_bounds(h5f.LIBVER_V110, h5f.LIBVER_V110)
    # Text lies in heaps of a page, with no checksum. HDF5 refuses a blank heap, but never returns
    # from one that is partly blank, so none may straddle two pages of the disk.
    plan.set_alignment(PAGE, PAGE)
    plan.set_fclose_degree(h5f.CLOSE_STRONG)
    # Through a Python file, a full disk is an ordinary exception, which HDF5's own driver
    # raises again from every object that it then fails to close.
    plan.set_fileobj_driver(h5fd.fileobj_driver, raw)
    return plan


def _take(file: Node, steps: Sequence[Step]) -> None:
    for function, *arguments in steps:
        function(file, *arguments)


def _header_steps(header: Header) -> Iterator[tuple[bool, Step]]:
    for name, value in vars(header).items():
        if value is not None and name not in ("seconds", "peak_bytes"):
            step = set_attribute, name, json.dumps(value) if isinstance(value, dict) else value
            yield name in _ALIKE or not value, step


def _steps(record: Any, prefix: str) -> Iterator[tuple[bool, Step]]:
    """Each step that writes the record, and whether it belongs in the skeleton."""
    for name, (kind, meaning) in described_fields(record.__class__).items():
        path, value = prefix + name, getattr(record, name)
        if value is None:
            continue
        if kind in SCALARS:
            is_alike = len(value) <= _SHORT if kind is str else kind is bool or not value
            yield is_alike, (set_attribute, path, kind(value))
        elif isinstance(value, np.ndarray):
            yield from _array_steps(path, meaning, value)
        else:
            yield True, (_write_group, path, meaning)
            if isinstance(value, Matrix):
                yield from _matrix_steps(path, value)
            elif dataclasses.is_dataclass(value):
                yield from _steps(value, f"{path}/")
            else:
                yield False, (_write_sliced, path, value)


def _array_steps(path: str, meaning: str, array: NDArray[Any]) -> Iterator[tuple[bool, Step]]:
    zeros = _write_zeros, path, meaning, array.shape, array.dtype
    if array.size <= 2 and not array.tobytes().strip(b"\0"):
        yield True, zeros
    elif array.size <= _FEW_ITEMS and "/" not in path:
        yield True, zeros
        yield False, (datasets.overwrite, path, array)
    else:
        yield False, (_write_array, path, meaning, array)


def _matrix_steps(path: str, matrix: Matrix) -> Iterator[tuple[bool, Step]]:
    shape, ones = (matrix.height, matrix.width), len(matrix.indices)
    yield True, (set_attribute, f"{path}/format", "csc")
    yield not any(shape), (set_attribute, f"{path}/shape", shape)
    yield from _array_steps(f"{path}/indptr", "", matrix.indptr)
    yield from _array_steps(f"{path}/indices", "", matrix.indices)
    yield not ones, (datasets.write_ones, f"{path}/data", ones)


def _write_group(file: Node, path: str, meaning: str) -> None:
    plan = h5p.create(h5p.GROUP_CREATE)
    plan.set_obj_track_times(False)
    set_attribute(h5g.create(file, path.encode(), gcpl=plan), "meaning", meaning)


def _write_array(file: Node, path: str, meaning: str, array: NDArray[Any]) -> None:
    dataset = datasets.write_array(file, path, array)
    if meaning:
        set_attribute(dataset, "meaning", meaning)


def _write_zeros(file: Node, path: str, meaning: str, *form: Any) -> None:
    _write_array(file, path, meaning, np.zeros(*form))


def _write_sliced(file: Node, path: str, context: AbstractContextManager[Sliced | Packed]) -> None:
    with context as record:
        whole = _append(file, path, record if isinstance(record, Packed) else packed(record))
    for name, (_, meaning) in described_fields(record.record_type).items():
        if name in whole:
            _write_array(file, f"{path}/{name}", meaning, whole[name])
        elif name in (record.even if isinstance(record, Sliced) else record.chunked):
            set_attribute(file, f"{path}/{name}/meaning", meaning)


def packed(sliced: Sliced, share: Share = WHOLE) -> Packed:
    """The threads make and pack whole chunks, which leaves only the writing to the caller."""

    def piece(rows: range) -> Piece:
        arrays: Piece = sliced.make(rows)
        for name in chunked:
            chunks = datasets.packed_chunks(name, arrays[name], rows.start, datasets.CHUNK_ROWS)
            arrays[name] = list(chunks)
        return arrays

    chunked = sliced.even if sliced.length > 2 * datasets.CHUNK_ROWS else {}
    ranges = sliced.ranges(datasets.CHUNK_ROWS, share)
    threads = min(sliced.threads, len(ranges))
    return Packed(sliced.record_type, sliced.length, chunked, streamed(piece, ranges, threads))


def _append(file: Node, path: str, record: Packed) -> dict[str, NDArray[Any]]:
    """Write the arrays that come in chunks, and return the others."""
    chunked = {
        name: datasets.create_chunked(
            file, f"{path}/{name}", record.length, like, datasets.CHUNK_ROWS
        )
        for name, like in record.chunked.items()
    }
    others = defaultdict(list)
    with closing(record.pieces) as pieces:
        for piece in pieces:
            for name, value in piece.items():
                if name in chunked:
                    datasets.write_chunks(chunked[name], value)
                else:
                    others[name].append(value)
    return {name: np.concatenate(arrays) for name, arrays in others.items()}
