"""A cloud in memory as a file that reads the same, for jobs that have no other way to it."""

import io
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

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
        file = io.BytesIO()
        np.save(file, np.concatenate([xy for xy, *_ in given_cloud(cloud).chunks]))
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
    slim = type(data)(obs=data.obs.copy(), obsm=dict(data.obsm))
    with tempfile.TemporaryDirectory() as folder:
        slim.write_h5ad(path := Path(folder, "cells.h5ad"))
        return path.read_bytes()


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
