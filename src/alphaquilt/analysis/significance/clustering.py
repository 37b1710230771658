"""Whether a cloud is too clustered for a null of independent points, from its H1 bars alone.

Among independent points, about one hole in eighteen has a ratio above 1.5. That has no scale, and
a few real holes do not move it. Clustered points have far fewer. So have points that keep apart,
and those along a band or a ring, for which the null is only too cautious. But their holes are
more alike in size than those within and between clusters.

In space, it is the rings whose p-values overstate, and it shows first in a lack of voids.
"""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.significance import null_table
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.numerics.arrays import Floats, Ints

_RATIO = 1.5
# The share must be below this much of the table's, and by so many binomial standard errors. Those
# are over three true ones, since neighbouring holes compete for room.
_SHARE, _ERRORS = 0.85, 2.6
# The ninth decile of the death radii over the first: 2.7 for uniform points, up to 3.3 for a
# blurred ring, and from 3.5 for clusters.
_SPREAD = 3.35
# In space it is 1.9 for uniform points and from 2.4 for clusters. A cloud has too few voids below
# this share of the table's, and by so many over the root of its points, which is 3.3 errors.
_SPREAD_IN_SPACE, _VOIDS, _VOID_ERRORS = 2.3, 0.9, 4.3
# Doubles that agree above this bit share a bin: eight bins to a factor of two.
_BIN_SHIFT = 49
_BINS = (0x7FF << 52 >> _BIN_SHIFT) + 1


class Shapes(NamedTuple):
    """Of some holes. Those of several blocks add up, field by field."""

    rounded: int  # how many have a ratio above _RATIO
    deaths: Ints  # how many death radii are in each bin

    def plus(self, other: "Shapes") -> "Shapes":
        return Shapes(self.rounded + other.rounded, self.deaths + other.deaths)


def shapes_of(ratios: Floats, death_radii: Floats) -> Shapes:
    bins = np.bincount(death_radii.view(np.int64) >> _BIN_SHIFT, minlength=_BINS)
    return Shapes(int(np.count_nonzero(ratios > _RATIO)), bins)


def lacks_voids(voids: int, points: int, law: null_table.Law) -> bool:
    """As clusters do, and points in a sheet, on surfaces or along bonds."""
    share = min(_VOIDS, 1 - _VOID_ERRORS / math.sqrt(points))
    return voids < share * null_table.usual_count(points, law._replace(dimension=2))


def cluster_width(shapes: Shapes, points: int, law: null_table.Law = null_table.PLANE) -> float:
    """0 unless the points are too clustered; then a first distance to thin them by.

    Most holes then lie within clusters, and nine in ten are smaller than this.
    """
    holes, usual = int(shapes.deaths.sum()), null_table.share_beyond(_RATIO, points, law)
    expected = holes * usual
    # In space, the lack of voids has been the test. This only tells clusters from sheets.
    least = min(_SHARE * expected, expected - _ERRORS * math.sqrt(expected))
    if shapes.rounded >= (least if law.dimensions == 2 else expected):
        return 0.0
    bins = np.flatnonzero(shapes.deaths[:-1])
    ends = ((bins + 1) << _BIN_SHIFT).view(np.float64)
    small, large = np.interp([0.1 * holes, 0.9 * holes], shapes.deaths[bins].cumsum(), ends)
    spread = _SPREAD if law.dimensions == 2 else _SPREAD_IN_SPACE
    return float(f"{large:.2g}") if large > spread * small else 0.0


def doubts(*rankings: Ranking, names_distance: bool = False) -> list[str]:
    """Why the p-values of a cloud's holes, or of its rings and voids, overstate."""
    width = max(ranking.cluster_width for ranking in rankings)
    clustered = (
        "The points are too clustered to be taken as independent, so the holes' p-values "
        "overstate. If molecules blink, set merge=COLUMN for a trace id, or "
        f"thin={f'{width:g}' if names_distance else 'DISTANCE'} (two or three times the blur). If "
        "they are cells of one type among others, set types=COLUMN to test against those. For "
        "sizes with no test, set rank=radius."
    )
    flat = (
        "The points do not fill a volume as independent ones do: they lie in a sheet, on surfaces "
        "or along bonds. So the rings' p-values overstate. For a flat section, set dimensions=2. "
        "For sizes with no test, set rank=lifespan."
    )
    return [clustered] * bool(width) + [flat] * any(ranking.is_flat for ranking in rankings)
