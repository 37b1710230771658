"""Bars sampled on an even grid from 0, a block of bars at a time. Lengths are in grid steps."""

import math

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.jit import kernel


@kernel
def add_tents(bars: Floats, highest: Floats) -> None:
    """Keep, for each grid point, the highest of the bars' tents there in falling order."""
    points, depth = highest.shape
    for i in range(len(bars)):
        birth, death = bars[i, 0], bars[i, 1]
        first = 0 if birth < 0 else int(min(birth, points)) + 1
        for point in range(first, int(min(max(death, 0), points - 1)) + 1):
            height, place = min(point - birth, death - point), depth - 1
            if height > highest[point, place]:
                while place and height > highest[point, place - 1]:
                    highest[point, place] = highest[point, place - 1]
                    place -= 1
                highest[point, place] = height


@kernel
def bells(centres: Floats, heights: Floats, points: int) -> Floats:
    """heights * exp(-(point - centres)^2 / 2) at each grid point, by the ratio of neighbours."""
    values = np.zeros((len(centres), points))
    for i in range(len(centres)):
        # From further away, the first value would underflow, and the last is below 1e-70.
        if centres[i] < 37:
            value, ratio = heights[i] * math.exp(-(centres[i] ** 2) / 2), math.exp(centres[i] - 0.5)
            for point in range(points):
                values[i, point] = value
                value, ratio = value * ratio, ratio * (1 / math.e)
    return values
