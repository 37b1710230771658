"""As much of a cloud as its plots can show, from one pass in bounded memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.blocks import blocks
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.thinning import Thinned
from alphaquilt.stages.pipeline import Store

SAMPLED = 4_000_000
_IN_A_CLOSE_UP = 8_000

Window = tuple[float, float, float, float]  # left, right, bottom, top


class Points(NamedTuple):
    whole: Thinned
    close_ups: list[Thinned]


def window_around(xy: Floats, margin: float, size: tuple[int, int]) -> Window:
    """In the proportions of `size`, and never too small for doubles to divide."""
    low, high = np.transpose([(column.min(), column.max()) for column in xy.T])
    pixel = max(((high - low) / size).max(), 1e-13 * np.abs([low, high]).max()) or 0.01
    half = pixel * np.array(size) * (0.5 + margin)
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    return left, right, bottom, top


def gather_points(store: Store, boxes: Floats, windows: Sequence[Window] = ()) -> Points:
    """None are found if the files of any have been deleted."""
    points = Points(Thinned(SAMPLED), [Thinned(_IN_A_CLOSE_UP) for _ in windows])
    if isinstance(store, RunFolder) and not all(map(store.has_points, range(len(boxes)))):
        return points
    for zone, box in enumerate(boxes):
        near = [
            (window, close_up)
            for window, close_up in zip(windows, points.close_ups, strict=True)
            if (box[::2] <= window[1::2]).all() and (box[1::2] >= window[::2]).all()
        ]
        for xy in blocks(store.load("points", zone, "xy")):
            points.whole.add(xy)
            x, y = xy.T
            for (left, right, bottom, top), close_up in near:
                close_up.add(xy[(x >= left) & (x <= right) & (y >= bottom) & (y <= top)])
    return points
