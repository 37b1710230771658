"""Records in HDF5 files: a record is a group, an array a dataset, anything else an attribute."""

import contextlib
import dataclasses
import functools
import typing
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from h5py import h5d

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts.attributes import Node, attribute, has_attribute
from alphaquilt.artifacts.datasets import StoredArray
from alphaquilt.artifacts.header import damage_reported, opened

SCALARS = (bool, int, float, str)


@functools.cache
def described_fields(record_type: Any) -> dict[str, tuple[Any, str]]:
    """The type and the meaning of each field. One that may be None is then not in the file."""
    described = {}
    for field in dataclasses.fields(record_type):
        kind, meaning = typing.get_args(field.type)
        is_optional = type(None) in typing.get_args(kind)
        described[field.name] = typing.get_args(kind)[0] if is_optional else kind, meaning
    return described


def part_of(
    file: Node,
    path: Path,
    record_type: type,
    part: str = "",
    only: Sequence[str] = (),
    lazy: bool = False,
) -> Any:
    """The record in an open file, or its part at a path such as "sent/zone".

    If `only` lists paths within that part, the fields that are not on them are None.
    Lazy arrays are `StoredArray`s, good for as long as the file is open.
    """

    def array(name: str) -> Any:
        stored = StoredArray(h5d.open(file, name.encode()), path)
        return stored if lazy else stored.rows(0, len(stored))

    def whole(name: str, kind: Any, only: Sequence[str]) -> Any:
        if kind in SCALARS:
            return attribute(file, name, kind)
        if kind is Matrix:
            height = attribute(file, f"{name}/shape", int)
            return Matrix(array(f"{name}/indptr"), array(f"{name}/indices"), height)
        if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
            return array(name)
        values = {}
        for child in described_fields(kind):
            below = [p.removeprefix(f"{child}/") for p in only if p.startswith(f"{child}/")]
            is_wanted = below or child in only or not only
            values[child] = field(name, kind, child, below) if is_wanted else None
        return kind(**values)

    def field(group: str, owner: type, name: str, only: Sequence[str]) -> Any:
        """An older file may lack a field that has a default."""
        kind, place = described_fields(owner)[name][0], f"{group}/{name}"
        if hasattr(owner, name) and not (
            has_attribute(file, place) if kind in SCALARS else file.links.exists(place.encode())
        ):
            return getattr(owner, name)
        return whole(place, kind, only)

    *parents, last = part.split("/")
    for parent in parents:
        record_type = described_fields(record_type)[parent][0]
    with damage_reported(path):
        if not part:
            return whole(".", record_type, only)
        return field("/".join([".", *parents]), record_type, last, only)


def read(path: Path, record_type: type, part: str = "") -> Any:
    with opened(path) as (file, _):
        return part_of(file, path, record_type, part)


@contextlib.contextmanager
def view(path: Path, record_type: type) -> Iterator[Any]:
    with opened(path) as (file, _):
        yield part_of(file, path, record_type, lazy=True)
