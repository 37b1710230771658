"""The columns in a group of arrays, as AnnData lays them out.

A node is an array, which has a `shape`, or a group. h5py, Zarr and dictionaries all serve.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from alphaquilt.reading.arrays import Vector, vectors_of
from alphaquilt.reading.table import Column, Labels, as_labels, text_of

Node: TypeAlias = Any


class Unread(NamedTuple):
    """A member that cannot be read, with why not and what to do about it."""

    reason: str


class FrameNode(dict[str, Node]):
    """A data frame in memory. Its columns are no datasets of their own."""

    # The reference system that it states for a column of x, by the column's name.
    systems: Mapping[str, Any] = {}

    @property
    def attrs(self) -> dict[str, Any]:
        return {"column-order": list(self)}


MATLAB_CELLS = Unread(
    "Join such cell arrays into columns, with one for the cell that a row is from."
)
MATLAB_OBJECT = Unread("Save MATLAB's tables with writetable, and its strings with cellstr.")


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


def columns_of(group: Node) -> tuple[list[Vector], dict[str, str]]:
    """The group's columns, and the reasons why others are not read."""
    facts, found = attributes(group), members(group)
    unread = (
        {k: m.reason for k, m in group.items() if isinstance(m, Unread)}
        if isinstance(group, dict)
        else {}
    )
    order = dict.fromkeys([*map(text_of, facts.get("column-order", ())), *found])
    categories = found.get("__categories", {})
    vectors = {key: vector_of(group.get(key), categories.get(key)) for key in order}
    return [vector._replace(name=key) for key, vector in vectors.items() if vector], unread


def vector_of(node: Node, categories: Node = None) -> Vector | None:
    if isinstance(node, Unread):
        return None
    if is_array(node):
        if len(node.shape or ()) != 1 or node.dtype.names:
            return None
        [vector] = vectors_of(node)
        return vector if categories is None else categorical(vector, vector_of(categories))
    found = {key: node.get(key) for key in _PARTS} if hasattr(node, "keys") else {}
    parts = {key: vector_of(part) for key, part in found.items() if is_array(part)}
    if hasattr(found.get("categories"), "keys"):
        # Texts that may be missing are a group themselves.
        parts["categories"] = vector_of(found["categories"].get("values"))
    if (codes := parts.get("codes")) and "categories" in parts:
        return categorical(codes, parts["categories"])
    values, mask = parts.get("values"), parts.get("mask")
    return _nullable(values, mask) if values and mask else None


_PARTS = ("codes", "categories", "values", "mask")


def categorical(codes: Vector, categories: Vector | None) -> Vector | None:
    if categories is None:
        return None
    texts: list[str] = []

    def read(start: int, stop: int) -> Column:
        if not texts:
            known = as_labels(categories.read(0, categories.length)) if categories.length else None
            texts.extend(["", *([known.texts[i] for i in known.codes] if known else ())])
        # A missing value has the code -1.
        found = np.asarray(codes.read(start, stop), np.intp) + 1
        if found.min() < 0 or found.max() >= len(texts):
            raise KeyError("a code has no category")
        return Labels(found, texts)

    return codes._replace(real=False, read=read)


def _nullable(values: Vector, mask: Vector) -> Vector:
    def read(start: int, stop: int) -> Column:
        column, absent = values.read(start, stop), np.asarray(mask.read(start, stop), np.bool_)
        if values.real and not isinstance(column, Labels):
            return np.where(absent, np.nan, column) if absent.any() else column
        codes, texts = as_labels(column)
        return Labels(np.where(absent, len(texts), codes), [*texts, ""])

    return values._replace(read=read)
