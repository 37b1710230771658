"""Close-ups of voids and rings among their points. assets/turn.js draws them as they are turned."""

import json
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.outlines.bonds import bond_reaches, bonds_of
from alphaquilt.artifacts.atoms import Atoms
from alphaquilt.artifacts.derived import Holes, Surface, Voids
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import INK, PALE, Dots, Layer, Lines, segments
from alphaquilt.report.plots.hole_plots import CLOSE_UP
from alphaquilt.report.plots.maps import Scenery, enclosing_balls

AXES = Scale(-1, 1), Scale(-1, 1)
_MOST_AROUND, _AROUND_IN_ALL, _MOST_ATOMS = 300, 60_000, 3_000
_MOST_TRIANGLES, _GRID = 2_000, 14
_NO_BONDS = np.empty((0, 2), np.int64)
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
    # Imported here, so that a planar report loads no kernels.
    from alphaquilt.analysis.barcode import nearby

    if not (meshes := [_coarsened(_mesh(holes, rank)) for rank in range(len(holes.bar))[:count]]):
        return []
    store, unit = scenery.store, scenery.partition.length_unit
    middles, reaches = enclosing_balls([mesh.xyz for mesh in meshes])
    bond = 2 * bond_reaches(atoms, holes.rows, unit).max() if atoms else 0
    reaches = np.maximum(_MARGIN * reaches, reaches + bond)[:, None]
    rows = np.concatenate([mesh.rows for mesh in meshes])
    weights, around = np.zeros(len(rows)), [(rows[:0], middles[:0])] * len(meshes)
    if scenery.points.seen:
        most = _MOST_ATOMS if atoms else min(_MOST_AROUND, _AROUND_IN_ALL // len(meshes))
        found = nearby.near(store, middles, reaches[:, 0], most)
        cuts = np.searchsorted(found.ball, range(1, len(meshes)))
        around = list(zip(np.split(found.rows, cuts), np.split(found.xy, cuts), strict=True))
        if scenery.space.is_weighted:
            zones = nearby.zones_meeting(store, middles - reaches, middles + reaches)
            distinct, places = np.unique_inverse(rows)
            weights = nearby.on_rows(store, distinct, zones).weights[places]
    spheres = np.split(np.sqrt(weights.clip(0)), np.cumsum([len(m.rows) for m in meshes])[:-1])
    made = []
    for mesh, middle, radii, (others, xyz) in zip(meshes, middles, spheres, around, strict=True):
        is_other = ~_is_among(others, xyz, mesh)
        every, points = np.append(mesh.rows, others[is_other]), np.vstack([mesh.xyz, xyz[is_other]])
        solid = Solid(1, mesh.rows, points - middle, mesh.triangles, radii, _NO_BONDS, [], [])
        made.append(_framed(_of_atoms(solid, every, atoms, scenery) if atoms else solid))
    return made


def _is_among(rows: Ints, xyz: Floats, mesh: Surface) -> Flags:
    """In a box, a row of the mesh may also be nearby as another image."""
    found = np.isin(rows, mesh.rows)
    gaps = np.abs(xyz[found, None] - mesh.xyz).max(axis=2).min(axis=1)
    found[found] = gaps < 1e-6 * np.ptp(mesh.xyz, axis=0).max()
    return found


def _of_atoms(solid: Solid, rows: Ints, atoms: Atoms, scenery: Scenery) -> Solid:
    """With its names and bonds, and only the atoms around it that are bonded to its own."""
    own, residues = len(solid.rows), atoms.residues(solid.rows).tolist()
    reaches = bond_reaches(atoms, rows, scenery.partition.length_unit)
    found = bonds_of(solid.points, reaches, scenery.space._replace(cell=scenery.space.cell[:0]))
    # A framework's cage is known by its corners. In a protein so many would hide the cavity.
    is_cage = len(solid.triangles) > 0 and not any(residues)
    kept = np.union1d(range(own), found.heads[(found.tails < own) | is_cage])
    bonds = np.column_stack([found.tails, found.heads])
    bonds = bonds[(found.tails < found.heads) & np.isin(bonds, kept).all(axis=1)]
    return solid._replace(
        points=solid.points[kept],
        bonds=np.searchsorted(kept, bonds),
        elements=atoms.elements(rows[kept]).tolist(),
        residues=residues,
    )


def _framed(solid: Solid) -> Solid:
    """Turned for a first look, and scaled into the unit ball."""
    own, extents = len(solid.rows), np.hypot.reduce(solid.points, axis=1)
    reach = max((_MARGIN * extents[:own] + 0.3 * solid.spheres).max(), 1.03 * extents.max())
    turn = _ASKEW if len(solid.triangles) else _TILT @ _own_axes(solid.points[:own])
    points = solid.points @ turn.T / reach
    return solid._replace(reach=reach, points=points, spheres=solid.spheres / reach)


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
    cells = np.rint((mesh.xyz - mesh.xyz[0]) / np.ptp(mesh.xyz, axis=0).max() * _GRID)
    _, first, cell = np.unique(cells, True, True, axis=0)
    triangles = np.unique(cell.ravel()[mesh.triangles], axis=0)
    is_whole = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    return Surface(mesh.rows[first], mesh.xyz[first], triangles[is_whole])
