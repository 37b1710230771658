"""As much of a barcode as a plot can show, from one pass in bounded memory."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.blocks import Longest, longest, spans
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.report.plots.thinning import Thinned

DRAWN = 500
SAMPLED = 1_000_000
# Doubles that agree above this bit share a bin: 64 bins to a factor of two.
_BIN_SHIFT = 46
_INFINITE = 0x7FF << 52 >> _BIN_SHIFT
# Bin 0 is that of -inf.
_BINS = 2 * _INFINITE + 1


class BarSurvey(NamedTuple):
    total: int
    longest: Floats  # longest first
    places: Ints  # of those in the barcode
    sample: Thinned
    values: Floats  # rising
    alive: Ints  # the exact Betti number at each value

    @property
    def endless(self) -> Floats:
        """The births of the bars that never die."""
        return self.longest[np.isinf(self.longest[:, 1]), 0]


class BarTally(NamedTuple):
    """Of a share of the bars."""

    longest: Longest
    sample: Thinned
    ends: Ints  # the births in each bin, and the deaths


def tally(bars: Any, share: Share = WHOLE) -> BarTally:
    top, sample = Longest(DRAWN), Thinned(SAMPLED, len(bars))
    ends = np.zeros((2, _BINS), np.int64)
    for span in spans(len(bars), share):
        block = bars[span]
        top.add(block, span.start)
        sample.add(block)
        for counts, column in zip(ends, _bins(block).T, strict=True):
            counts += np.bincount(column, minlength=len(counts))
    return BarTally(top, sample, ends)


def _bins(values: Floats) -> Ints:
    """Each value goes with the first bin edge that is not below it."""
    bits = values.view(np.int64)
    if bits.min(initial=0) < 0:
        bits = np.where(bits < 0, -np.abs(values).view(np.int64), bits)
    return ((bits + ((1 << _BIN_SHIFT) - 1)) >> _BIN_SHIFT) + _INFINITE


def summed(tallies: Sequence[BarTally]) -> BarSurvey:
    """Of all shares, in order."""
    top = longest(np.concatenate([each.longest.bars for each in tallies]), DRAWN)
    places = np.concatenate([each.longest.places for each in tallies])[top.places]
    sample = Thinned(SAMPLED)
    for each in tallies:
        sample.add(each.sample.pairs, each.sample.step)
    born, dead = np.sum([each.ends for each in tallies], axis=0)
    changes = np.flatnonzero((born + dead)[: _BINS - 1])
    edges = changes - _INFINITE
    values = np.sign(edges) * (np.abs(edges) << _BIN_SHIFT).view(np.float64)
    alive = np.cumsum(born - dead)[changes]
    return BarSurvey(int(born.sum()), top.bars, places, sample, values, alive)


def survey(bars: Any) -> BarSurvey:
    return summed([tally(bars)])


def survey_clusters(bars: Any) -> BarSurvey:
    """Without weights, H0 bars all start at 0 and come longest first, so a few give the curve."""
    count = len(bars)
    if count <= SAMPLED:
        return survey(bars)
    spread = np.concatenate([np.geomspace(1, count, 300), np.linspace(1, count, 300)])
    places = np.unique(spread.astype(np.int64) - 1)[::-1]
    deaths = bars[places][:, 1]
    # Bar k dies when k are left, unless those just before it die at the same value.
    values, last = np.unique(deaths[::-1], return_index=True)
    alive = places[::-1][last]
    values, alive = np.append(0.0, values[:-1]), np.append(count, alive[:-1])
    return BarSurvey(count, bars[:DRAWN], np.arange(DRAWN), Thinned(0), values, alive)
