"""Pictures of the geometry in stage files."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.artifacts.derived import Loops
from alphaquilt.engines.common.records import ZonePoints
from alphaquilt.engines.spectral.records import Seam, Triangulation, ZoneCover
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scene import (
    BLUE,
    INK,
    ORANGE,
    PALE,
    PALETTE,
    RED,
    Dots,
    Layer,
    Lines,
    Scene,
    segments,
)
from alphaquilt.report.plots.cloud_data import SAMPLED, window_around
from alphaquilt.report.plots.cloud_plots import SIZE, map_of, ring_path, scales
from alphaquilt.report.plots.thinning import Thinned

# More lines than this are a grey blur, and slow to draw.
_LINES = 300_000
_PARTNERS_NAMED = 12


def _around(xy: Floats, labels: Sequence[str], layers: Sequence[Layer]) -> Scene:
    window = window_around(xy if len(xy) else np.zeros((1, 2)), 0.04, SIZE)
    return Scene(*scales(window, labels), SIZE, layers, notes=[] if len(xy) else ["No points."])


def _edges(xy: Floats, edges: Ints, colour: str, name: str) -> Layer:
    if len(edges) > _LINES:
        some = xy[edges[:: len(edges) // _LINES + 1, 0]]
        return Dots(some, colour, 1, name and f"{name} (a sample)")
    return Lines([segments(xy[edges])], colour, 0.4 if colour == PALE else 0.8, name)


def _sides(triangles: Ints) -> Ints:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def points(xy: Floats, labels: Sequence[str]) -> Scene:
    if not len(xy):
        return _around(xy, labels, [])
    sample = Thinned(SAMPLED)
    sample.add(xy)
    return map_of(window_around(xy, 0.04, SIZE), labels, sample, [])


def triangulation(local: Triangulation, own: ZonePoints, labels: Sequence[str]) -> Scene:
    xy = own.xy[local.points]
    final = _edges(xy, _sides(local.final), PALE, "final triangles")
    provisional = _edges(xy, _sides(local.provisional), ORANGE, "provisional triangles")
    return _around(
        xy, labels, [final, provisional, Dots(local.border.xy, BLUE, 3, "border points")]
    )


def zone(number: int, cover: ZoneCover, own: ZonePoints, labels: Sequence[str]) -> Scene:
    complex = cover.complex
    xy = own.xy[np.searchsorted(own.rows, complex.rows[: cover.own_vertices])]
    xy = np.concatenate([xy, cover.guest_xy])
    layers = [_edges(xy, complex.edges, PALE, f"zone {number}")]
    for i, partner in enumerate((cover.pairs.zones.sum(axis=1) - number).tolist()):
        edges = complex.edges[cover.pairs.edges.column(i)]
        name = f"shared with zone {partner}" if i < _PARTNERS_NAMED else ""
        layers.append(_edges(xy, edges, PALETTE[i % len(PALETTE)], name))
    corners = xy[np.unique(cover.triples.vertices.indices)]
    return _around(xy, labels, [*layers, Dots(corners, INK, 3.5, "in three zones or more")])


def seam(stored: Seam, labels: Sequence[str]) -> Scene:
    xy, edges = stored.xy, stored.complex.edges
    crosses = stored.home[edges[:, 0]] != stored.home[edges[:, 1]]
    within = _edges(xy, edges[~crosses], PALE, "edges within a zone")
    return _around(xy, labels, [within, _edges(xy, edges[crosses], RED, "edges between zones")])


def loops(stored: Loops, labels: Sequence[str]) -> Scene:
    count = len(stored.first_loop) - 1
    paths = [ring_path(stored.loops(i), count) for i in range(count)]
    return _around(stored.xy, labels, [Lines(paths, BLUE, 1.4)])
