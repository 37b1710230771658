"""Meridians and parallels, so that a place in degrees can be found on a projected map."""

from collections.abc import Iterator

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading.projection import from_degrees, is_sky, to_degrees
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import GAP, Layer, Lines, TextLabels
from alphaquilt.report.plots.cloud_data import Window, inside

_STEPS = 80
_COLOUR = "#7a9cb8"


def graticule(window: Window, crs: str) -> Iterator[Layer]:
    left, right, bottom, top = window
    grid = np.stack(np.meshgrid(np.linspace(left, right, 9), np.linspace(bottom, top, 9)), axis=2)
    degrees = to_degrees(grid.reshape(-1, 2), crs)
    degrees = degrees[np.isfinite(degrees).all(axis=1)]
    if not len(degrees):
        return
    # About the middle, so that a map across 180 degrees has one range of longitudes.
    middle = degrees[len(degrees) // 2, 0]
    degrees[:, 0] = middle + (degrees[:, 0] - middle + 180) % 360 - 180
    ends = np.transpose([degrees.min(axis=0), degrees.max(axis=0)])
    paths: list[Floats] = []
    places, texts = [], []
    for axis in (0, 1) if np.ptp(ends, axis=1).all() else ():
        values, written = Scale(*ends[axis]).ticks()
        for value, text in zip(values, written, strict=True):
            line = np.full((_STEPS, 2), value)
            line[:, 1 - axis] = np.linspace(ends[1 - axis, 0], ends[1 - axis, 1], _STEPS)
            xy = from_degrees(line, crs)
            if len(seen := inside(window, xy)):
                paths += xy[np.isfinite(xy).all(axis=1)], GAP
                places.append(seen[0])
                texts.append(_named(value, len(text.partition(".")[2]), axis, is_sky(crs)))
    if paths:
        yield Lines([np.concatenate(paths)], _COLOUR, 0.5, opacity=0.7)
        yield TextLabels(np.array(places), texts, _COLOUR)


def _named(value: float, digits: int, axis: int, on_sky: bool) -> str:
    if on_sky:
        return f"dec {value:z.{digits}f}°" if axis else f"ra {value % 360:.{digits}f}°"
    value = (value + 180) % 360 - 180
    return f"{abs(value):.{digits}f}°{('EW', 'NS')[axis][int(value < 0)]}"
