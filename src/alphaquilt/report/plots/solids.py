"""Close-ups of voids and rings among their points. assets/turn.js draws them as they are turned."""

import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alphaquilt.artifacts.atoms import Atoms
from alphaquilt.artifacts.derived import Holes, Surface, Voids
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import INK, PALE, Dots, Layer, Lines, segments
from alphaquilt.report.plots.hole_plots import CLOSE_UP
from alphaquilt.report.plots.maps import Scenery, enclosing_balls

if TYPE_CHECKING:
    from alphaquilt.analysis.barcode.nearby import Near

AXES = Scale(-1, 1), Scale(-1, 1)
_MOST_AROUND, _AROUND_IN_ALL, _MOST_ATOMS = 300, 60_000, 1_500
_MOST_TRIANGLES, _GRID = 2_000, 8
_MARGIN, _UNITS = 1.15, 500
_BOND, _RIM = "#777777", "#444444"
# The customary colours, with a hydrogen that shows on white.
_OF_ELEMENTS = {
    **{"H": "#e4e4e4", "C": "#505050", "N": "#3050f8", "O": "#f01010", "F": "#70c040"},
    **{"P": "#ff8000", "S": "#d8c000", "Cl": "#1fc01f", "Si": "#d9a860", "Al": "#bfa6a6"},
    **{"Na": "#ab5cf2", "Fe": "#e06633", "Cu": "#c88033", "Zn": "#7d80b0"},
}
_OF_OTHERS = "#00a0a0", "#c060c0", "#809000", "#a05050", "#5080c0", "#e090b0"
# From above and to one side, so that no face of a crystal is seen edge on.
_ASKEW = np.array([[0.891, -0.454, 0.0], [0.155, 0.305, 0.940], [-0.427, -0.837, 0.342]])
_TILT = np.array([[1.0, 0.0, 0.0], [0.0, 0.94, 0.342], [0.0, -0.342, 0.94]])


class Solid(NamedTuple):
    """Within the unit ball, with z towards the viewer.

    Its own points come first, and then those around it. With no triangles, its own are a loop.
    """

    reach: float  # the radius of that ball, in the coordinates
    rows: Ints  # of its own points
    points: Floats
    triangles: Ints
    spheres: Floats  # the radii of its own points, or 0
    bonds: Ints
    elements: list[str]  # of all the points, if they are atoms
    residues: list[str]  # of its own


def element_colours(solids: Sequence[Solid]) -> dict[str, str]:
    names = sorted({element for solid in solids for element in solid.elements})
    others = [name for name in names if name not in _OF_ELEMENTS]
    return {
        name: _OF_ELEMENTS.get(name) or _OF_OTHERS[others.index(name) % len(_OF_OTHERS)]
        for name in names
    }


def as_json(solid: Solid, colour: str, of_elements: dict[str, str]) -> str:
    def whole(values: Floats) -> list[int]:
        return np.rint(values * _UNITS).astype(int).tolist()

    fields = {name: getattr(solid, name).tolist() for name in ("rows", "triangles", "bonds")}
    fields |= {"points": whole(solid.points), "spheres": whole(solid.spheres), "radius": _UNITS}
    fields |= {"colour": colour, "elements": solid.elements, "residues": solid.residues}
    fields |= {"colours": {name: of_elements[name] for name in solid.elements}, "dot": _dot(solid)}
    return json.dumps(fields, separators=(",", ":"))


def _dot(solid: Solid) -> float:
    """The width in pixels of its own points: for atoms, a share of a bond."""
    if not len(solid.bonds):
        return 7 if solid.elements else 4 if len(solid.rows) < 100 else 2.5
    lengths = np.hypot.reduce(np.diff(solid.points[solid.bonds], axis=1)[:, 0], axis=1)
    return round(float(np.clip(0.22 * CLOSE_UP[0] * np.median(lengths), 4, 14)), 1)


def layers(solid: Solid, colour: str, of_elements: dict[str, str]) -> Iterator[Layer]:
    """For a file, or a page with no scripts. The atoms lie over the surface."""
    xy, own, dot = solid.points[:, :2], len(solid.rows), _dot(solid)
    is_own = np.arange(len(xy)) < own
    colours = np.array([of_elements[e] for e in solid.elements] or np.where(is_own, INK, PALE))
    widths = np.rint(solid.spheres * CLOSE_UP[0])
    for tint, width in dict.fromkeys(zip(colours[:own].tolist(), widths, strict=True)):
        if width:
            yield Dots(
                xy[:own][(colours[:own] == tint) & (widths == width)], tint, width, opacity=0.15
            )
    yield Lines([segments(xy[solid.bonds])], _BOND, dot / 4)
    for tint in dict.fromkeys(colours[own:].tolist()):
        yield Dots(xy[~is_own & (colours == tint)], tint, 0.6 * dot, opacity=0.7)
    if len(solid.triangles):
        a, b, c = solid.points[solid.triangles].transpose(1, 0, 2)
        in_front = solid.triangles[np.cross(b - a, c - a)[:, 2] > 0]
        yield Lines([segments(xy[in_front[:, [0, 1, 2, 0]]])], colour, 0.5, fill=0.25)
    else:
        yield Lines([xy[[*range(own), 0]]], colour, 2)
    if solid.elements:
        yield Dots(xy[:own], _RIM, dot + 1.2)
    for tint in dict.fromkeys(colours[:own].tolist()):
        yield Dots(xy[is_own & (colours == tint)], tint, dot)


