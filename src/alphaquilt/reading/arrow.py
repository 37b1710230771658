"""Arrow arrays as NumPy arrays. Arrow's own `to_numpy` would import pandas."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from alphaquilt.reading.source import Doubles


def _bits(array: pa.Array, buffer: int) -> NDArray[np.bool_]:
    packed = np.frombuffer(array.buffers()[buffer], np.uint8)
    bits = np.unpackbits(packed, count=array.offset + len(array), bitorder="little")
    return bits[array.offset :].view(np.bool_)


def to_mask(array: pa.Array) -> NDArray[np.bool_]:
    """Booleans, with false for null."""
    if not len(array):
        return np.zeros(0, np.bool_)
    return _bits(array, 1) & _bits(array, 0) if array.null_count else _bits(array, 1)


def to_doubles(array: pa.Array) -> Doubles:
    """Doubles, with NaN for null."""
    if not len(array):
        return np.zeros(0)
    values: NDArray[Any] = np.frombuffer(
        array.buffers()[1], np.float64, len(array), 8 * array.offset
    )
    return np.where(_bits(array, 0), values, np.nan) if array.null_count else values
