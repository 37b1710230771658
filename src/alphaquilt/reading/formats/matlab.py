"""MATLAB's formats before 7.3. SciPy reads a variable whole, hence the limit on its size."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from itertools import repeat
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from scipy import io

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged
from alphaquilt.reading.formats.nodes import MATLAB_CELLS, MATLAB_OBJECT
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Table, text_of

_HEADER_BYTES = 128
_COMPRESSED = 15
_REMEDY = "Set dataset to one variable, or save the file with -v7.3."


def read_matlab(stream: Stream, options: Options) -> Table:
    wanted = (options.dataset or "").strip("/").partition("/")[0]
    with stream.open() as file:
        try:
            names = _names(file)
            chosen = [wanted] if wanted in names else None
            sizes = zip(_sizes(file), names or repeat(""), strict=False)
            size = sum(count for count, name in sizes if not chosen or name == wanted)
            check_held(stream, "A MAT-file", size, _REMEDY)
            file.seek(0)
            # It warns that all objects, such as strings and tables, have the name None.
            with warnings.catch_warnings(action="ignore"):
                variables = io.loadmat(file, variable_names=chosen, simplify_cells=True)
        except AlphaquiltError:
            raise
        except Exception as error:
            # SciPy raises errors of a dozen types for a damaged file.
            raise damaged(stream, "MAT-file", error) from None
    return read_tree(stream, lambda: nullcontext(_node(variables)), options)


def _names(file: BinaryIO) -> list[str]:
    try:
        return [name for name, _, _ in io.whosmat(file)]
    except TypeError:
        # SciPy cannot list a file that holds an object, though it reads the rest.
        return []


def _sizes(file: BinaryIO) -> Iterator[int]:
    """Each variable's size when unpacked, from the tag that begins it."""
    file.seek(0)
    order = {b"IM": "<II", b"MI": ">II"}.get(file.read(_HEADER_BYTES)[-2:])
    while order and (tag := file.read(8)):
        kind, size = struct.unpack(order, tag)
        end = file.tell() + size
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(file.read(min(size, 1024)), 8)
        yield struct.unpack(order, tag)[1]
        file.seek(end)


def _node(value: Any) -> Any:
    """A struct as a group, an array as it is, and None for what is no column."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        # An array of structs, as regionprops gives, is a table with a row for each.
        value = {key: _stacked([item.get(key) for item in value]) for key in value[0]}
    if isinstance(value, dict):
        nodes = {key: _node(item) for key, item in value.items() if not key.startswith("__")}
        if isinstance(last := value.get("None"), io.matlab.MatlabOpaque):
            nodes[text_of(last[0][0])] = nodes.pop("None")
        return {key: node for key, node in nodes.items() if node is not None}
    if isinstance(value, io.matlab.MatlabOpaque):
        return MATLAB_OBJECT
    if type(value) is not np.ndarray:
        return MATLAB_CELLS if isinstance(value, list) else None
    if not value.dtype.hasobject:
        return value
    if value.ndim != 1 or any(np.size(item) > 1 or isinstance(item, dict) for item in value):
        return MATLAB_CELLS
    cells = [item if np.size(item) else np.nan for item in value]
    real = all(isinstance(item, int | float) for item in cells)
    return np.array(cells, float) if real else np.array(list(map(text_of, cells)))


def _stacked(rows: list[Any]) -> NDArray[Any]:
    """A matrix if the rows are alike, and else a cell for each."""
    alike = len(set(map(np.shape, rows))) == 1
    return np.array(rows) if alike else np.fromiter(rows, object)
