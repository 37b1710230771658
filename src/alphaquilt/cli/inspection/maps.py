"""Pictures of the geometry in stage files."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alphaquilt.artifacts.derived import Cycles
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.cloud_data import SAMPLED, window_around
from alphaquilt.report.cloud_plots import draw_loops, draw_points, map_axes
from alphaquilt.report.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, say
from alphaquilt.report.thinning import Thinned
from alphaquilt.stages.records import Seam, Triangulation, ZoneCover, ZonePoints

_COLOURS = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED)
_PALE = "#bbbbbb"
# More lines than this are a grey blur, and slow to draw.
_LINES = 300_000
_PARTNERS_NAMED = 12


def _around(xy: Floats, labels: Sequence[str]) -> tuple[Figure, Axes]:
    figure, axes = map_axes(window_around(xy if len(xy) else np.zeros((1, 2)), 0.04, 0.25), labels)
    if not len(xy):
        say(axes, "no points")
    return figure, axes


def _draw_edges(axes: Axes, xy: Floats, edges: Ints, colour: str, label: str) -> None:
    if len(edges) > _LINES:
        dots = xy[edges[:: len(edges) // _LINES + 1, 0]]
        label += ": a sample of vertices"
        axes.plot(*dots.T, ".", ms=1, mew=0, color=colour, label=label, rasterized=True, zorder=1)
        return
    # One line with gaps is far quicker than many lines.
    line = np.full((len(edges), 3, 2), np.nan)
    line[:, :2] = xy[edges]
    width = 0.3 if colour == _PALE else 0.6
    x, y = line.reshape(-1, 2).T
    axes.plot(x, y, color=colour, linewidth=width, label=label, rasterized=len(edges) > 5000)


def _sides(triangles: Ints) -> Ints:
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def _with_key(figure: Figure) -> Figure:
    figure.set_figheight(figure.get_figheight() + 0.4)
    box = figure.axes[0].get_position(original=True)
    figure.axes[0].set_position(
        (box.x0, box.y0, box.width, box.height - 0.4 / figure.get_figheight())
    )
    key = figure.legend(loc="upper center", ncols=4, fontsize=7.5, markerscale=2)
    for line in key.get_lines():
        line.set_linewidth(2)
    return figure


def points(xy: Floats, labels: Sequence[str]) -> Figure:
    figure, axes = _around(xy, labels)
    sample = Thinned(SAMPLED)
    sample.add(xy)
    draw_points(axes, sample, (*axes.get_xlim(), *axes.get_ylim()))
    return figure


def triangulation(local: Triangulation, own: ZonePoints, labels: Sequence[str]) -> Figure:
    xy = own.xy[local.points]
    figure, axes = _around(xy, labels)
    _draw_edges(axes, xy, _sides(local.final), _PALE, "final triangles")
    _draw_edges(axes, xy, _sides(local.provisional), ORANGE, "provisional triangles")
    axes.plot(*local.border.xy.T, "o", color=BLUE, ms=2, mew=0, label="border points")
    return _with_key(figure)


def zone(number: int, cover: ZoneCover, own: ZonePoints, labels: Sequence[str]) -> Figure:
    complex = cover.complex
    xy = own.xy[np.searchsorted(own.rows, complex.rows[: cover.own_vertices])]
    xy = np.concatenate([xy, cover.guest_xy])
    figure, axes = _around(xy, labels)
    _draw_edges(axes, xy, complex.edges, _PALE, f"zone {number}")
    for i, partner in enumerate((cover.pairs.zones.sum(axis=1) - number).tolist()):
        edges = complex.edges[cover.pairs.edges.column(i)]
        label = f"shared with zone {partner}" if i < _PARTNERS_NAMED else "_"
        _draw_edges(axes, xy, edges, _COLOURS[i % len(_COLOURS)], label)
    corners = xy[np.unique(cover.triples.vertices.indices)]
    axes.plot(*corners.T, "o", color="black", ms=2.5, mew=0, label="in three zones or more")
    return _with_key(figure)


def seam(stored: Seam, labels: Sequence[str]) -> Figure:
    figure, axes = _around(stored.xy, labels)
    edges = stored.complex.edges
    crosses = stored.home[edges[:, 0]] != stored.home[edges[:, 1]]
    _draw_edges(axes, stored.xy, edges[~crosses], _PALE, "edges within a zone")
    _draw_edges(axes, stored.xy, edges[crosses], RED, "edges between zones")
    return _with_key(figure)


def cycles(stored: Cycles, labels: Sequence[str]) -> Figure:
    figure, axes = _around(stored.xy, labels)
    draw_loops(axes, [loop for i in range(len(stored.bar)) for loop in stored.loops(i)], BLUE)
    return figure
