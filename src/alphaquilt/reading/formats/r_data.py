"""R's .rds and .rda files, through rdata, which runs nothing that they hold."""

import warnings
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np

from alphaquilt.reading.faults import damaged, library
from alphaquilt.reading.formats.nodes import FrameNode, Node, Unread
from alphaquilt.reading.formats.trees import read_tree
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Table, text_of

_OTHER = Unread("Of R's objects, only data frames, matrices and named lists of them are read.")
_SHAPES = Unread("Add sf::st_coordinates of their centroids as columns, or save a GeoPackage.")


class _Points(dict[str, Node]):
    """A column of sf's points, as x, y and perhaps z."""

    system: str | None = None


def read_r(stream: Stream, options: Options) -> Table:
    rdata = library("rdata", "r", f"{stream}: R data")
    data = stream.held("A file of R data", "Save the table alone, or as Parquet or CSV.")
    try:
        # It warns of each class that it leaves as the list or vector that it is made of.
        with warnings.catch_warnings(action="ignore"):
            parsed = rdata.parser.parse_data(
                data, extension=".rda" if data[:2] == b"RD" else ".rds"
            )
            root = (
                _variables(rdata, parsed.object)
                if data[:2] == b"RD"
                else _converted(rdata, parsed.object)
            )
    except Exception as error:
        # It raises errors of a dozen types, for a damaged file.
        raise damaged(stream, "R data", repr(error)) from None
    root = {"its object": root} if isinstance(root, Unread) else root
    return read_tree(stream, lambda: nullcontext(root), options)


def _variables(rdata: Any, pair: Any) -> dict[str, Node]:
    """One at a time, as a workspace also holds functions and the like."""
    found = {}
    while pair.tag:
        found[rdata.conversion.convert(pair.tag)] = _converted(rdata, pair.value[0])
        pair = pair.value[1]
    return found


def _converted(rdata: Any, parsed: Any) -> Node:
    try:
        return _node(rdata.conversion.convert(parsed, _CLASSES, default_encoding="utf-8"))
    except (AssertionError, NotImplementedError):
        return _OTHER


def _node(value: Any) -> Node:
    if isinstance(value, FrameNode | _Points | Unread):
        return value
    if isinstance(value, dict):
        return {text_of(key): _node(item) for key, item in value.items()}
    if hasattr(value, "coords"):
        # An array with names for its rows or columns.
        names = value.coords.get(value.dims[-1]) if value.ndim == 2 else None
        columns = value.to_numpy()
        return (
            columns
            if names is None
            else FrameNode(zip(map(text_of, names.values), columns.T, strict=True))
        )
    if isinstance(value, np.ma.MaskedArray):
        return np.where(value.mask, np.nan, value.data)
    return value if isinstance(value, np.ndarray) else _OTHER


def _frame(columns: Any, facts: Mapping[str, Any]) -> Node:
    frame = FrameNode()
    for name, column in (_node(columns) if isinstance(columns, dict) else {}).items():
        if isinstance(column, np.ndarray) and column.ndim == 2:
            column = dict(enumerate(column.T))
        parts = column.items() if isinstance(column, dict) else [("", column)]
        if isinstance(column, _Points):
            frame.systems = {**frame.systems, f"{name} x": column.system}
        frame.update((f"{name} {key}".strip(), part) for key, part in parts)
    return frame


def _factor(codes: Any, facts: Mapping[str, Any]) -> Node:
    levels = np.array([None, *facts["levels"]], object)
    return levels[np.nan_to_num(_node(codes)).astype(np.intp)]


def _dates(unit: str) -> Any:
    return lambda numbers, facts: np.floor(_node(numbers).astype(float)).astype(f"M8[{unit}]")


def _points(points: Any, facts: Mapping[str, Any]) -> Node:
    # A third number of the kind XYM is a measure, and not a height.
    axes = "xy" if "m_range" in facts and "z_range" not in facts else "xyz"
    column = _Points(zip(axes, np.array(points, float).T, strict=False))
    stated = {key: text_of(np.ravel(value)[0]) for key, value in facts.get("crs", {}).items()}
    column.system = stated.get("wkt") or stated.get("proj4string") or stated.get("input")
    return column


_CLASSES = {
    "data.frame": _frame,
    "factor": _factor,
    "Date": _dates("D"),
    "POSIXct": _dates("s"),
    "sfc_POINT": _points,
    "sfc": lambda shapes, facts: shapes if isinstance(shapes, dict) else _SHAPES,
}
