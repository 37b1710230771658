"""Records as HDF5 files: a record is a group, an array a dataset, anything else an attribute."""

import contextlib
import dataclasses
import typing
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from h5py import h5d, h5g, h5p

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts import datasets
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.attributes import Node, attribute, has_attribute, set_attribute
from alphaquilt.artifacts.header import Header, damage_reported, opened, write_header
from alphaquilt.numerics.parallel import Sliced, streamed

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
        _write_record(file.id, record)
        write_header(file, header())


def _write_record(group: Node, record: Any) -> None:
    for name, (kind, meaning) in described_fields(type(record)).items():
        value = getattr(record, name)
        if kind in _SCALARS:
            set_attribute(group, name, kind(value))
            continue
        if isinstance(value, np.ndarray):
            child = datasets.write_array(group, name, value)
        else:
            child = _new_group(group, name)
            if isinstance(value, Matrix):
                _write_matrix(child, value)
            elif isinstance(value, contextlib.AbstractContextManager):
                with value as sliced:
                    _write_sliced(child, sliced)
            else:
                _write_record(child, value)
        set_attribute(child, "meaning", meaning)


def _new_group(parent: Node, name: str) -> Node:
    plan = h5p.create(h5p.GROUP_CREATE)
    plan.set_obj_track_times(False)
    return h5g.create(parent, name.encode(), gcpl=plan)


def _write_matrix(group: Node, matrix: Matrix) -> None:
    set_attribute(group, "format", "csc")
    set_attribute(group, "shape", (matrix.height, matrix.width))
    datasets.write_array(group, "indptr", matrix.indptr)
    datasets.write_array(group, "indices", matrix.indices)
    datasets.write_ones(group, "data", len(matrix.indices))


def _write_sliced(group: Node, sliced: Sliced) -> None:
    """The threads make and pack whole chunks, which leaves only the writing to this one."""

    def packed(rows: range) -> dict[str, Any]:
        arrays = dict(vars(sliced.make(rows)))
        return arrays | {n: list(datasets.packed_chunks(arrays[n], sliced.length)) for n in even}

    even = {
        name: datasets.create(group, name, sliced.length, like)
        for name, like in sliced.even().items()
    }
    ragged: dict[str, list[Any]] = {name: [] for name in sliced.ragged}
    ranges = sliced.ranges(multiple_of=datasets.CHUNK_ROWS)
    with contextlib.closing(streamed(packed, ranges, sliced.threads)) as parts:
        for rows, part in zip(ranges, parts, strict=True):
            for name, dataset in even.items():
                datasets.write_chunks(dataset, rows.start, part[name])
            for name, arrays in ragged.items():
                arrays.append(part[name])
    written = even | {n: datasets.write_array(group, n, np.concatenate(ragged[n])) for n in ragged}
    for name, (_, meaning) in described_fields(sliced.record_type).items():
        set_attribute(written[name], "meaning", meaning)


def part_of(
    file: h5py.File,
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

    def array(group: Node, name: str) -> Any:
        stored = datasets.StoredArray(h5d.open(group, name.encode()), path)
        return stored if lazy else stored[:]

    def field(group: Node, name: str, kind: Any, only: Sequence[str]) -> Any:
        if kind in _SCALARS:
            return attribute(group, name, kind)
        if not (isinstance(kind, type) and dataclasses.is_dataclass(kind)):
            return array(group, name)
        node = h5g.open(group, name.encode())
        if kind is Matrix:
            height = attribute(node, "shape", int)
            return Matrix(array(node, "indptr"), array(node, "indices"), height)
        values = {}
        for child, (child_kind, _) in described_fields(kind).items():
            below = [p.removeprefix(f"{child}/") for p in only if p.startswith(f"{child}/")]
            is_wanted = below or child in only or not only
            if hasattr(kind, child) and not has_attribute(node, child):
                continue
            values[child] = field(node, child, child_kind, below) if is_wanted else None
        return kind(**values)

    *parents, name = part.split("/") if part else ["/"]
    kind: Any = record_type
    for step in filter(None, part.split("/")):
        kind = described_fields(kind)[step][0]
    with damage_reported(path):
        return field(h5g.open(file.id, "/".join([".", *parents]).encode()), name, kind, only)


def read(path: Path, record_type: type, part: str = "") -> Any:
    with opened(path) as (file, _):
        return part_of(file, path, record_type, part)


@contextlib.contextmanager
def view(path: Path, record_type: type) -> Iterator[Any]:
    with opened(path) as (file, _):
        yield part_of(file, path, record_type, lazy=True)
