"""Surfaces and loops as binary PLY, for mesh tools and scripts."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import Holes, Voids
from alphaquilt.numerics.arrays import Floats, Ints

# PLY has no integer of 64 bits, and a double holds any row.
_VERTEX_HEADER = "".join(f"property double {name}\n" for name in (*"xyz", "row", "bar"))


def write_surfaces(path: Path, voids: Voids) -> None:
    starts = voids.first_point[:-1].repeat(np.diff(voids.first_triangle))
    faces = np.empty(len(starts), [("count", "u1"), ("corners", "<i4", 3)])
    faces["count"], faces["corners"] = 3, voids.triangles + starts[:, None]
    bars = voids.bar.repeat(np.diff(voids.first_point))
    header = f"element face {len(faces)}\nproperty list uchar int vertex_indices\n"
    _write(path, voids.xyz, voids.rows, bars, header, faces)


def write_loops(path: Path, rings: Holes) -> None:
    edges = np.column_stack([np.arange(len(rings.rows)), rings.following]).astype("<i4")
    bars = rings.bar.repeat(np.diff(rings.first_point))
    header = f"element edge {len(edges)}\nproperty int vertex1\nproperty int vertex2\n"
    _write(path, rings.xy, rings.rows, bars, header, edges)


def _write(
    path: Path, xyz: Floats, rows: Ints, bars: Ints, header: str, cells: NDArray[Any]
) -> None:
    start = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(rows)}\n{_VERTEX_HEADER}"
    with whole_file(path) as draft, draft.open("wb") as file:
        file.write(f"{start}{header}end_header\n".encode())
        file.write(np.column_stack([xyz, rows, bars]).astype("<f8").tobytes())
        file.write(cells.tobytes())
