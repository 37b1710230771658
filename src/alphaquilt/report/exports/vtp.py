"""Surfaces and loops as VTK's XML poly data, of which ParaView and OVITO both read triangles."""

import base64
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import Holes, Voids
from alphaquilt.numerics.arrays import Floats, Ints

_SIDES = 6
# A tube's radius over the mean side of its loop.
_THICKNESS = 0.05


def write_surfaces(path: Path, voids: Voids) -> None:
    starts = voids.first_point[:-1].repeat(np.diff(voids.first_triangle))
    bars = voids.bar.repeat(np.diff(voids.first_point))
    _write(path, voids.xyz, voids.rows, bars, voids.triangles + starts[:, None])


def write_tubes(path: Path, rings: Holes) -> None:
    """OVITO reads no lines, so each loop is a thin tube, with a collar around each point."""
    xyz, following, sizes = rings.xy, rings.following, np.diff(rings.first_point)
    loop = np.arange(len(sizes)).repeat(sizes)
    sides = xyz[following] - xyz
    thickness = _THICKNESS * np.bincount(loop, np.hypot.reduce(sides, axis=1)) / sizes
    out, into = _unit(sides), _unit(sides[np.argsort(following)])
    normals = np.zeros((len(sizes), 3))
    np.add.at(normals, loop, np.cross(into, out))
    # With one normal for the whole loop, its collars do not twist against each other.
    across = _unit(np.cross(into + out, normals[loop]))
    up = _unit(np.cross(into + out, across))
    angles = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)[:, None]
    collars = np.cos(angles) * across[:, None] + np.sin(angles) * up[:, None]
    corners = xyz[:, None] + thickness[loop, None, None] * collars

    a = np.arange(len(xyz) * _SIDES).reshape(-1, _SIDES)
    b = np.roll(a, -1, axis=1)
    triangles = np.stack([a, b, b[following], a, b[following], a[following]], axis=2)
    rows, bars = rings.rows.repeat(_SIDES), rings.bar[loop].repeat(_SIDES)
    _write(path, corners.reshape(-1, 3), rows, bars, triangles.reshape(-1, 3))


def _unit(vectors: Floats) -> Floats:
    lengths = np.hypot.reduce(vectors, axis=1, keepdims=True)
    return vectors / np.where(lengths > 0, lengths, 1)


def _array(name: str, values: NDArray[Any]) -> str:
    kind, code = ("Float64", "<f8") if values.dtype.kind == "f" else ("Int64", "<i8")
    data = values.astype(code).tobytes()
    text = base64.b64encode(len(data).to_bytes(8, "little") + data).decode()
    width = values.shape[1] if values.ndim == 2 else 1
    return (
        f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{width}" format="binary">'
        f"{text}</DataArray>\n"
    )


def _write(path: Path, xyz: Floats, rows: Ints, bars: Ints, triangles: Ints) -> None:
    ends = 3 * np.arange(1, len(triangles) + 1)
    text = (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n'
        f'<PolyData>\n<Piece NumberOfPoints="{len(xyz)}" NumberOfVerts="0" NumberOfLines="0" '
        f'NumberOfStrips="0" NumberOfPolys="{len(triangles)}">\n'
        f"<PointData>\n{_array('row', rows)}{_array('bar', bars)}</PointData>\n"
        f"<CellData>\n{_array('bar', bars[triangles[:, 0]])}</CellData>\n"
        f"<Points>\n{_array('Points', xyz)}</Points>\n"
        f"<Polys>\n{_array('connectivity', triangles.ravel())}{_array('offsets', ends)}</Polys>\n"
        "</Piece>\n</PolyData>\n</VTKFile>\n"
    )
    with whole_file(path) as draft:
        draft.write_text(text, "ascii")
