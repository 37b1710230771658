"""HDF5 attributes, by h5py's low-level calls.

A zone's files have some six hundred groups, datasets and attributes. With h5py's ordinary
interface, their upkeep takes longer than the mathematics of a zone of fifty thousand points.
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


_space = functools.cache(h5s.create_simple)


def set_attribute(node: Node, path: str, value: Any) -> None:
    """The path leads from the node through the attribute's owner, as in "matrix/shape"."""
    owner, name = _owner_and_name(path)
    array = np.array(value, _TEXT if isinstance(value, str) else None)
    in_file, in_memory = hdf5_types(array.dtype)
    h5a.create(node, name, in_file, _space(array.shape), obj_name=owner).write(array, in_memory)


def has_attribute(node: Node, path: str) -> bool:
    owner, name = _owner_and_name(path)
    return bool(h5a.exists(node, name, obj_name=owner))


def attribute(node: Node, path: str, kind: type) -> Any:
    """A single value, or else the first of an array."""
    owner, name = _owner_and_name(path)
    stored = h5a.open(node, name, obj_name=owner)
    # A value takes a byte or more, so this holds them all, and asking for the shape is slower.
    array = np.empty(stored.get_storage_size(), _TEXT if kind is str else kind)
    stored.read(array, hdf5_types(array.dtype)[1])
    value = array.item(0)
    return value.decode(errors="surrogateescape") if kind is str else value


def _owner_and_name(path: str) -> tuple[bytes, bytes]:
    owner, _, name = path.encode().rpartition(b"/")
    return owner or b".", name
