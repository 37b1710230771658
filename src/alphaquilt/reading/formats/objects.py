"""What is in memory, as the table that its file would give.

An object is known by the names of its classes, so none of their libraries is ever imported.
"""

from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np

from alphaquilt.reading.arrays import Vector, vector_table
from alphaquilt.reading.columns.images import with_titles
from alphaquilt.reading.formats.nodes import FrameNode, Node, vector_of
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.options import Options, check_options
from alphaquilt.reading.shapes import Binary, with_shapes, with_wkt
from alphaquilt.reading.table import Column, Labels, Table


def object_table(source: object, options: Options) -> Table | None:
    """Of a pandas or Polars frame, AnnData, ase.Atoms, or pymatgen's structure or molecule.

    None for anything else. Of the options, those count that a file's reader looks at.
    """
    if not (read := _reader_of(source)):
        return None
    check_options(options)
    return with_wkt(with_titles(read(source, options)))


def is_known(source: object) -> bool:
    return bool(_reader_of(source))


def _reader_of(source: object) -> Any:
    keys = ((kind.__module__.partition(".")[0], kind.__name__) for kind in type(source).__mro__)
    return next((_READERS[key] for key in keys if key in _READERS), None)


def _pandas(frame: Any, options: Options) -> Table:
    is_bare = list(frame.columns) == list(range(frame.shape[1]))
    columns = [("" if is_bare else _name(key), series) for key, series in frame.items()]
    index = frame.index
    columns += [
        (_name(key), index.get_level_values(i))
        for i, key in enumerate(index.names)
        if key is not None and key not in frame.columns
    ]
    # GeoPandas has one column of shapes that is in use.
    shapes = getattr(frame, "geometry", None) if hasattr(type(frame), "to_wkb") else None
    if shapes is None:
        return vector_table("the data frame", [_vector(*column) for column in columns])
    vectors = [_vector(key, series) for key, series in columns if key != shapes.name]
    vectors.append(Vector(shapes.name, False, len(frame), 1 << 11, partial(_shapes, shapes)))
    return with_shapes(vector_table("the data frame", vectors), len(vectors) - 1, frame.crs)


def _shapes(shapes: Any, start: int, stop: int) -> Column:
    return Labels(np.arange(stop - start), Binary(shapes.iloc[start:stop].to_wkb().tolist()))


def _name(key: Any) -> str:
    return "/".join(filter(None, map(str, key))) if isinstance(key, tuple) else str(key)


def _vector(name: str, series: Any) -> Vector:
    """Only the columns that are read are converted."""

    def read(start: int, stop: int) -> Column:
        part = vector_of(_node(series.array[start:stop]))
        assert part is not None
        return part.read(0, part.length)

    return Vector(name, series.dtype.kind in "fiu", len(series), 8, read)


def _node(values: Any) -> Node:
    """One of pandas' arrays, as AnnData would store it."""
    if values.dtype.name == "category":
        return {"codes": values.codes, "categories": _node(values.categories.array)}
    if getattr(values.dtype, "tz", None):
        values = values.tz_convert(None)
    if values.dtype.kind in "fiu" and values.isna().any():
        return values.to_numpy(np.float64, na_value=np.nan)
    return values.to_numpy()


def _polars(frame: Any, options: Options) -> Table:
    from alphaquilt.reading.arrow import is_real, to_floats, to_labels

    def read(series: Any, start: int, stop: int) -> Column:
        array = series[start:stop].to_arrow()
        return to_floats(array) if is_real(array.type) else to_labels(array)

    vectors = [
        Vector(series.name, series.dtype.is_numeric(), len(series), 8, partial(read, series))
        for series in frame.get_columns()
    ]
    return vector_table("the data frame", vectors)


def _anndata(data: Any, options: Options) -> Table:
    def frame(table: Any) -> FrameNode:
        return FrameNode((str(key), _node(series.array)) for key, series in table.items())

    matrices = {
        key: frame(value) if hasattr(value, "columns") else value
        for key, value in data.obsm.items()
        if hasattr(value, "columns") or isinstance(value, np.ndarray)
    }
    root: dict[str, Node] = {"obs": frame(data.obs), "obsm": matrices}
    # A backed or viewed matrix of counts is costly to fetch, and is no place if it is wide.
    if data.n_vars in (2, 3) and isinstance(data.X, np.ndarray):
        root["X"] = data.X
    return read_tree("the AnnData", partial(nullcontext, root), options)


def _ase(atoms: Any, options: Options) -> Table:
    from alphaquilt.reading.formats.structures.cells import ase_table

    return ase_table("the atoms", atoms, options)


def _pymatgen(structure: Any, options: Options) -> Table:
    from alphaquilt.reading.formats.structures.cells import pymatgen_table

    return pymatgen_table("the structure", structure, options)


_READERS = {
    ("pandas", "DataFrame"): _pandas,
    ("polars", "DataFrame"): _polars,
    ("anndata", "AnnData"): _anndata,
    ("ase", "Atoms"): _ase,
    ("pymatgen", "SiteCollection"): _pymatgen,
}
