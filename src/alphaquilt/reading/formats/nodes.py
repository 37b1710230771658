"""The columns in a group of arrays, as AnnData and pandas lay them out.

A node is an array, which has a `shape`, or a group. h5py, Zarr and dictionaries all serve.
"""

import re
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from alphaquilt.reading.arrays import Vector, vectors_of
from alphaquilt.reading.table import Column, Labels, as_labels, text_of

Node: TypeAlias = Any


def is_array(node: Node) -> bool:
    return hasattr(node, "shape")


def attributes(node: Node) -> Mapping[str, Any]:
    return getattr(node, "attrs", {})


def members(group: Node) -> dict[str, Node]:
    found = {key: group.get(key) for key in sorted(group.keys())}
    # A link may lead nowhere, and HDF5 also stores bare types.
    return {k: m for k, m in found.items() if is_array(m) or hasattr(m, "keys")}


def is_frame(node: Node) -> bool:
    """Whether the group is a data frame, whose members are no datasets of their own."""
    return not is_array(node) and any(key in attributes(node) for key in _FRAME_ATTRIBUTES)


_FRAME_ATTRIBUTES = ("pandas_type", "_index", "column-order")


def columns_of(group: Node) -> tuple[list[Vector], list[str]]:
    """The group's columns, and the names of those that are pickled."""
    facts, found = attributes(group), members(group)
    if "pandas_type" in facts:
        return (_pandas_table(group), []) if "table" in found else _pandas_blocks(found)
    order = dict.fromkeys([*map(text_of, facts.get("column-order", ())), *found])
    categories = found.get("__categories", {})
    vectors = {key: _vector(group.get(key), categories.get(key)) for key in order}
    return [vector._replace(name=key) for key, vector in vectors.items() if vector], []


def _vector(node: Node, categories: Node = None) -> Vector | None:
    if is_array(node):
        if len(node.shape or ()) != 1 or node.dtype.names:
            return None
        [vector] = vectors_of(node)
        return vector if categories is None else _categorical(vector, _vector(categories))
    parts = {key: _vector(part) for key, part in members(node or {}).items() if key in _PARTS}
    if (codes := parts.get("codes")) and "categories" in parts:
        return _categorical(codes, parts["categories"])
    values, mask = parts.get("values"), parts.get("mask")
    return _nullable(values, mask) if values and mask else None


_PARTS = ("codes", "categories", "values", "mask")


def _categorical(codes: Vector, categories: Vector | None) -> Vector | None:
    if categories is None:
        return None
    texts: list[str] = []

    def read(start: int, stop: int) -> Column:
        if not texts:
            known = as_labels(categories.read(0, categories.length)) if categories.length else None
            texts.extend(["", *([known.texts[i] for i in known.codes] if known else ())])
        # A missing value has the code -1.
        return Labels(np.asarray(codes.read(start, stop), np.intp) + 1, texts)

    return codes._replace(real=False, read=read)


def _nullable(values: Vector, mask: Vector) -> Vector:
    def read(start: int, stop: int) -> Column:
        column, absent = values.read(start, stop), np.asarray(mask.read(start, stop), np.bool_)
        if values.real and not isinstance(column, Labels):
            return np.where(absent, np.nan, column) if absent.any() else column
        codes, texts = as_labels(column)
        return Labels(np.where(absent, len(texts), codes), [*texts, ""])

    return values._replace(read=read)


def _pandas_blocks(found: dict[str, Node]) -> tuple[list[Vector], list[str]]:
    """format="fixed": a matrix for the columns of each type, and their names beside it."""
    vectors: dict[str, Vector] = {}
    pickled = []
    for key in (key for key in found if key.endswith("_items")):
        names = [] if found[key].dtype.hasobject else list(map(text_of, found[key][:]))
        values = found[key.replace("_items", "_values")]
        if values.dtype.hasobject:
            pickled += names
        elif len(values.shape) == 2 and values.shape[1] == len(names):
            vectors |= dict(zip(names, vectors_of(values), strict=True))
    order = list(map(text_of, found["axis0"][:])) if vectors else []
    # The index, or the levels of one that has several.
    for key in (key for key in found if re.fullmatch(r"axis1(_level\d+)?", key)):
        name = text_of(attributes(found[key]).get("name", "N."))
        # "N." is None, pickled.
        if name == "N." or name in order or found[key].dtype.hasobject:
            continue
        codes = found.get(key.replace("level", "label")) if "level" in key else None
        if level := _vector(found[key]) if codes is None else _vector(codes, found[key]):
            vectors[name] = level
            order.append(name)
    return [vectors[k]._replace(name=k) for k in order if k in vectors], pickled


def _pandas_table(group: Node) -> list[Vector]:
    """format="table": records with a field for each block, whose names are in attributes."""
    table, vectors = group["table"], {}
    for vector in vectors_of(table):
        field, _, i = vector.name.partition("/")
        categories = group.get(f"meta/{field}/meta/table")
        column = _categorical(vector, vectors_of(categories)[-1]) if categories else vector
        name = _literals(table.attrs[f"{field}_kind"])[int(i)] if i else field
        if column:
            vectors[name] = column
    described = _literals(group.attrs["info"])
    if "index_name" in described:
        vectors.setdefault(described[described.index("index_name") + 1], vectors.pop("index"))
    order = dict.fromkeys([*_literals(group.attrs["non_index_axes"])[1:], *vectors])
    return [vectors[name]._replace(name=name) for name in order if name in vectors]


def _literals(pickle: bytes) -> list[str]:
    """The strings and integers that a pickle spells out. Nothing in it is run."""
    from pickletools import genops

    kinds = ("UNICODE", "STRING", "INT", "LONG")
    return [str(value) for code, value, _ in genops(bytes(pickle)) if code.name in kinds]
