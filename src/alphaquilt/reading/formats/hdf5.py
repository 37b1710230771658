"""HDF5, in which AnnData, pandas and MATLAB 7.3 also write."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged, fault, library
from alphaquilt.reading.formats.nodes import MATLAB_CELLS, MATLAB_OBJECT, Node, members
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.hdf5_files import open_to_read
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Table, text_of

# Each cell is a dataset of its own, and takes a tenth of a millisecond.
_MOST_CELLS = 200_000


def read_hdf5(stream: Stream, options: Options) -> Table:
    return read_tree(stream, partial(_opened, stream), options)


def read_matlab_hdf5(stream: Stream, options: Options) -> Table:
    @contextmanager
    def opened() -> Iterator[dict[str, Any]]:
        with _opened(stream) as file:
            yield _variables(file, set())

    return read_tree(stream, opened, options)


@contextmanager
def _opened(stream: Stream) -> Iterator[h5py.File]:
    # Importing it gives HDF5 the filters that it lacks, Blosc among them.
    with suppress(ImportError):
        import hdf5plugin  # noqa: F401
    try:
        with open_to_read(stream.whole("HDF5")) as file:
            yield file
    except AlphaquiltError:
        raise
    except (OSError, KeyError, RuntimeError, TypeError, ValueError) as error:
        if any(sign in str(error) for sign in ("plugin", "not registered", "open directory")):
            library("hdf5plugin", "hdf5", f"{stream}: its compression")
            problem = "it is compressed by a filter that is not known"
            raise fault(stream, f"{problem}. Save it with gzip compression, or none.") from None
        raise damaged(stream, "HDF5 file", error) from None


def _variables(group: h5py.Group, seen: set[Any]) -> dict[str, Node]:
    """Structs and arrays. What cells and objects refer to lies in groups named with #."""
    seen.add(group.id)
    found: dict[str, Node] = {}
    for key, node in members(group).items():
        kind = node.attrs.get("MATLAB_class")
        if "MATLAB_object_decode" in node.attrs:
            found[key] = MATLAB_OBJECT
        elif isinstance(node, h5py.Group):
            found |= {} if key[0] == "#" or node.id in seen else {key: _variables(node, seen)}
        elif node.ndim == 2 and node.dtype.kind in "fiu" and kind != b"char":
            found[key] = _Transposed(node)
        elif node.ndim == 2 and h5py.check_ref_dtype(node.dtype):
            few = 1 in node.shape and 0 < node.size <= _MOST_CELLS
            found[key] = _Texts(node) if few and _is_text(node.file[node[0, 0]]) else MATLAB_CELLS
    return found


def _is_text(cell: Node) -> bool:
    return cell.attrs.get("MATLAB_class") in (b"char", b"canonical empty")


class _Transposed:
    """An array as MATLAB shows it, but with one dimension if it is a row or a column."""

    def __init__(self, dataset: h5py.Dataset):
        self._dataset, self.dtype = dataset, dataset.dtype
        self.shape = (dataset.size,) if 1 in dataset.shape else dataset.shape[::-1]

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        if self._dataset.shape[1] == 1:
            return self._dataset[rows, 0]
        return np.transpose(self._dataset[:, rows])


class _Texts(_Transposed):
    """A cell array of texts."""

    def __getitem__(self, rows: slice) -> NDArray[Any]:
        cells = (self._dataset.file[cell] for cell in super().__getitem__(rows).ravel())
        return np.array(list(map(_text, cells)), object)


def _text(cell: Node) -> str:
    if "MATLAB_empty" in cell.attrs or not isinstance(cell, h5py.Dataset) or not cell.size:
        return ""
    values = cell[()].ravel()
    return (
        values.astype("<u2").tobytes().decode("utf-16-le", "replace")
        if _is_text(cell)
        else text_of(values[0])
    )
