"""As much of a cloud as its plots can show, from one pass in bounded memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.blocks import blocks
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.paths import path_of
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.density import Window
from alphaquilt.report.thinning import Thinned

SAMPLED = 4_000_000
_IN_A_CLOSE_UP = 50_000


class Points(NamedTuple):
    whole: Thinned
    close_ups: list[Thinned]


def window_around(xy: Floats, margin: float, thinnest: float) -> Window:
    """No side is less than `thinnest` times the other, or too short for doubles to divide."""
    low, high = xy.min(axis=0), xy.max(axis=0)
    longest = max((high - low).max(), 1e-11 * np.abs(xy).max()) or 1.0
    half = np.maximum(high - low, thinnest * longest) / 2 + margin * longest
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    return left, right, bottom, top


def gather_points(run: RunFolder, boxes: Floats, windows: Sequence[Window]) -> Points | None:
    """None if the zones' points have been deleted."""
    if not all(path_of(run.path, "points", zone).exists() for zone in range(len(boxes))):
        return None
    points = Points(Thinned(SAMPLED), [Thinned(_IN_A_CLOSE_UP) for _ in windows])
    for zone, box in enumerate(boxes):
        near = [
            (window, close_up)
            for window, close_up in zip(windows, points.close_ups, strict=True)
            if (box[::2] <= window[1::2]).all() and (box[1::2] >= window[::2]).all()
        ]
        with run.view("points", zone) as stored:
            for xy in blocks(stored.xy):
                points.whole.add(xy)
                x, y = xy.T
                for (left, right, bottom, top), close_up in near:
                    close_up.add(xy[(x >= left) & (x <= right) & (y >= bottom) & (y <= top)])
    return points
