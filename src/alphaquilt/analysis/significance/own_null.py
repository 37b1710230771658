"""A cloud as its own null: whether its first few holes stand apart from those that follow.

If values have an exponential tail, k times the gap below the k-th greatest has one law for all k,
whatever the scale. So each gap can be set against the next ones, with nothing simulated.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.significance.null_table import LEAST_P
from alphaquilt.analysis.significance.pattern import ALIKE
from alphaquilt.numerics.arrays import Flags, Floats

# The most holes that can stand apart, and the most that can with a ratio that chance has too.
_MOST, MOST_BY_LIFESPAN = 3_000, 20
# A gap is set against so many below it, and needs the second number.
_COMPARED, _FEWEST = 40, 10
# Past this ratio, a hole is a gap with a rim and no dent in the cloud's edge.
RIMMED = 2 * (1 + ALIKE)
# Between large clumps, the tails are somewhat heavier than exponential.
_MARGIN = 2
# The lifespan alone has a fifth of the level.
_SHARE_OF_LEVEL = 5


class Tails(NamedTuple):
    """The greatest values of some holes, falling."""

    ratios: Floats = np.empty(0)
    lifespans: Floats = np.empty(0)
    rimmed: Floats = np.empty(0)  # the lifespans of those whose ratio is past RIMMED

    @property
    def has_copies(self) -> bool:
        """Whether each of the ten longest-lived holes has its like, as in a crystal."""
        first = self.lifespans[:11]
        is_like = np.abs(np.diff(first)) <= ALIKE * first[1:]
        has_like = np.append(is_like, False) | np.append(False, is_like)
        return bool(has_like[:10].all())


def tails_of(ratios: Floats, lifespans: Floats) -> Tails:
    return Tails(*map(_greatest, (ratios, lifespans, lifespans[ratios > RIMMED])))


def pooled_tails(tails: Sequence[Tails]) -> Tails:
    if len(tails) == 1:
        return tails[0]
    return Tails(*(_greatest(np.concatenate(each)) for each in zip(Tails(), *tails, strict=True)))


def _greatest(values: Floats) -> Floats:
    cut = len(values) - _MOST - _COMPARED
    return np.sort(np.partition(values, cut)[cut:] if cut > 0 else values)[::-1]


def apart(tails: Tails, ratios: Floats, lifespans: Floats, grain: float) -> Floats:
    """The p-values of holes that must stand apart in both ways. Radii are good to `grain`."""
    each = _p_values(tails.ratios, ratios, 0.0), _p_values(tails.lifespans, lifespans, grain)
    return np.minimum(_MARGIN * np.maximum(*each), 1)


def outliving(
    among: Floats, ratios: Floats, lifespans: Floats, is_rare: Flags, grain: float
) -> Floats:
    """Those by the lifespan alone. A gap with a mouth is born late, so its ratio is small.

    Past the first few, a hole's ratio must be one that `is_rare` among independent points.
    """
    found = np.minimum(_SHARE_OF_LEVEL * _p_values(among, lifespans, grain), 1)
    is_first = lifespans >= among[:MOST_BY_LIFESPAN].min(initial=np.inf)
    return np.where((ratios > RIMMED) & (is_first | is_rare), found, 1)


def _p_values(tail: Floats, values: Floats, grain: float) -> Floats:
    """The k-th gap has 1/k(k+1) of the level, and vouches for every value above it."""
    tail = tail[np.isfinite(tail)][: _MOST + _COMPARED + 1]
    k = np.arange(1, min(len(tail) - _FEWEST, _MOST + 1))
    if not len(k):
        return np.ones(len(values))
    gaps = -np.diff(tail)
    sums = np.cumsum(gaps * np.arange(1, len(tail)))
    compared = np.minimum(len(gaps) - k, _COMPARED)
    # On a grid, values tie and then jump. That is no gap, and no sign that gaps are small.
    below = sums[k + compared - 1] - sums[k - 1] + compared * (grain / 4 + ALIKE * tail[k])
    excess = k * np.maximum(gaps[k - 1] - grain, 0) / below
    chances = k * (k + 1) * np.exp(-compared * np.log1p(excess))
    vouched = np.minimum.accumulate(np.append(chances, 1)[::-1])[::-1]
    return np.maximum(vouched[np.searchsorted(-tail[: len(k)], -values)], LEAST_P)
