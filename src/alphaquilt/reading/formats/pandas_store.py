"""Data frames as pandas keeps them in HDF5. pandas and PyTables would unpickle parts of them."""

import re
from collections.abc import Sequence
from pickletools import genops
from typing import Any

import numpy as np

from alphaquilt.reading.arrays import Vector, vectors_of
from alphaquilt.reading.formats.nodes import Node, attributes, categorical, members, vector_of
from alphaquilt.reading.table import Column, Labels, as_labels, text_of

_PICKLED = 'pandas pickled it: save the file with format="table".'
_CONTAINERS = {"LIST": list, "TUPLE": tuple, "DICT": lambda items: dict(_pairs(items))}


def frame_columns(group: Node) -> tuple[list[Vector], dict[str, str]]:
    """The frame's columns and the levels of its index; and those that are pickled."""
    found = members(group)
    try:
        order, vectors = _table(group) if "table" in found else _blocks(found)
    except (ValueError, TypeError, IndexError) as error:
        raise KeyError(f"its data frame is not as pandas writes one: {error}") from None
    keys = list(dict.fromkeys([*order, *vectors]))
    names = {key: name for key, name in zip(keys, _names(keys), strict=True) if key in vectors}
    columns = [
        vector._replace(name=name) for key, name in names.items() if (vector := vectors[key])
    ]
    return columns, {name: _PICKLED for key, name in names.items() if not vectors[key]}


def _names(keys: Sequence[Any]) -> list[str]:
    """A column of several levels is called nose/x, without a first level that all share."""
    many = [key for key in keys if isinstance(key, tuple)]
    skip = all(len(key) > 2 and key[0] == many[0][0] for key in many)
    parts = (key[skip:] if isinstance(key, tuple) else (key,) for key in keys)
    return ["/".join(filter(None, map(text_of, levels))) for levels in parts]


def _blocks(found: dict[str, Node]) -> tuple[list[Any], dict[Any, Vector | None]]:
    """format="fixed": a matrix for the columns of each type, and their names beside it."""
    vectors: dict[Any, Vector | None] = {}
    for key, values in found.items():
        if not re.fullmatch(r"block\d+_values", key):
            continue
        keys = _keys(found, key.replace("values", "items"))
        if values.dtype.hasobject:
            vectors |= dict.fromkeys(keys)
        elif len(values.shape) == 2 and values.shape[1] == len(keys):
            kind = attributes(values).get("value_type")
            vectors |= {k: _typed(v, kind) for k, v in zip(keys, vectors_of(values), strict=True)}
    order = _keys(found, "axis0") if vectors else []
    for values, codes in _levels(found, "axis1"):
        name = text_of(attributes(values).get("name", "N."))
        # "N." is None, pickled.
        if name != "N." and name not in vectors and not values.dtype.hasobject:
            level = _typed(vectors_of(values)[0], attributes(values).get("kind"))
            rows = vector_of(codes)
            vectors[name] = categorical(rows, level) if rows else level
    return order, vectors


def _levels(found: dict[str, Node], index: str) -> list[tuple[Node, Node]]:
    """The values of an index; or of each of its levels, with the codes that pick them."""
    count = sum(key.startswith(f"{index}_level") for key in found)
    levels = [(found[f"{index}_level{i}"], found[f"{index}_label{i}"]) for i in range(count)]
    return [(found[index], None)] if index in found else levels


def _keys(found: dict[str, Node], index: str) -> list[Any]:
    levels = [
        values[:] if codes is None else values[:][codes[:]]
        for values, codes in _levels(found, index)
    ]
    if any(level.dtype.hasobject for level in levels):
        return []
    keys = zip(*(map(text_of, level) for level in levels), strict=True)
    return [key if len(key) > 1 else key[0] for key in keys]


def _table(group: Node) -> tuple[list[Any], dict[Any, Vector | None]]:
    """format="table": records with a field for each block, whose names are in attributes."""
    table, vectors = group["table"], dict[Any, Vector | None]()
    facts, absent = table.attrs, group.attrs.get("nan_rep", b"nan")
    for vector in vectors_of(table):
        field, _, i = vector.name.partition("/")
        key = _literal(facts[f"{field}_kind"])[int(i)] if i else field
        if categories := group.get(f"meta/{field}/meta/table"):
            kind = categories.attrs.get("values_dtype")
            vectors[key] = categorical(vector, _typed(vectors_of(categories)[-1], kind))
        else:
            kind = facts.get(f"{field}_dtype", facts.get(f"{field}_kind"))
            vectors[key] = _typed(vector, kind, text_of(facts.get(f"{field}_nan_rep", absent)))
    if index := _literal(group.attrs["info"]).get("index", {}).get("index_name"):
        vectors.setdefault(index, vectors.pop("index"))
    return [key for _, keys in _literal(group.attrs["non_index_axes"]) for key in keys], vectors


def _typed(vector: Vector, kind: Any, absent: str = "") -> Vector:
    """Dates are stored as integers, and missing text as a word."""
    date = re.match(r"datetime64(?:\[([mun]?s))?", text_of(kind))

    def read(start: int, stop: int) -> Column:
        values = vector.read(start, stop)
        if date:
            return np.asarray(values).astype(f"M8[{date[1] or 'ns'}]")
        codes, texts = as_labels(values)
        return Labels(codes, ["" if text == absent else text for text in texts])

    return vector._replace(real=False, read=read) if date or not vector.real else vector


def _literal(pickle: bytes) -> Any:
    """The strings, numbers and containers that a pickle of protocol 0 spells out.

    Nothing in it is imported or run: any other object is None.
    """
    stack: list[Any] = []
    marks, memo = [], {}
    for code, value, _ in genops(bytes(pickle)):
        name = code.name
        if name == "MARK":
            marks.append(len(stack))
        elif name in _CONTAINERS:
            start = marks.pop()
            stack[start:] = [_CONTAINERS[name](stack[start:])]  # type: ignore[operator]
        elif name == "PUT":
            memo[value] = stack[-1]
        elif name == "GET":
            stack.append(memo[value])
        elif name == "APPEND" and isinstance(stack[-2], list):
            stack[-2].append(stack.pop())
        elif name == "SETITEM" and isinstance(stack[-3], dict):
            stack[-3].update(_pairs(stack[-2:]))
            del stack[-2:]
        elif name != "STOP":
            del stack[len(stack) - len(code.stack_before) :]
            literal = name in ("UNICODE", "STRING", "INT", "LONG", "FLOAT")
            stack += [value if literal else None] * len(code.stack_after)
    return stack[-1]


def _pairs(items: list[Any]) -> Any:
    return zip(items[::2], items[1::2], strict=True)
