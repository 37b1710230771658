"""Points from NumPy arrays, whether the caller's own or slices of a file."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.reading.faults import fault, no_points
from alphaquilt.reading.options import Options
from alphaquilt.reading.points import points_of
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Heading, Request, Table, batch_of

CHUNK_ROWS = 1 << 20
CHUNK_BYTES = 1 << 26
REAL_KINDS = "fiu"


def array_points(points: ArrayLike) -> PointSource:
    """Points held in memory. Chunks are views where the array is C-contiguous float64."""
    array = _as_array(points)
    if array.size and array.dtype.names is None and array.shape[1:] != (2,):
        raise fault("points", f"the shape is {array.shape}. Pass one row of x and y per point.")
    return points_of(array_table("points", array), Options(), has_settings=False)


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


def array_table(name: object, array: Any, columns: str | None = None) -> Table:
    """Any array that can be sliced: a matrix, or a vector of records."""
    heading = array_heading(name, array.shape or (), array.dtype, columns)

    def read(request: Request) -> Iterator[Batch]:
        for start, stop in spans(len(array), array.nbytes // len(array)):
            yield array_batch(array[start:stop], request)

    return Table(name, heading, read, length=len(array))


def array_heading(
    name: object, shape: tuple[int, ...], dtype: np.dtype[Any], columns: str | None
) -> Heading:
    if shape[:1] == (0,):
        raise no_points(name)
    if dtype.names and len(shape) == 1:
        return typed_heading(dtype.names, [dtype[key].kind in REAL_KINDS for key in dtype.names])
    if len(shape) != 2 or shape[1] < 2 or (shape[1] > 2 and not columns):
        remedy = "Save one row of x and y per point"
        if len(shape) == 2 and shape[1] > 2:
            remedy = "Set columns to two 0-based positions, as columns=0,1"
            remedy += ", or transpose it if x and y are its rows" if shape[0] == 2 else ""
        raise fault(name, f"the shape is {shape}, not (n, 2). {remedy}.")
    if dtype.kind not in REAL_KINDS:
        raise fault(name, f"it holds {dtype}, not real numbers. Convert it to floats or integers.")
    return Heading(shape[1])


def typed_heading(names: Sequence[str], real: Sequence[bool]) -> Heading:
    return Heading(len(names), names, {i for i, is_real in enumerate(real) if not is_real})


def spans(count: int, row_bytes: int) -> Iterator[tuple[int, int]]:
    """Ranges of rows, each small enough to hold in memory."""
    step = max(1, min(CHUNK_ROWS, CHUNK_BYTES // row_bytes))
    return ((start, min(start + step, count)) for start in range(0, count, step))


def array_batch(rows: NDArray[Any], request: Request) -> Batch:
    names = rows.dtype.names
    return batch_of(request, lambda i: rows[names[i]] if names else rows[:, i])
