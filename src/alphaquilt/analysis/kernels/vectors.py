"""Bars sampled on an even grid from 0, a block of bars at a time. Lengths are in grid steps."""

import math

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.jit import inner, kernel


@kernel
def add_tents(bars: Floats, highest: Floats) -> None:
    """Keep, for each grid point, the highest of the bars' tents there in falling order."""
    points, depth = highest.shape
    for i in range(len(bars)):
        birth, death = bars[i, 0], bars[i, 1]
        for point in range(int(min(birth, points)) + 1, int(min(death, points - 1)) + 1):
            height, place = min(point - birth, death - point), depth - 1
            if height > highest[point, place]:
                while place and height > highest[point, place - 1]:
                    highest[point, place] = highest[point, place - 1]
                    place -= 1
                highest[point, place] = height


@kernel
def add_bells(bars: Floats, image: Floats) -> None:
    """At each bar's lifespan and birth, a bell one step wide and as high as the lifespan."""
    by_lifespan, by_birth = np.empty(image.shape[0]), np.empty(image.shape[1])
    for i in range(len(bars)):
        lifespan = bars[i, 1] - bars[i, 0]
        _bell(lifespan, by_lifespan)
        _bell(bars[i, 0], by_birth)
        for row in range(len(by_lifespan)):
            height = lifespan * by_lifespan[row]
            for column in range(len(by_birth)):
                image[row, column] += height * by_birth[column]


@inner
def _bell(centre: float, values: Floats) -> None:
    """exp(-(i - centre)^2 / 2) at each i. The ratio of neighbours falls by e with each step."""
    # Further from the grid than this, the first value underflows, and the last is below 1e-70.
    if centre > 37:
        for i in range(len(values)):
            values[i] = 0
        return
    value, ratio = math.exp(-centre * centre / 2), math.exp(centre - 0.5)
    for i in range(len(values)):
        values[i] = value
        value *= ratio
        ratio *= 1 / math.e
