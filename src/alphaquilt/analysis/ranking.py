"""Holes in order of prominence, from their bars alone."""

from typing import Any, Literal

import numpy as np

from alphaquilt.analysis import chance
from alphaquilt.analysis.blocks import spans
from alphaquilt.artifacts.derived import Ranking
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import WHOLE, Share

Count = int | Literal["auto"]
AT_LEAST = 10


def radii(values: Floats, filtration: str) -> Floats:
    return values if filtration == "radius" else np.sqrt(values)


def squares(radii: Floats) -> Floats:
    """The greatest value that has each of these radii. Up to three doubles share a root."""
    values = radii * radii
    for _ in range(2):
        above = np.nextafter(values, np.inf)
        values = np.where(np.sqrt(above) <= radii, above, values)
    return values


def listed(count: Count, standing_out: int) -> int:
    return max(AT_LEAST, standing_out) if count == "auto" else count


def rank(barcode: Any, filtration: str, count: Count = "auto", share: Share = WHOLE) -> Ranking:
    """So many holes, or all that stand out and no fewer than ten. Ties go by bar number.

    The barcode may be a view, which is read a block at a time.
    """
    threshold = chance.threshold(barcode.distinct_points)
    least, all_from = (AT_LEAST, threshold) if count == "auto" else (count, np.inf)
    places, ends, ratios = np.empty(0, np.int64), np.empty((0, 2)), np.empty(0)
    standing_out = 0
    for span in spans(len(barcode.H1.bars), share):
        block = radii(barcode.H1.bars[span], filtration)
        with np.errstate(divide="ignore", over="ignore"):
            ratio = block[:, 1] / block[:, 0]
        standing_out += int(np.count_nonzero(ratio >= threshold))
        cut = max(len(ratio) - max(least, 1), 0)
        chosen = np.flatnonzero(ratio >= min(np.partition(ratio, cut)[cut], all_from))
        ratios = np.concatenate([ratios, ratio[chosen]])
        order = np.argsort(-ratios, kind="stable")[: listed(count, standing_out)]
        places = np.concatenate([places, chosen + span.start])[order]
        ends, ratios = np.concatenate([ends, block[chosen]])[order], ratios[order]
    births, deaths = ends.T.copy()
    p_values = chance.p_values(ratios, barcode.distinct_points)
    return Ranking(places, births, deaths, ratios, p_values, standing_out, threshold, filtration)
