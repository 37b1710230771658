"""Tables made of arrays that can be sliced: the caller's own, or those in a file."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, partial
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.reading.doubles import in_range
from alphaquilt.reading.faults import fault, no_points
from alphaquilt.reading.options import Options
from alphaquilt.reading.points import Reading
from alphaquilt.reading.source import PointSource, known_points
from alphaquilt.reading.table import Batch, Column, Heading, Request, Table, batch_of

CHUNK_ROWS = 1 << 20
CHUNK_BYTES = 1 << 26
MAX_COLUMNS = 100_000
REAL_KINDS = "fiu"
# About what Python takes for a short string.
_OBJECT_BYTES = 256


class Vector(NamedTuple):
    """One column. `row_bytes` counts the columns that are read along with it."""

    name: str
    real: bool
    length: int
    row_bytes: int
    read: Callable[[int, int], Column]


def array_points(points: ArrayLike, space: bool = False) -> PointSource:
    """Points held in memory, which may be in `space`. Chunks are views of C-contiguous doubles."""
    array = _as_array(points)
    size = 3 if space and array.shape[1:] == (3,) else 2
    if array.size and array.dtype.names is None and array.shape[1:] != (size,):
        axes = "x and y, and perhaps z," if space else "x and y"
        raise fault("points", f"the shape is {array.shape}. Pass one row of {axes} per point.")
    # Many small clouds are common, and clean doubles need nothing that a table offers.
    if array.dtype == np.float64 and 0 < array.size <= size * CHUNK_ROWS and in_range(array):
        chunk = np.ascontiguousarray(array), np.arange(len(array), dtype=np.int64)
        columns = ("column 0", "column 1", "column 2")[:size]
        return known_points([chunk], columns=columns, rows_read=len(array))
    table = array_table("points", array, size == 3)
    return Reading(table, Options(dimensions=str(size), flagged="keep"), has_settings=False).source


def _as_array(points: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(points)
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise fault(
            "points", f"not an array of numbers ({error}). Pass one row of x and y per point."
        ) from None
    # Asking for the attribute spares every caller the import of numpy.ma.
    if isinstance(points, np.ndarray) and hasattr(points, "mask") and array.dtype.kind in "fiu":
        return np.where(points.mask, np.nan, array)
    return array


def array_table(name: object, array: Any, chosen: bool) -> Table:
    check_shape(name, array, chosen)
    return vector_table(name, vectors_of(array))


def check_shape(name: object, array: Any, chosen: bool) -> None:
    """Points are records, or rows of a matrix, which may be wide if its columns are `chosen`."""
    shape, dtype = tuple[int, ...](array.shape or ()), array.dtype
    if shape[:1] == (0,):
        raise no_points(name)
    if dtype.names and len(shape) == 1:
        return check_width(name, _leaves(dtype))
    if len(shape) == 2:
        check_width(name, shape[1])
    if len(shape) != 2 or shape[1] < 2 or (shape[1] > 3 and not chosen):
        remedy = "Save one row of x and y per point"
        if len(shape) == 2 and shape[1] > 3:
            remedy = "Set columns to two or three 0-based positions, as columns=0,1"
            remedy += ", or transpose it if x and y are its rows" if shape[0] in (2, 3) else ""
        raise fault(name, f"the shape is {shape}, not (n, 2) or (n, 3). {remedy}.")
    if dtype.kind not in REAL_KINDS:
        raise fault(name, f"it holds {dtype}, not real numbers. Convert it to floats or integers.")


def check_width(name: object, width: int) -> None:
    if width > MAX_COLUMNS:
        problem = f"it has {width:,} columns, and the limit is {MAX_COLUMNS:,}"
        raise fault(name, f"{problem}. If x and y are its rows, transpose it.")


def _leaves(dtype: np.dtype[Any]) -> int:
    base = dtype.base
    return prod(dtype.shape) * (sum(_leaves(base[key]) for key in base.names) if base.names else 1)


def _paths(dtype: np.dtype[Any]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """The fields and positions that lead to each value of a record, and its kind."""
    base = dtype.base
    for index in np.ndindex(dtype.shape):
        if not base.names:
            yield index, base.kind
        for key in base.names or ():
            yield from (((*index, key, *path), kind) for path, kind in _paths(base[key]))


def vectors_of(array: Any) -> list[Vector]:
    """The columns of a vector, a matrix or records. A record's are named as itr/4/loc/0 is."""
    dtype = array.dtype
    width = array.shape[1] if len(array.shape) > 1 else 1
    row_bytes = max(1, width * (_OBJECT_BYTES if dtype.kind in "OT" else dtype.itemsize))

    # The columns share one reading of their rows.
    @lru_cache(1)
    def rows(start: int, stop: int) -> NDArray[Any]:
        return np.asarray(array[start:stop])

    def read(path: tuple[str | int, ...], start: int, stop: int) -> Column:
        values = rows(start, stop) if dtype.names else rows(start, stop).reshape(stop - start, -1)
        for step in path:
            values = values[step] if isinstance(step, str) else values[:, step]
        return values

    paths = _paths(dtype) if dtype.names else (((i,), dtype.kind) for i in range(width))
    return [
        Vector(
            "/".join(map(str, path)) if dtype.names else "",
            kind in REAL_KINDS,
            array.shape[0],
            row_bytes,
            partial(read, path),
        )
        for path, kind in paths
    ]


def vector_table(name: object, vectors: Sequence[Vector], **facts: Any) -> Table:
    """`facts` are further fields of the heading."""
    if not vectors:
        raise no_points(name)
    names = [vector.name for vector in vectors]
    text = {i for i, vector in enumerate(vectors) if not vector.real}
    lengths = [vector.length for vector in vectors]
    heading = Heading(len(vectors), names if any(names) else None, text, lengths=lengths, **facts)

    def read(request: Request) -> Iterator[Batch]:
        wanted = {i: vectors[i] for i in request.positions}
        first = request.positions[0]
        count = vectors[first].length
        for i in (i for i in (*request.numbers, *request.texts) if vectors[i].length != count):
            sizes = f"{heading.label(first)} has {count:,} values"
            sizes += f" and {heading.label(i)} has {vectors[i].length:,}"
            raise fault(name, f"{sizes}. Choose columns of equal length.")
        step = max(1, min(CHUNK_ROWS, CHUNK_BYTES // max(v.row_bytes for v in wanted.values())))
        rows = request.share.of(count)
        for start in rows[::step]:
            stop = min(start + step, rows.stop)
            columns = {
                i: vector.read(start, stop) if vector.length == count else np.zeros(stop - start)
                for i, vector in wanted.items()
            }
            yield batch_of(request, columns)

    return Table(name, heading, read, length=max(lengths))
