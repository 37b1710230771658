"""The chance that independent points have a hole whose radii are in such a ratio.

Each law's table tells, for clouds of several sizes, how many holes a cloud has on average beyond
each of some ratios. The logarithm of that number is nearly straight in the square of the ratio, as
is that of the chance that a disc is empty. So that is how it is read, between and past its rows.
"""

import bisect
import functools
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.numerics.arrays import Floats

SIGNIFICANT = 0.05
# No simulation vouches for anything rarer.
LEAST_P = 1e-12
# The rows whose slope the far tail keeps, and a squared ratio by which every tail is past LEAST_P.
_TAIL_ROWS = 5
_FAR = 1000.0

Curve = tuple[Floats, Floats]


class Law(NamedTuple):
    """Which holes, of points where."""

    dimensions: int = 2
    dimension: int = 1  # of the bars
    is_boxed: bool = False

    @property
    def are_rings(self) -> bool:
        return self.dimensions - self.dimension == 2

    @property
    def table(self) -> Path:
        name = "" if self.dimensions == 2 else ("_rings", "_voids")[self.dimension - 1]
        return Path(__file__).with_name(f"null{name}{'_box' if self.is_boxed else ''}.csv")


PLANE = Law()


def law_of(holes: Candidates) -> Law:
    """A box that is open in some direction has the more cautious of the two tables."""
    law = Law(holes.dimensions, holes.dimension, holes.is_boxed)
    return law._replace(is_boxed=holes.is_closed) if law.are_rings else law


@functools.cache
def _measured(law: Law) -> dict[float, Curve]:
    """For each size, squared ratios and the logarithm of the holes per point beyond them."""
    points, ratios, holes = np.loadtxt(law.table, delimiter=",", skiprows=1, unpack=True)
    curves = {}
    for size in np.unique(points).tolist():
        x, y = ratios[points == size] ** 2, np.log(holes[points == size] / size)
        slope = (y[-1] - y[-_TAIL_ROWS]) / (x[-1] - x[-_TAIL_ROWS])
        curves[size] = np.append(x, _FAR), np.append(y, y[-1] + slope * (_FAR - x[-1]))
    return curves


@functools.lru_cache(2)
def _curve(points: int, law: Law) -> Curve:
    """Squared ratios, and the logarithm of the holes beyond them in a cloud of this size.

    A large hole is born when the discs percolate, and the cloud's edge delays that by a share that
    falls as points^(-3/8). So sizes are joined by lines in that, which go on past the last.
    """
    sizes = list(measured := _measured(law))
    points = max(points, int(sizes[0]))
    place = bisect.bisect(sizes, points)
    low, high = sizes[place - 1 : place + 1] if place < len(sizes) else (sizes[-4], sizes[-1])
    here, start, end = np.array([points, low, high]) ** -0.375
    x = np.union1d(measured[low][0], measured[high][0])
    below, above = (np.interp(x, *measured[size]) for size in (low, high))
    per_point = below + (above - below) * (here - start) / (end - start)
    return x, per_point + np.log(points * _margin(points, law))


def _margin(points: int, law: Law) -> float:
    """A small cloud whose points keep a little apart has up to 1.4 times as many rare holes.

    Counting a few more than were measured keeps its false alarms under 7%, and others' over 4%.
    Rings have 6% by their tables alone, at any size.
    """
    if law.dimensions == 3:
        return 1.2 if law.dimension == 1 else 1
    return 1 + 1.5 / max(points, 100) ** 0.5


def p_values(ratios: Floats, points: int, law: Law = PLANE) -> Floats:
    """Rare holes are all but independent, so their number follows Poisson's law."""
    expected = np.exp(np.interp(np.minimum(ratios, _FAR) ** 2, *_curve(points, law)))
    return np.maximum(-np.expm1(-expected), LEAST_P)


def threshold(points: int, law: Law = PLANE) -> float:
    """The ratio whose p-value is SIGNIFICANT."""
    x, y = _curve(points, law)
    return float(np.sqrt(np.interp(-np.log(-np.log1p(-SIGNIFICANT)), -y, x)))


def usual_count(points: int, law: Law) -> float:
    """How many holes such a cloud has."""
    return float(np.exp(_curve(points, law)[1][0]))


def ratio_reached_by(share: float, points: int, law: Law) -> float:
    """This share of all the holes of such a cloud."""
    x, y = _curve(points, law)
    return float(np.sqrt(np.interp(-np.log(share) - y[0], -y, x)))
