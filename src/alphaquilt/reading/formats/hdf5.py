"""HDF5, in which AnnData, pandas and MATLAB 7.3 also write."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.faults import damaged, fault, library
from alphaquilt.reading.formats.nodes import members
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.hdf5_files import open_to_read
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Table


def read_hdf5(stream: Stream, options: Options) -> Table:
    return read_tree(stream, partial(_opened, stream), options)


def read_matlab_hdf5(stream: Stream, options: Options) -> Table:
    @contextmanager
    def opened() -> Iterator[dict[str, Any]]:
        with _opened(stream) as file:
            yield _variables(file)

    return read_tree(stream, opened, options)


@contextmanager
def _opened(stream: Stream) -> Iterator[h5py.File]:
    # Importing it gives HDF5 the filters that it lacks, Blosc among them.
    with suppress(ImportError):
        import hdf5plugin  # noqa: F401
    try:
        with open_to_read(stream.whole("HDF5")) as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        if any(sign in str(error) for sign in ("plugin", "not registered", "open directory")):
            library("hdf5plugin", "hdf5", f"{stream}: its compression")
            problem = "it is compressed by a filter that is not known"
            raise fault(stream, f"{problem}. Save it with gzip compression, or none.") from None
        raise damaged(stream, "HDF5 file", error) from None


def _variables(group: h5py.Group) -> dict[str, Any]:
    """Structs and numeric arrays. Cells and tables are references into groups named with #."""
    found: dict[str, Any] = {}
    for key, node in members(group).items():
        if isinstance(node, h5py.Group):
            found |= {} if key.startswith("#") else {key: _variables(node)}
        elif node.ndim == 2 and node.dtype.kind in "fiu" and not _is_other(node.attrs):
            found[key] = _Transposed(node)
    return found


def _is_other(facts: h5py.AttributeManager) -> bool:
    return facts.get("MATLAB_class") == b"char" or "MATLAB_object_decode" in facts


class _Transposed:
    """An array as MATLAB shows it, but with one dimension if it is a row or a column."""

    def __init__(self, dataset: h5py.Dataset):
        self._dataset, self.dtype = dataset, dataset.dtype
        self.shape = (dataset.size,) if 1 in dataset.shape else dataset.shape[::-1]

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        if self._dataset.shape[1] == 1:
            return self._dataset[rows, 0]
        return np.transpose(self._dataset[:, rows])
