"""A batch's columns as coordinates, with no copy where they are doubles already."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from alphaquilt.reading.table import Batch, Doubles

# Squared distances must stay finite.
MAX_COORDINATE = 1e150


def in_range(xy: Doubles) -> bool:
    """NaN fails both comparisons, so clean input costs two passes and no copy."""
    return bool(xy.min() >= -MAX_COORDINATE and xy.max() <= MAX_COORDINATE)


def coordinate(batch: Batch, axis: dict[int, float]) -> Doubles:
    columns = [nearest_doubles(batch.numbers[i]) for i in axis]
    return columns[0] if len(axis) == 1 else np.dot(list(axis.values()), columns)


def side_by_side(columns: list[Doubles]) -> Doubles:
    """The (n, d) array, which is no copy if these are the columns of one."""
    x, step = columns[0], 8 * len(columns)
    if x.flags.aligned and all(
        (c.strides, c.ctypes.data) == ((step,), x.ctypes.data + 8 * i)
        for i, c in enumerate(columns)
    ):
        return as_strided(x, (len(x), len(columns)), (step, 8))
    return np.column_stack(columns)


def nearest_doubles(values: NDArray[Any]) -> Doubles:
    """The nearest doubles. What is finite stays so, to be refused by range and never dropped."""
    if values.dtype.itemsize > 8:
        largest = np.finfo(np.float64).max
        values = np.where(np.isinf(values), values, np.clip(values, -largest, largest))
    return values.astype(np.float64, copy=False)
