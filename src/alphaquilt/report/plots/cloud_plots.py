"""Maps of a cloud: its points, zones and cycles."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.overview import Hole
from alphaquilt.artifacts.derived import Loop
from alphaquilt.engines.common.records import Partition
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import (
    BLUE,
    GAP,
    GREEN,
    INK,
    PURPLE,
    Dots,
    Layer,
    Lines,
    Scene,
    TextLabels,
    density,
    segments,
)
from alphaquilt.report.plots.cloud_data import Window, window_around
from alphaquilt.report.plots.thinning import Thinned

SIZE = 600, 440
IN_ONE_ZONE, ACROSS_ZONES = BLUE, PURPLE
DOTS = 100_000
_ZONES_NUMBERED = 64
_CYCLES_LABELLED = 20
_CORNERS = 200_000  # of all the loops in a plot


class Traced(NamedTuple):
    hole: Hole
    loops: list[Loop]


def axis_labels(partition: Partition, unit: str) -> list[str]:
    names = ("easting", "northing") if partition.crs else (partition.x_column, partition.y_column)
    height = getattr(partition, "z_column", "")
    if not partition.crs and partition.length_unit not in ("", unit):
        # The columns' names tell of another unit.
        names, height = ("x", "y"), "z"
    return [
        name if not unit or (unit == partition.length_unit and unit in name) else f"{name} ({unit})"
        for name in (*names, height)[: partition.dimensions]
    ]


def whole_window(partition: Partition, size: tuple[int, int] = SIZE) -> Window:
    return window_around(partition.bounding_box.reshape(2, 2).T, 0.04, size)


def scales(window: Window, labels: Sequence[str] = ("", "")) -> tuple[Scale, Scale]:
    return Scale(*window[:2], labels[0]), Scale(*window[2:], labels[1])


def dots(xy: Floats, size: tuple[int, int], among: int = 0) -> Dots:
    """They are darker among so many points of other kinds."""
    width = np.clip(0.36 * min(size) / np.sqrt(len(xy) + among + 1), 1.0, 5)
    return Dots(xy, INK, 1.4 * width) if among else Dots(xy, "#707070", width)


def map_of(
    window: Window, labels: Sequence[str], points: Thinned, over: Sequence[Layer], among: int = 0
) -> Scene:
    axes = scales(window, labels)
    if points.seen > DOTS:
        shades, note = density(points.pairs, points.step, *axes, SIZE, INK, "points")
        return Scene(*axes, SIZE, [shades, *over], notes=[note])
    notes = ["The points are not drawn: their files have been deleted or moved."] * (
        not points.seen
    )
    return Scene(*axes, SIZE, [dots(points.pairs, SIZE, among), *over], notes=notes)


def ring_path(loops: Sequence[Loop], among: int = 1) -> Floats:
    """Closed, and with fewer corners if they are too many for one of `among` in a plot."""
    step = 1 + sum(len(loop.xy) for loop in loops) * among // _CORNERS
    return np.concatenate([part for _, xy in loops for part in (xy[::step], xy[:1], GAP)])


def shoulders(paths: Sequence[Floats]) -> Floats:
    """The point of each path that is furthest up and to the right, for a label."""
    return np.reshape([path[np.nanargmax(path.sum(axis=1))] for path in paths], (-1, 2))


def cloud(partition: Partition, points: Thinned, cycles: Sequence[Traced], unit: str) -> Scene:
    window, layers = whole_window(partition), list[Layer]()
    for colour, name, joins in (
        (IN_ONE_ZONE, "cycle in one zone", False),
        (ACROSS_ZONES, "cycle that joins zones", True),
    ):
        chosen = [cycle for cycle in cycles if (len(cycle.hole.zones) > 1) == joins]
        paths = [ring_path(cycle.loops, len(cycles)) for cycle in chosen]
        bars = [str(cycle.hole.bar) for cycle in chosen[:_CYCLES_LABELLED]]
        layers += (
            Lines(paths, colour, 1.4, name),
            TextLabels(shoulders(paths[: len(bars)]), bars, colour),
        )
    if len(partition.boxes) > 1:
        layers += _zones(partition.boxes, window)
    return map_of(window, axis_labels(partition, unit), points, layers)


def _zones(boxes: Floats, window: Window) -> Iterator[Layer]:
    left, right = boxes[:, :2].clip(*window[:2]).T
    bottom = boxes[:, 2].clip(*window[2:])
    upright = [(x, window[2], x, window[3]) for x in np.unique(left[left > window[0]])]
    level = np.stack([left, bottom, right, bottom], 1)[bottom > window[2]]
    borders = segments(np.reshape([*upright, *level], (-1, 2, 2)))
    yield Lines([borders], GREEN, 1, "zone border", is_dashed=True)
    if len(boxes) <= _ZONES_NUMBERED:
        names = [f"zone {zone}" for zone in range(len(boxes))]
        yield TextLabels(np.column_stack([left, bottom]), names, GREEN)
