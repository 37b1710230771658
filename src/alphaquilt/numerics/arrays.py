"""Names for the array types that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def offsets(lengths: Any) -> Ints:
    """Where each of some consecutive runs starts, and where the last one ends."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.asarray(lengths, np.int64).cumsum(out=starts[1:])
    return starts


def narrowed(rows: Ints) -> Ints:
    """Input rows in 32 bits, if they leave room for one more."""
    return rows.astype(np.int32) if rows.max(initial=0) < 2**31 - 1 else rows


def pick(table: NDArray[Any], index: Ints) -> NDArray[Any]:
    """table[index], by a route that is several times quicker for tables of short rows."""
    return table.take(index, axis=0)


def columns_in_use(table: NDArray[Any]) -> int:
    """Without the last ones whose bits are all 0, as z and the weight are in the plane."""
    if not table.size:
        return 0
    columns = list(table.reshape(len(table), -1).view(f"u{table.itemsize}").T)
    while columns and not (columns[-1][:16].any() or columns[-1].max()):
        columns.pop()
    return len(columns)


def for_kernel(array: NDArray[Any], dtype: DTypeLike) -> NDArray[Any]:
    """To Numba, a strided or read-only array is another type, for which it would compile again."""
    is_fit = array.dtype == dtype and array.flags.carray
    return array if is_fit else np.array(array, dtype, order="C")
