"""Records as HDF5 files: a record is a group, an array a dataset, anything else an attribute."""

import contextlib
import dataclasses
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.datasets import Appender, StoredArray
from alphaquilt.artifacts.header import Header, damage_reported, opened, write_header

_SCALARS = (bool, int, float, str)
# From 1.10 on, HDF5 checksums its own structure too.
_HDF5_VERSIONS = ("v110", "v110")


def described_fields(record_type: type) -> dict[str, tuple[Any, str]]:
    """The type and the meaning of each field."""
    fields = dataclasses.fields(record_type)
    return {field.name: typing.get_args(field.type) for field in fields}


def write(path: Path, record: Any, header: Callable[[], Header]) -> None:
    """The header is asked for last, so that the time it tells of includes the writing."""
    # Through a Python file, a full disk is an ordinary exception, which HDF5's own driver
    # raises again from every object that it then fails to close.
    with (
        whole_file(path) as draft,
        draft.open("w+b") as raw,
        h5py.File(raw, "w", libver=_HDF5_VERSIONS, rdcc_nbytes=0) as file,
    ):
        _write_record(file, record)
        write_header(file, header())


def _write_record(group: h5py.Group, record: Any) -> None:
    for name, (kind, meaning) in described_fields(type(record)).items():
        value = getattr(record, name)
        if kind in _SCALARS:
            group.attrs[name] = kind(value)
        elif isinstance(value, np.ndarray):
            _write_array(group, name, value).attrs["meaning"] = meaning
        else:
            child = group.create_group(name)
            child.attrs["meaning"] = meaning
            if isinstance(value, Matrix):
                _write_matrix(child, value)
            elif isinstance(value, Iterator):
                _write_stream(child, kind, value)
            else:
                _write_record(child, value)


def _write_array(group: h5py.Group, name: str, array: Any) -> h5py.Dataset:
    appender = Appender(group, name, array)
    appender.append(array)
    return appender.finish()


def _write_matrix(group: h5py.Group, matrix: Matrix) -> None:
    group.attrs["format"] = "csc"
    group.attrs["shape"] = matrix.height, matrix.width
    _write_array(group, "indptr", matrix.indptr)
    _write_array(group, "indices", matrix.indices)
    # Every entry is 1, which HDF5 can say without storing any.
    group.create_dataset("data", matrix.indices.shape, np.uint8, fillvalue=1)


def _write_stream(group: h5py.Group, record_type: type, parts: Iterator[Any]) -> None:
    appenders: dict[str, Appender] = {}
    for part in parts:
        for name, rows in vars(part).items():
            if name not in appenders:
                appenders[name] = Appender(group, name, rows)
            appenders[name].append(rows)
    for name, (_, meaning) in described_fields(record_type).items():
        appenders[name].finish().attrs["meaning"] = meaning


def part_of(
    file: h5py.File, path: Path, record_type: type, part: str = "", lazy: bool = False
) -> Any:
    """The record in an open file, or its part at a path such as "sent/zone".

    Lazy arrays are `StoredArray`s, good for as long as the file is open.
    """

    def array(dataset: h5py.Dataset) -> Any:
        stored = StoredArray(dataset, path)
        return stored if lazy else stored[:]

    def field(group: h5py.Group, name: str, kind: Any) -> Any:
        if kind in _SCALARS:
            return kind(group.attrs[name])
        node = group[name]
        if kind is Matrix:
            return Matrix(
                array(node["indptr"]), array(node["indices"]), int(node.attrs["shape"][0])
            )
        if isinstance(kind, type) and dataclasses.is_dataclass(kind):
            return kind(*(field(node, n, k) for n, (k, _) in described_fields(kind).items()))
        return array(node)

    *parents, name = part.split("/") if part else ["/"]
    kind: Any = record_type
    for step in filter(None, part.split("/")):
        kind = described_fields(kind)[step][0]
    with damage_reported(path):
        return field(file["/".join(["", *parents]) or "/"], name, kind)


def read(path: Path, record_type: type, part: str = "") -> Any:
    with opened(path) as (file, _):
        return part_of(file, path, record_type, part)


@contextlib.contextmanager
def view(path: Path, record_type: type) -> Iterator[Any]:
    with opened(path) as (file, _):
        yield part_of(file, path, record_type, lazy=True)
