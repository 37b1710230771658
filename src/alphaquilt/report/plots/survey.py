"""The pass over every point and bar that a report's plots need, or a share of it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.barcode import Barcode, barcode_in
from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.significance.ranking import lasts, with_table
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.report.plots import bar_data
from alphaquilt.report.plots.bar_data import BarSurvey, BarTally
from alphaquilt.report.plots.cloud_data import sample_points
from alphaquilt.report.plots.thinning import Thinned


class Survey(NamedTuple):
    points: Thinned
    tallies: list[BarTally]  # of H1, and in space of H2


class Spread(NamedTuple):
    """How the holes of one dimension lie in the diagram. All is in signed radii."""

    radii: Floats  # (n, 2) births and deaths, of 1 in `step`
    step: int
    total: int
    endless: Floats  # the births of the bars that never die
    clusters: Floats  # the deaths of the longest H0 bars that die
    heaviest: float  # the greatest weight


def survey_cloud(folder: Path, share: Share = WHOLE) -> Survey:
    return survey_store(RunFolder(folder), share)


def survey_store(store: Store, share: Share = WHOLE) -> Survey:
    with barcode_in(store) as barcode:
        listed = barcode.pairs[1 : barcode.dimensions]
        tallies = [bar_data.tally(pairs.bars, share) for pairs in listed]
    return Survey(sample_points(store, share), tallies)


def bars_of(barcode: Barcode, shares: Sequence[Survey]) -> list[BarSurvey]:
    """By dimension, but for that of a box itself."""
    of_clusters = bar_data.survey if barcode.is_weighted else bar_data.survey_clusters
    tallies = zip(*(share.tallies for share in shares), strict=True)
    return [of_clusters(barcode.pairs[0].bars), *map(bar_data.summed, tallies)]


def spread_of(
    barcode: Barcode, surveys: Sequence[BarSurvey], filtration: str, dimension: int, point_kind: str
) -> Spread:
    """Bars that only rounding made are no holes."""
    bars = surveys[dimension]
    if barcode.space.is_boxed:
        # There a hole can be born later than its bar, and the widest has none.
        candidates = with_table(barcode, filtration, dimension, point_kind)[0]
        sample = Thinned(bar_data.SAMPLED, len(candidates))
        for _, block in candidates.blocks():
            sample.add(block)
        ends, step, total = sample.pairs, sample.step, sample.seen
    else:
        ends, step, total = radii(bars.sample.pairs, filtration), bars.sample.step, bars.total
    lasting = ends[lasts(ends, point_kind, barcode.space.rounding)]
    total = max(total - step * (len(ends) - len(lasting)), len(lasting))
    clusters = radii(surveys[0].longest, filtration)
    heaviest = float(np.square(clusters[:1, 0].clip(max=0)).sum())
    return Spread(lasting, step, total, radii(bars.endless, filtration), clusters[1:, 1], heaviest)
