"""Whether a cloud is like independent points, from a sample of its bars.

Among independent points of even density, the deciles of the death radii are in fixed proportion,
and a few real holes do not move them. Clumps spread them out. So does a density that changes
slowly, but that leaves the ratios, which have no scale, as the table has them.
"""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.significance import null_table
from alphaquilt.analysis.significance.null_table import Law
from alphaquilt.numerics.arrays import Floats, Ints

# The most bars in a sample, and the fewest that tell anything.
SAMPLED, _FEWEST = 2**16, 30
# Radii that agree to this share are taken for equal.
ALIKE = 1e-6
# For uniform points, by the axes and the bars' dimension: the logarithms of the median death
# radius over the first decile, and of the ninth decile over the median.
_SPREADS = {(2, 1): (0.575, 0.42), (3, 1): (0.38, 0.27), (3, 2): (0.30, 0.23)}
# Each may be greater by so much over the root of the bars, which is 3 and 2.3 standard errors,
# or by the second numbers.
_ERRORS, _LEEWAY = np.array([3.6, 1.8]), np.array([0.1, 0.035])
# The rims of real holes widen both, by up to so many times their share of the bars.
_RIMS = 3
# Planes and coarse pixels put a floor under the death radii, which takes this share off the first
# spread. Cells that keep half a spacing apart take less, and the table holds for them.
_REGULAR = 0.24
# The ratio that this share of the table's holes reach, and by what share a cloud may fall short of
# that, if a binomial standard error is less. That is 1.3 true ones, as holes compete for room.
_ROUND_SHARE, _SHORTFALL = 0.05, 0.04
# Points fill no volume if they have under this share of the table's voids, and are short by so
# much over the root of their number, which is 3.3 standard errors.
_VOIDS, _VOID_ERRORS = 0.9, 4.3
# A box is thin below so many median death radii, unless it is this near to a cube.
_THIN, _CUBIC = 9.0, 0.75
# In a lattice, the deciles of the death radii are within this factor.
_ONE_SIZE = 1.05
# Points are on a grid if this share of so many of the roundest holes repeat another's birth.
_TIED, _ROUNDEST = 0.25, 60


class Pattern(NamedTuple):
    fits_table: bool = True
    half_pitch: float = 0.0  # of the grid that the points are rounded to, if that shows
    cluster_width: float = 0.0  # if they are clumped, the ninth decile of the death radii
    is_flat: bool = False
    has_test: bool = True
    is_lattice: bool = False


def pattern_of(sample: Floats, points: int, law: Law, voids: int, widths: Floats) -> Pattern:
    """From (n, 2) birth and death radii, and the widths of the box in its periodic directions."""
    if len(sample) < _FEWEST:
        return Pattern()
    births, deaths = sample.T
    with np.errstate(divide="ignore", over="ignore"):
        ratios = deaths / births
    deciles = np.sort(deaths)[np.array([1, 5, 9]) * len(deaths) // 10]
    usual, errors = _SPREADS[law.dimensions, law.dimension], _ERRORS / math.sqrt(len(sample))
    excess = np.diff(np.log(deciles)) - usual
    rims = _RIMS * np.mean(ratios > null_table.threshold(points, law))
    is_uneven = (excess > np.maximum(errors, _LEEWAY) + rims).any()
    is_regular = -excess[0] > max(errors.mean(), _REGULAR * usual[0])
    half_pitch = _half_pitch(births, ratios)
    # A grid rounds births down, which makes up for the round holes that clumps lack.
    is_clumped = is_uneven and (half_pitch > deciles[1] / 10 or _lacks_round(ratios, points, law))
    is_flat = law.are_rings and _lacks_voids(voids, points, law)
    is_thin = len(widths) and widths.min() < deciles[1] * min(_THIN, _CUBIC * _side(points, law))
    return Pattern(
        not (is_clumped or is_regular or is_flat or is_thin),
        half_pitch,
        float(f"{deciles[2]:.2g}") if is_clumped else 0.0,
        bool(is_flat and not is_clumped),
        # Rings that wind round a thin box are a kind of their own, which would stand apart.
        not (is_thin and law.are_rings),
        bool(deciles[2] < _ONE_SIZE * deciles[0]),
    )


def widths_of(cell: Floats) -> Floats:
    """Between the opposite walls of the box, if there is one."""
    return 1 / np.hypot.reduce(np.linalg.pinv(cell), axis=0) if len(cell) else np.empty(0)


def _side(points: int, law: Law) -> float:
    """Of a square or a cube of so many uniform points, in median death radii."""
    return points ** (1 / law.dimensions) / 0.8


def _lacks_round(ratios: Floats, points: int, law: Law) -> bool:
    expected = _ROUND_SHARE * len(ratios)
    found = np.count_nonzero(ratios > null_table.ratio_reached_by(_ROUND_SHARE, points, law))
    return bool(found < expected - max(math.sqrt(expected), _SHORTFALL * expected))


def _lacks_voids(voids: int, points: int, law: Law) -> bool:
    share = min(_VOIDS, 1 - _VOID_ERRORS / math.sqrt(points))
    return voids < share * null_table.usual_count(points, law._replace(dimension=2))


def greatest(scores: Floats, count: int) -> Ints:
    """The places of the greatest. Of equal ones, the earlier are taken."""
    if len(scores) <= count:
        return np.arange(len(scores))
    last = np.partition(scores, -count)[-count]
    return np.append(np.flatnonzero(scores > last), np.flatnonzero(scores == last))[:count]


def _half_pitch(births: Floats, ratios: Floats) -> float:
    """On a square grid, the squares of births are whole multiples of that of half the pitch."""
    roundest = births[greatest(ratios, _ROUNDEST)]
    if not (unit := roundest.max()):
        return 0.0
    squares = np.sort(roundest / unit) ** 2
    steps = np.diff(squares, prepend=0)
    steps = steps[steps > ALIKE * squares]
    return float(unit * math.sqrt(steps.min())) if len(steps) < (1 - _TIED) * len(squares) else 0.0
