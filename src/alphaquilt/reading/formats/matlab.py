"""MATLAB's formats before 7.3. SciPy reads a variable whole, hence the limit on its size."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, BinaryIO

import numpy as np
from scipy import io

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Table

_HEADER_BYTES = 128
_COMPRESSED = 15
_REMEDY = "Set dataset to one variable, or save the file with -v7.3."


def read_matlab(stream: Stream, options: Options) -> Table:
    wanted = (options.dataset or "").strip("/").partition("/")[0]
    with stream.open() as file:
        try:
            names = [name for name, _, _ in io.whosmat(file)]
            chosen = [wanted] if wanted in names else names
            sizes = zip(names, _sizes(file), strict=False)
            check_held(stream, "A MAT-file", sum(n for k, n in sizes if k in chosen), _REMEDY)
            file.seek(0)
            variables = io.loadmat(file, variable_names=chosen, simplify_cells=True)
        except AlphaquiltError:
            raise
        except Exception as error:
            # SciPy raises errors of a dozen types for a damaged file.
            raise damaged(stream, "MAT-file", error) from None
    return read_tree(stream, lambda: nullcontext(_node(variables)), options)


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
    """A struct as a group, an array as it is, and None for what holds no columns."""
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        # An array of structs, as regionprops gives, is a table with a row for each.
        columns = {key: [item.get(key) for item in value] for key in value[0]}
        even = {k: rows for k, rows in columns.items() if len(set(map(np.shape, rows))) == 1}
        value = {key: np.array(rows) for key, rows in even.items()}
    if isinstance(value, dict):
        nodes = {key: _node(item) for key, item in value.items() if not key.startswith("__")}
        return {key: node for key, node in nodes.items() if node is not None}
    if type(value) is not np.ndarray:
        return None
    if value.dtype.hasobject:
        texts = [item if isinstance(item, str) else "" for item in value.ravel()]
        return np.array(texts) if value.ndim == 1 and any(texts) else None
    return value
