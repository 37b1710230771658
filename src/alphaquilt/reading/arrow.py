"""Arrow arrays as NumPy arrays. Arrow's own `to_numpy` would import pandas."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from alphaquilt.reading.shapes import Binary
from alphaquilt.reading.table import Batch, Column, Labels, Request, as_labels, as_numbers, text_of


def _bits(array: pa.Array, buffer: int) -> NDArray[np.bool_]:
    packed = np.frombuffer(array.buffers()[buffer], np.uint8)
    bits = np.unpackbits(packed, count=array.offset + len(array), bitorder="little")
    return bits[array.offset :].view(np.bool_)


def to_mask(array: pa.Array) -> NDArray[np.bool_]:
    """Booleans, with false for null."""
    if not len(array):
        return np.zeros(0, np.bool_)
    return _bits(array, 1) & _bits(array, 0) if array.null_count else _bits(array, 1)


def _values(array: pa.Array, dtype: Any) -> NDArray[Any]:
    dtype = np.dtype(dtype)
    if not len(array):
        return np.zeros(0, dtype)
    return np.frombuffer(array.buffers()[1], dtype, len(array), dtype.itemsize * array.offset)


def to_floats(array: pa.Array) -> NDArray[Any]:
    """The nearest doubles, with NaN for null. Singles stay so, to equal the number typed."""
    if pa.types.is_decimal(array.type):
        # Arrow's direct cast is not correctly rounded; its parser is.
        array = array.cast(pa.string())
    if array.type not in (pa.float32(), pa.float64()):
        array = array.cast(pa.float64(), safe=False)
    values = _values(array, f"f{array.type.byte_width}")
    return np.where(_bits(array, 0), values, np.nan) if array.null_count else values


def to_labels(array: pa.Array) -> Labels:
    if pa.types.is_nested(array.type):
        return as_labels(np.array(list(map(text_of, array.to_pylist())), object))
    if not pa.types.is_dictionary(array.type):
        array = array.dictionary_encode()
    values, indices = array.dictionary, array.indices
    if pa.types.is_temporal(values.type):
        values = values.cast(pa.string())
    distinct = to_floats(values) if pa.types.is_floating(values.type) else values.to_pylist()
    codes = _values(indices if indices.type == pa.int32() else indices.cast(pa.int32()), np.int32)
    if array.null_count:
        codes = np.where(_bits(indices, 0), codes, len(values))
    return Labels(codes, [*map(text_of, distinct), ""])


def is_real(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def to_shapes(array: pa.Array) -> Labels:
    return Labels(np.arange(len(array)), Binary(array.to_pylist()))


def to_batch(request: Request, columns: Mapping[int, pa.Array | Column]) -> Batch:
    def numbers(column: Any) -> NDArray[Any]:
        if isinstance(column, pa.Array):
            column = to_floats(column) if is_real(column.type) else to_labels(column)
        return as_numbers(column)

    def labels(column: Any) -> Labels:
        return to_labels(column) if isinstance(column, pa.Array) else as_labels(column)

    return Batch(
        {i: numbers(columns[i]) for i in (*request.numbers, *request.spare)},
        {i: labels(columns[i]) for i in request.texts},
    )
