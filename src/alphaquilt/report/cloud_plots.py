"""The cloud, its zones and its cycles."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path

from alphaquilt.analysis.overview import Hole
from alphaquilt.artifacts.derived import Loop
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.cloud_data import window_around
from alphaquilt.report.density import Window, draw_density
from alphaquilt.report.style import ACROSS_ZONES, GREEN, IN_ONE_ZONE, panels
from alphaquilt.report.thinning import Thinned
from alphaquilt.report.words import number, whereabouts
from alphaquilt.stages.records import Partition

_DOTS = 100_000
_ZONES_NUMBERED = 64
_CYCLES_LABELLED = 20
# Past this a loop is drawn as pixels, which keeps the file small.
_VECTOR_POINTS = 20_000
_PAPER = {"facecolor": "white", "alpha": 0.9, "edgecolor": "none", "pad": 1}
_LABEL: dict[str, Any] = {"size": 7.5, "ha": "center", "va": "center", "zorder": 4, "bbox": _PAPER}


class Traced(NamedTuple):
    hole: Hole
    loops: list[Loop]

    @property
    def colour(self) -> str:
        return IN_ONE_ZONE if len(self.hole.zones) == 1 else ACROSS_ZONES

    @property
    def window(self) -> Window:
        return window_around(self.loops[0].xy, 0.12, 1.0)


def map_axes(window: Window, labels: Sequence[str]) -> tuple[Figure, Axes]:
    left, right, bottom, top = window
    figure, (axes,) = panels(7.2, 1.2 + 5.4 * min((top - bottom) / (right - left), 1))
    axes.set(xlim=(left, right), ylim=(bottom, top), xlabel=labels[0], ylabel=labels[1])
    axes.set_aspect("equal")
    axes.autoscale(False)
    return figure, axes


def axis_labels(partition: Partition, unit: str) -> list[str]:
    return [
        name
        if unit and unit == partition.length_unit and unit in name
        else f"{name} ({unit or 'input units'})"
        for name in (partition.x_column, partition.y_column)
    ]


def draw_points(axes: Axes, points: Thinned, window: Window) -> None:
    if points.seen > _DOTS:
        draw_density(axes, points.pairs, points.step, window, "points", "Greys", 300)
    else:
        _draw_dots(axes, points.pairs, np.clip(150 / np.sqrt(points.seen + 1), 0.9, 4))


def cloud(
    partition: Partition, points: Thinned | None, cycles: Sequence[Traced], unit: str
) -> Figure:
    window = window_around(partition.bounding_box.reshape(2, 2).T, 0.04, 0.25)
    figure, axes = map_axes(window, axis_labels(partition, unit))
    if points:
        draw_points(axes, points, window)
    key = []
    if len(partition.boxes) > 1:
        _draw_zones(axes, partition.boxes, window)
        key.append(Line2D([], [], color=GREEN, linewidth=0.7, dashes=(4, 3), label="zone border"))
    for colour, label in (
        (IN_ONE_ZONE, "hole in one zone"),
        (ACROSS_ZONES, "hole that joins zones"),
    ):
        if chosen := [cycle for cycle in cycles if cycle.colour == colour]:
            draw_loops(axes, [loop for cycle in chosen for loop in cycle.loops], colour)
            key.append(Line2D([], [], color=colour, label=label))
    _label_cycles(axes, cycles[:_CYCLES_LABELLED], window)
    if key:
        axes.legend(handles=key, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, borderpad=0)
    return figure


def close_ups(cycles: Sequence[Traced], points: Sequence[Thinned] | None, unit: str) -> Figure:
    rows, columns = -(-len(cycles) // 3), min(len(cycles), 3)
    figure = Figure(figsize=(2.4 * columns, 2.65 * rows))
    for i, cycle in enumerate(cycles):
        corner = (i % 3 + 0.04) / columns, (rows - 1 - i // 3 + 0.08) / rows
        axes = figure.add_axes((*corner, 0.92 / columns, 0.833 / rows), xticks=[], yticks=[])
        left, right, bottom, top = cycle.window
        axes.set(xlim=(left, right), ylim=(bottom, top))
        axes.spines[:].set(visible=True, color="#cccccc")
        axes.set_title(
            f"bar {cycle.hole.bar}, {whereabouts(cycle.hole.zones)}", y=1, size=7.5, pad=3
        )
        note = f"{number(right - left)} {unit or 'input units'} across"
        if points:
            _draw_dots(
                axes, points[i].pairs, np.clip(60 / np.sqrt(len(points[i].pairs) + 1), 0.8, 4)
            )
            note += f"; 1 point in {points[i].step:,}" * (points[i].step > 1)
        draw_loops(axes, cycle.loops, cycle.colour)
        axes.text(0.5, -0.02, note, ha="center", va="top", size=7, transform=axes.transAxes)
    return figure


def draw_loops(axes: Axes, loops: Sequence[Loop], colour: str) -> None:
    rings = [np.concatenate([loop.xy, loop.xy[:1]]) for loop in loops]
    lines = LineCollection(rings, colors=colour, linewidths=1.2, joinstyle="round", zorder=3)
    lines.set_rasterized(sum(map(len, rings)) > _VECTOR_POINTS)
    axes.add_collection(lines, autolim=False)


def _draw_dots(axes: Axes, xy: Floats, size: float) -> None:
    axes.plot(*xy.T, "o", color="#555555", ms=size, mew=0, rasterized=len(xy) > 500, zorder=1)


def _draw_zones(axes: Axes, boxes: Floats, window: Window) -> None:
    left, right = boxes[:, :2].clip(*window[:2]).T
    bottom, top = boxes[:, 2:].clip(*window[2:]).T
    upright = [[(x, window[2]), (x, window[3])] for x in np.unique(left[left > window[0]])]
    level = np.stack([left, bottom, right, bottom], 1)[bottom > window[2]].reshape(-1, 2, 2)
    lines = LineCollection(
        [*upright, *level], colors=GREEN, linewidths=0.7, linestyles=[(0, (4, 3))]
    )
    axes.add_collection(lines, autolim=False)
    if len(boxes) > _ZONES_NUMBERED:
        return
    width, height = window[1] - window[0], window[3] - window[2]
    for zone in np.flatnonzero((right - left > width / 30) & (top - bottom > height / 30)):
        name = f"zone {zone}" if right[zone] - left[zone] > width / 9 else str(zone)
        # The margin of the plot has room to spare.
        is_lowest, gap = bottom[zone] == window[2], width / 150
        y, side = (bottom[zone] + gap, "bottom") if is_lowest else (top[zone] - gap, "top")
        axes.text(left[zone] + gap, y, name, color=GREEN, size=7, va=side, bbox=_PAPER)


def _label_cycles(axes: Axes, cycles: Sequence[Traced], window: Window) -> None:
    """Inside a loop that has room; else set off by a line, as a hole may be less than a pixel."""
    scale = max(window[1] - window[0], window[3] - window[2])
    middle, taken = np.reshape(window, (2, 2)).mean(axis=1), np.empty((0, 2))
    for cycle in cycles:
        xy = cycle.loops[0].xy
        sides = (xy + np.roll(xy, 1, axis=0)) / 2
        centre = np.average(sides, axis=0, weights=np.hypot(*(sides - xy).T) + 1e-300)
        has_room = np.ptp(xy, axis=0).min() > 0.07 * scale and Path(xy).contains_points([centre])[0]
        up = 1 if xy[:, 1].max() < window[3] - 0.06 * scale else -1
        anchor = sides[np.argmax(up * sides[:, 1])]
        inwards = 1 if anchor[0] < middle[0] else -1
        places = [anchor + scale * np.array([0.05 * inwards, 0.025 * up * k]) for k in range(1, 6)]
        for place in [centre] * int(has_room) + places:
            if (abs(taken - place) > (0.09 * scale, 0.022 * scale)).any(axis=1).all():
                break
        else:
            continue
        taken = np.vstack([taken, place])
        if place is not centre:
            axes.plot(*np.transpose([anchor, place]), color=cycle.colour, linewidth=0.5)
        axes.text(place[0], place[1], str(cycle.hole.bar), color=cycle.colour, **_LABEL)
