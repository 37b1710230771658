"""A cloud in memory as a file that reads the same, for jobs that have no other way to it."""

import io
from typing import Any, NamedTuple

import h5py
import numpy as np
from scipy.sparse import issparse

from alphaquilt.errors import AlphaquiltError
from alphaquilt.given import given_cloud, is_array, table_of
from alphaquilt.reading import Options


class File(NamedTuple):
    content: bytes
    stem: str
    suffix: str


def as_file(cloud: Any) -> File:
    """The same cloud gives the same bytes."""
    if is_array(cloud):
        cloud = np.concatenate([xy for xy, *_ in given_cloud(cloud).chunks])
    if isinstance(cloud, np.ndarray):
        np.save(file := io.BytesIO(), cloud, allow_pickle=False)
        return File(file.getvalue(), "points", ".npy")
    if table_of(cloud, Options()).heading.point_kind == "atoms":
        return File(_extended_xyz(cloud).encode(), "atoms", ".xyz")
    if hasattr(cloud, "obsm"):
        return File(_annotations(cloud), "cells", ".h5ad")
    return File(_parquet(cloud), "table", ".parquet")


def _extended_xyz(structure: Any) -> str:
    """The libraries' own writers round the coordinates."""
    cloud = given_cloud(structure, dimensions=3, by="none")
    assert cloud.atoms
    heading = "Properties=species:S:1:pos:R:3"
    for box in cloud.facts.boxes:
        vectors = " ".join(map(repr, np.ravel(box.vectors).tolist()))
        joined = " ".join("T" if any(vector) else "F" for vector in box.vectors)
        heading += f' Lattice="{vectors}" pbc="{joined}"'
    lines = (
        f"{element} {x!r} {y!r} {z!r}"
        for xyz, rows, *_ in cloud.chunks
        for element, (x, y, z) in zip(cloud.atoms.elements(rows), xyz.tolist(), strict=True)
    )
    return "\n".join([str(cloud.count), heading, *lines, ""])


def _annotations(data: Any) -> bytes:
    """Without the counts, which are most of its size."""
    with h5py.File(image := io.BytesIO(), "w") as file:
        file.attrs["encoding-type"] = "anndata"
        for name, matrix in data.obsm.items():
            if not issparse(matrix) and np.asarray(matrix).dtype.kind in "fiu":
                file[f"obsm/{name}"] = np.asarray(matrix)
        for name, column in data.obs.items():
            is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub"
            texts = None if is_plain else column.astype(object).where(column.notna(), "").map(str)
            file[f"obs/{name}"] = column.to_numpy() if texts is None else texts.to_numpy(object)
    return image.getvalue()


def _parquet(frame: Any) -> bytes:
    import pyarrow
    import pyarrow.parquet

    file = io.BytesIO()
    try:
        pyarrow.parquet.write_table(pyarrow.table(frame), file)
    except (pyarrow.ArrowException, ValueError) as error:
        raise AlphaquiltError(
            f"The table could not be saved for the jobs: {error}. Give that column one type, or "
            "leave it out."
        ) from None
    return file.getvalue()
