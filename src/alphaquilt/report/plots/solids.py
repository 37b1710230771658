"""Close-ups of voids and rings. assets/turn.js draws them again as they are turned."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.nearby import near
from alphaquilt.artifacts.derived import Holes, Voids
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import INK, PALE, Dots, Layer, Lines, Scene, segments
from alphaquilt.report.plots import hole_plots
from alphaquilt.report.text.answer import Answer

_SIZE = 184, 184
# Those after the first so many are drawn only when their rows are chosen, and with no surroundings.
DRAWN = 12
_MOST_AROUND, _MOST_TRIANGLES, _GRID = 300, 2_000, 8
_MARGIN, _UNITS = 1.15, 500
# From above and to one side, so that no face of a crystal is seen edge on.
_ASKEW = np.array([[0.891, -0.454, 0.0], [0.155, 0.305, 0.940], [-0.427, -0.837, 0.342]])
_TILT = np.array([[1.0, 0.0, 0.0], [0.0, 0.94, 0.342], [0.0, -0.342, 0.94]])


class Solid(NamedTuple):
    """Within the unit ball, with z towards the viewer. With no triangles, the points are a loop."""

    points: Floats
    triangles: Ints
    around: Floats
    colour: str

    def json(self) -> str:
        points, around = (np.rint(xyz * _UNITS).astype(int) for xyz in (self.points, self.around))
        fields = points.tolist(), self.triangles.tolist(), around.tolist(), self.colour
        named = dict(zip(self._fields, fields, strict=True))
        return json.dumps(named | {"radius": _UNITS}, separators=(",", ":"))

    def layers(self) -> list[Layer]:
        xy, around = self.points[:, :2], Dots(self.around[:, :2], PALE, 2.5)
        if not len(self.triangles):
            return [around, Lines([np.vstack([xy, xy[:1]])], self.colour, 2), Dots(xy, INK, 4)]
        a, b, c = self.points[self.triangles].transpose(1, 0, 2)
        in_front = self.triangles[np.cross(b - a, c - a)[:, 2] > 0]
        return [
            around,
            Lines([segments(xy[in_front[:, [0, 1, 2, 0]]])], self.colour, 0.6, fill=0.3),
        ]


def close_ups(store: Store | None, answer: Answer) -> Iterator[tuple[int, Scene, Solid]]:
    """Of every hole in the table, by rank. With no store, the points around them are left out."""
    holes, unit = answer.holes, answer.unit
    assert isinstance(holes, Holes | Voids)
    kinds = hole_plots.classes(holes, hole_plots.look_of(answer))
    colours = {rank: kind.colour for kind in kinds for rank in kind.first(hole_plots.LINKED)}
    meshes = [_mesh(holes, rank) for rank in range(len(colours))]
    middles = np.reshape([(xyz.min(axis=0) + xyz.max(axis=0)) / 2 for xyz, _ in meshes], (-1, 3))
    pairs = zip(meshes, middles, strict=True)
    reaches = _MARGIN * np.array(
        [np.hypot.reduce(xyz - at, axis=1).max() for (xyz, _), at in pairs]
    )
    found = near(store, middles[:DRAWN], reaches[:DRAWN], _MOST_AROUND) if store else None
    for rank, (xyz, triangles) in enumerate(meshes):
        around = found.xy[found.ball == rank] if found else xyz[:0]
        points, around = ((each - middles[rank]) / reaches[rank] for each in (xyz, around))
        turn = _ASKEW if len(triangles) else _TILT @ _own_axes(points)
        solid = Solid(*_coarsened(points @ turn.T, triangles), around @ turn.T, colours[rank])
        scene = Scene(
            *(Scale(-1, 1), Scale(-1, 1), _SIZE, solid.layers() if rank < DRAWN else []),
            f"{rank + 1}: radius {unit.length(holes.death_radius[rank])}",
            [answer.evidence(rank), f"view {unit.length(2 * reaches[rank])} wide"],
            has_axes=False,
        )
        yield rank, scene, solid


def _mesh(holes: Holes | Voids, rank: int) -> tuple[Floats, Ints]:
    if isinstance(holes, Voids):
        return holes.surface(rank)[1:]
    return holes.loops(rank)[0].xy, np.empty((0, 3), np.int64)


def _own_axes(points: Floats) -> Floats:
    """A turn that lays a loop flat."""
    axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    return axes * np.sign(np.linalg.det(axes))


def _coarsened(points: Floats, triangles: Ints) -> tuple[Floats, Ints]:
    """Too fine a surface has the points in each cell of a grid taken as one."""
    if len(triangles) <= _MOST_TRIANGLES:
        return points, triangles
    _, first, cell = np.unique(np.rint(points * _GRID), True, True, axis=0)
    triangles = np.unique(cell.ravel()[triangles], axis=0)
    return points[first], triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
