"""Maps of a cloud: its points, zones and cycles."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.overview import Hole
from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.artifacts.derived import Loop
from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.gluing.records import GluingPartition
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
    Shades,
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
    height = partition.z_column if isinstance(partition, GluingPartition) else ""
    if not partition.crs and partition.length_unit not in ("", unit):
        # The columns' names tell of another unit.
        names, height = ("x", "y"), "z"
    return [
        name if not unit or (unit == partition.length_unit and unit in name) else f"{name} ({unit})"
        for name in (*names, height)[: partition.dimensions]
    ]


def scales(window: Window, labels: Sequence[str] = ("", "")) -> tuple[Scale, Scale]:
    return Scale(*window[:2], labels[0]), Scale(*window[2:], labels[1])


def dots(xy: Floats, size: tuple[int, int], among: int = 0) -> Dots:
    """They are darker among so many points of other kinds."""
    width = np.clip(0.36 * min(size) / np.sqrt(len(xy) + among + 1), 1.0, 5)
    return Dots(xy, INK, 1.4 * width) if among else Dots(xy, "#707070", width)


def points_layer(
    xy: Floats, step: int, window: Window, size: tuple[int, int], most: int, among: int = 0
) -> tuple[Dots | Shades, list[str]]:
    """Dots for up to `most` points, and else their density. The texts are notes on it."""
    if len(xy) * step > most:
        shades, note = density(xy, step, *scales(window), size, INK, "points")
        return shades, note
    lost = "The points are not drawn: their files have been deleted or moved."
    return dots(xy, size, among), [] if len(xy) else [lost]


def map_of(window: Window, labels: Sequence[str], points: Thinned, over: Sequence[Layer]) -> Scene:
    layer, notes = points_layer(points.pairs, points.step, window, SIZE, DOTS)
    return Scene(*scales(window, labels), SIZE, [layer, *over], notes=notes)


def ring_path(loops: Sequence[Loop], among: int = 1) -> Floats:
    """Closed, and with fewer corners if they are too many for one of `among` in a plot."""
    step = 1 + sum(len(loop.xy) for loop in loops) * among // _CORNERS
    return np.concatenate([part for _, xy in loops for part in (xy[::step], xy[:1], GAP)])


def shoulders(paths: Sequence[Floats]) -> Floats:
    """The point of each path that is furthest up and to the right, for a label."""
    return np.reshape([path[np.nanargmax(path.sum(axis=1))] for path in paths], (-1, 2))


def cloud(partition: Partition, points: Thinned, cycles: Sequence[Traced], unit: str) -> Scene:
    """Of a planar cloud. In a box the zones are of the wrapped points, and are not drawn."""
    corners, is_boxed = partition.bounding_box.reshape(2, 2).T, space_of(partition).is_boxed
    if is_boxed and points.seen:
        corners = np.vstack([points.pairs, *(xy for cycle in cycles for _, xy in cycle.loops)])
    window, layers = window_around(corners, 0.04, SIZE), list[Layer]()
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
    if len(partition.boxes) > 1 and not is_boxed:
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
