"""HDF5: a matrix, a vector of records, or a group that holds one vector per column."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import h5py

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.arrays import REAL_KINDS, array_batch, array_heading, spans, typed_heading
from alphaquilt.reading.faults import damaged, excerpt, fault, listing
from alphaquilt.reading.hdf5_files import open_to_read
from alphaquilt.reading.names import coordinate_pairs
from alphaquilt.reading.table import Batch, Request, Table, batch_of

Node: TypeAlias = h5py.Dataset | h5py.Group


@contextmanager
def _open(path: Path) -> Iterator[h5py.File]:
    try:
        with open_to_read(path) as file:
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise damaged(path, "HDF5 file", error) from None


def read_hdf5(path: Path, columns: str | None, dataset: str | None) -> Table:
    with _open(path) as file:
        node = _find(path, file, dataset)
        key = _key(node)
        name = f"{path}, dataset {key}"
        if isinstance(node, h5py.Dataset):
            heading = array_heading(name, node.shape or (), node.dtype, columns)
        else:
            vectors = _vectors(node)
            real = [vector.dtype.kind in REAL_KINDS for vector in vectors.values()]
            heading = typed_heading(list(vectors), real)
    notes = [f"Read the dataset {key}."]
    return Table(name, heading, lambda request: _batches(path, dataset or key, request), notes)


def count_rows(path: Path, dataset: str | None) -> int:
    with _open(path) as file:
        node = _find(path, file, dataset)
        return (
            len(node) if isinstance(node, h5py.Dataset) else max(map(len, _vectors(node).values()))
        )


def _key(node: Node) -> str:
    return node.name.lstrip("/") or "/"


def _vectors(group: h5py.Group) -> dict[str, h5py.Dataset]:
    members = {key: group.get(key) for key in sorted(group)}
    return {k: m for k, m in members.items() if isinstance(m, h5py.Dataset) and m.ndim == 1}


def _could_be_points(node: Node) -> bool:
    if isinstance(node, h5py.Group):
        return bool(coordinate_pairs(list(_vectors(node))))
    if not isinstance(node, h5py.Dataset):
        return False
    if node.dtype.names:
        return node.ndim == 1 and bool(coordinate_pairs(node.dtype.names))
    return node.ndim == 2 and node.shape[1] in (2, 3) and node.dtype.kind in REAL_KINDS


def _find(path: Path, file: h5py.File, dataset: str | None) -> Node:
    named = file.get(dataset) if dataset else None
    if isinstance(named, h5py.Dataset) or (isinstance(named, h5py.Group) and _vectors(named)):
        return named
    nodes = [file]
    file.visititems(lambda _, node: nodes.append(node))
    datasets = [node for node in nodes if isinstance(node, h5py.Dataset)]
    likely = [node for node in nodes if _could_be_points(node)]
    if dataset:
        raise _ask(path, f"there is no dataset {excerpt(dataset)}", likely or datasets)
    if len(likely or datasets) != 1:
        raise _ask(path, "cannot tell which dataset holds the points", likely or datasets)
    return (likely or datasets)[0]


def _ask(path: Path, problem: str, nodes: list[Node]) -> AlphaquiltError:
    if not nodes:
        return fault(path, "it holds no datasets. Save the points as one of shape (n, 2).")
    options = [f"{_key(node)} {getattr(node, 'shape', '(a group of columns)')}" for node in nodes]
    return fault(path, f"{problem}. Set dataset to one of {listing(options)}.")


def _batches(path: Path, key: str, request: Request) -> Iterator[Batch]:
    with _open(path) as file:
        node = file[key]
        if isinstance(node, h5py.Dataset):
            for start, stop in spans(len(node), node.nbytes // len(node)):
                yield array_batch(node[start:stop], request)
            return
        vectors = list(_vectors(node).values())
        x, y = (vectors[i] for i in request.numbers[:2])
        if len(x) != len(y):
            sizes = f"{_key(x)} has {len(x):,} values and {_key(y)} has {len(y):,}"
            raise fault(path, f"{sizes}. Set columns to two of equal length.")
        for start, stop in spans(len(x), 24):
            yield batch_of(
                request, {i: vectors[i][start:stop] for i in request.positions}.__getitem__
            )