def solids_of(
    scenery: Scenery, holes: Holes | Voids, count: int, atoms: Atoms | None
) -> list[Solid]:
    """Of the first holes. Around atoms are those that they are bonded to, and else a sample."""
    from alphaquilt.analysis.barcode.nearby import near

    if not (meshes := [_mesh(holes, rank) for rank in range(min(count, len(holes.bar)))]):
        return []
    middles, reaches = enclosing_balls([xyz for _, xyz, _ in meshes])
    unit = scenery.partition.length_unit
    bond = 2 * _bond_reaches(atoms, holes.rows, unit).max() if atoms else 0
    found, most = None, min(_MOST_AROUND, _AROUND_IN_ALL // len(meshes))
    if scenery.points.seen:
        balls = np.maximum(_MARGIN * reaches, reaches + bond)
        found = near(scenery.store, middles, balls, 4 * _MOST_ATOMS if atoms else most)
    starts = np.searchsorted(found.ball if found else [], np.arange(len(meshes) + 1))
    weights = _weights(scenery, holes.rows)
    return [
        _solid(
            mesh,
            middle,
            found and found.take(np.arange(*starts[rank : rank + 2])),
            weights,
            atoms,
            unit,
        )
        for rank, (mesh, middle) in enumerate(zip(meshes, middles, strict=True))
    ]


def _weights(scenery: Scenery, rows: Ints) -> dict[int, float]:
    from alphaquilt.analysis.barcode.nearby import on_rows

    if not (scenery.space.is_weighted and scenery.points.seen):
        return {}
    found = on_rows(scenery.store, np.unique(rows), [])
    return dict(zip(found.rows.tolist(), found.weights.tolist(), strict=True))


def _solid(
    mesh: Surface,
    middle: Floats,
    around: "Near | None",
    weights: dict[int, float],
    atoms: Atoms | None,
    unit: str,
) -> Solid:
    rows, xyz, triangles = _coarsened(mesh._replace(xyz=mesh.xyz - middle))
    others, places = (around.rows, around.xy - middle) if around else (rows[:0], xyz[:0])
    spheres = np.sqrt(np.maximum([weights.get(row, 0.0) for row in rows.tolist()], 0))
    extent, bonds = np.hypot.reduce(xyz, axis=1), np.empty((0, 2), np.int64)
    gaps = np.hypot.reduce(xyz[:, None] - places, axis=2)
    is_kept = (gaps > 1e-6 * extent.max()).all(axis=0)
    if atoms:
        own, theirs = (_bond_reaches(atoms, each, unit) for each in (rows, others))
        is_bonded = (gaps < own[:, None] + theirs).any(axis=0)
        # A framework's cage is known by its corners. In a protein so many would hide the cavity.
        is_cage = len(triangles) > 0 and not any(atoms.residues(rows))
        is_kept &= is_bonded | is_cage
    is_kept &= np.cumsum(is_kept) <= _MOST_ATOMS
    points, every = np.vstack([xyz, places[is_kept]]), np.append(rows, others[is_kept])
    if atoms:
        shares = np.append(own, theirs[is_kept])
        gaps = np.hypot.reduce(points[:, None] - points, axis=2)
        bonds = np.argwhere(np.triu(gaps < shares[:, None] + shares, 1))
    reach = max(
        _MARGIN * extent.max(),
        (extent + 0.6 * spheres).max(),
        1.03 * np.hypot.reduce(points, axis=1).max(),
    )
    turn = _ASKEW if len(triangles) else _TILT @ _own_axes(xyz)
    names = (atoms.elements(every).tolist(), atoms.residues(rows).tolist()) if atoms else ([], [])
    return Solid(reach, rows, points @ turn.T / reach, triangles, spheres / reach, bonds, *names)


def _bond_reaches(atoms: Atoms, rows: Ints, unit: str) -> Floats:
    import gemmi

    return np.array([1.15 * gemmi.Element(e).covalent_r for e in atoms.elements(rows).tolist()])


def _mesh(holes: Holes | Voids, rank: int) -> Surface:
    if isinstance(holes, Voids):
        return holes.surface(rank)
    return Surface(*holes.loops(rank)[0], np.empty((0, 3), np.int64))


def _own_axes(points: Floats) -> Floats:
    """A turn that lays a loop flat."""
    axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    return axes * np.sign(np.linalg.det(axes))


def _coarsened(mesh: Surface) -> Surface:
    """Too fine a surface has the points in each cell of a grid taken as one."""
    if len(mesh.triangles) <= _MOST_TRIANGLES:
        return mesh
    cells = np.rint(mesh.xyz / np.abs(mesh.xyz).max() * _GRID)
    _, first, cell = np.unique(cells, True, True, axis=0)
    triangles = np.unique(cell.ravel()[mesh.triangles], axis=0)
    is_whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return Surface(mesh.rows[first], mesh.xyz[first], triangles[is_whole])
