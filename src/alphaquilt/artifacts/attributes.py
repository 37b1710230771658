"""HDF5 attributes, by h5py's low-level calls.

A zone's files have some three hundred datasets and attributes. With h5py's ordinary interface,
their upkeep takes longer than the mathematics of a zone of fifty thousand points.
"""

import functools
from typing import Any

import h5py
import numpy as np
from h5py import h5a, h5s, h5t

# The low-level handle of a file, a group or a dataset.
Node = Any

_TEXT = h5py.string_dtype()


@functools.cache
def hdf5_types(dtype: np.dtype[Any]) -> tuple[Any, Any]:
    """The type in a file, and that in memory."""
    return h5t.py_create(dtype, logical=True), h5t.py_create(dtype)


def set_attribute(node: Node, name: str, value: Any) -> None:
    array = np.array(value, _TEXT if isinstance(value, str) else None)
    in_file, in_memory = hdf5_types(array.dtype)
    attribute = h5a.create(node, name.encode(), in_file, h5s.create_simple(array.shape))
    attribute.write(array, in_memory)


def has_attribute(node: Node, name: str) -> bool:
    return bool(h5a.exists(node, name.encode()))


def attribute(node: Node, name: str, kind: type) -> Any:
    """A single value, or else the first of an array."""
    stored = h5a.open(node, name.encode())
    array = np.empty(stored.shape, _TEXT if kind is str else kind)
    stored.read(array, hdf5_types(array.dtype)[1])
    value = array.item(0)
    return value.decode(errors="surrogateescape") if kind is str else value
