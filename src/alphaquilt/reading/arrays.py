"""Points from NumPy arrays, whether the caller's own or slices of a file."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.reading.columns import Choice, Heading, choose_columns
from alphaquilt.reading.faults import fault, no_points
from alphaquilt.reading.source import Batch, Doubles, PointSource

CHUNK_ROWS = 1 << 20
CHUNK_BYTES = 1 << 26
REAL_KINDS = "fiu"


def array_points(points: ArrayLike) -> PointSource:
    """Points held in memory. Chunks are views where the array is C-contiguous float64."""
    array = _as_array(points)
    if array.size and array.dtype.names is None and array.shape[1:] != (2,):
        raise fault("points", f"the shape is {array.shape}. Pass one row of x and y per point.")
    choice = choose_in_array("points", array.shape, array.dtype, None)
    starts = range(0, len(array), CHUNK_ROWS)
    batches = (array_batch(array[start : start + CHUNK_ROWS], choice) for start in starts)
    return PointSource("points", choice, batches, None)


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


def choose_in_array(
    name: object, shape: tuple[int, ...], dtype: np.dtype[Any], columns: str | None
) -> Choice:
    """The coordinate columns of a matrix, or the fields of a vector of records."""
    if shape[:1] == (0,):
        raise no_points(name)
    if dtype.names and len(shape) == 1:
        return choose_in_fields(name, dtype.names, [dtype[key] for key in dtype.names], columns)
    if len(shape) != 2 or shape[1] < 2 or (shape[1] > 2 and columns is None):
        remedy = "Save one row of x and y per point"
        if len(shape) == 2 and shape[1] > 2:
            remedy = "Set columns to two 0-based positions, as columns=0,1"
            remedy += ", or transpose it if x and y are its rows" if shape[0] == 2 else ""
        raise fault(name, f"the shape is {shape}, not (n, 2). {remedy}.")
    if dtype.kind not in REAL_KINDS:
        raise fault(name, f"it holds {dtype}, not real numbers. Convert it to floats or integers.")
    return choose_columns(name, Heading(shape[1]), columns)


def choose_in_fields(
    name: object, names: Sequence[str], dtypes: Sequence[np.dtype[Any]], columns: str | None
) -> Choice:
    """The coordinates among named, typed columns."""
    unfit = {i for i, dtype in enumerate(dtypes) if dtype.kind not in REAL_KINDS}
    choice = choose_columns(name, Heading(len(names), names, unfit), columns)
    for i in choice.positions[:2]:
        if i in unfit:
            raise fault(name, f"{names[i]} does not hold real numbers. Convert it, or set columns.")
    positions = tuple(i for i in choice.positions if i not in unfit)
    return Choice(positions, choice.labels, choice.z_label, choice.unit, choice.notes)


def spans(count: int, row_bytes: int) -> Iterator[tuple[int, int]]:
    """Ranges of rows, each small enough to hold in memory."""
    step = max(1, min(CHUNK_ROWS, CHUNK_BYTES // row_bytes))
    return ((start, min(start + step, count)) for start in range(0, count, step))


def array_batch(rows: NDArray[Any], choice: Choice) -> Batch:
    if rows.dtype.names:
        return column_batch([rows[rows.dtype.names[i]] for i in choice.positions])
    if rows.shape[1] == 2 and choice.positions == (0, 1):
        return Batch(np.ascontiguousarray(doubles(rows)))
    return column_batch([rows[:, i] for i in choice.positions])


def column_batch(columns: Sequence[NDArray[Any]]) -> Batch:
    x, y, *z = map(doubles, columns)
    return Batch(np.column_stack((x, y)), z[0] if z else None)


def doubles(values: NDArray[Any]) -> Doubles:
    """The nearest doubles. What is finite stays so, to be refused by range and never dropped."""
    if values.dtype.itemsize > 8:
        largest = np.finfo(np.float64).max
        values = np.where(np.isinf(values), values, np.clip(values, -largest, largest))
    return values.astype(np.float64, copy=False)
