"""The most prominent holes, outlined and measured."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.inquiry import Inquiry
from alphaquilt.analysis.picking import Picked, picked, pooled, shared_out, taken
from alphaquilt.analysis.question import Count
from alphaquilt.analysis.ranking import Contest, by_prominence, decided, radii
from alphaquilt.artifacts.derived import Holes, Loops, Ranking
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.stages.run import Store

# Midway from birth to death, an outline has shed the chance crevices around its hole. But by then
# a long hole may be cut at a waist. If less than this share of the area is left that it had a
# quarter of the way, the earlier outline is taken.
_LEAST_SHARE = 0.55


class Ranked(NamedTuple):
    contest: Contest
    bars: Picked


def find_holes(inquiry: Inquiry, count: Count = "auto") -> Holes:
    found, bars = ranked(inquiry, count)
    ranking, best = decided([found], count)
    return inquiry.described(_outlined(inquiry.store, ranking, taken(bars, best), inquiry.threads))


def ranked(inquiry: Inquiry, count: Count, share: Share = WHOLE) -> Ranked:
    with inquiry.store.view("barcode") as barcode:
        found = inquiry.contest(barcode, count, share)
        return Ranked(found, picked(barcode.H1, found.ranking.bar))


def share_of_holes(store: Store, shares: Sequence[Ranked], count: Count, share: Share) -> Holes:
    """The cloud's most prominent holes are among the most prominent of each share of its bars."""
    contests, bars = zip(*shares, strict=True)
    ranking, best = decided(contests, count)
    chosen = taken(pooled(bars), best)
    mine = shared_out(store, chosen, share)
    return _outlined(store, taken(ranking, mine), taken(chosen, mine), threads=1)


def all_holes(inquiry: Inquiry, shares: Sequence[Holes]) -> Holes:
    holes = pooled(shares)
    return inquiry.described(taken(holes, by_prominence(holes)))


def _outlined(store: Store, ranking: Ranking, bars: Picked, threads: int) -> Holes:
    loops, measures = outlines(store, ranking.filtration, bars, threads)
    return Holes(**vars(ranking), **vars(loops), **measures)


def outlines(
    store: Store, filtration: str, bars: Picked, threads: int = 1
) -> tuple[Loops, dict[str, Any]]:
    """With the level, centroid, area and perimeter of each."""
    # Imported here, so that reading a stored outline does not load Numba.
    from alphaquilt.analysis.trace import trace

    (births, deaths), each = radii(bars.bars, filtration).T, np.arange(len(bars.bar))
    levels = np.concatenate([births + (deaths - births) * share for share in (0.25, 0.5)])
    # Rounding could carry the level of a very short bar up to its death.
    levels = np.where(levels < np.tile(deaths, 2), levels, np.tile(births, 2))
    both = trace(store, filtration, taken(bars, np.tile(each, 2)), levels, threads)
    measures = _measures(both, np.tile(deaths, 2)) | {"level": levels}
    early, late = measures["area"].reshape(2, -1)
    chosen = each + len(each) * (late >= _LEAST_SHARE * early)
    return both.take(chosen), {name: values[chosen] for name, values in measures.items()}


def _measures(loops: Loops, sizes: Floats) -> dict[str, Floats]:
    """Taken about a point of each hole and in units near its size, so that no digit is lost."""
    starts, following = loops.first_point[loops.first_loop], loops.following
    origins, units = loops.xy[starts[:-1]], np.ldexp(1.0, np.frexp(sizes)[1])
    lengths = np.diff(starts)
    x, y = (loops.xy - origins.repeat(lengths, axis=0)).T / units.repeat(lengths)
    next_x, next_y = x[following], y[following]

    def total(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts[:-1])

    cross = x * next_y - y * next_x
    area = total(cross) / 2
    return {
        "x": origins[:, 0] + total((x + next_x) * cross) / (6 * area) * units,
        "y": origins[:, 1] + total((y + next_y) * cross) / (6 * area) * units,
        "area": area * units * units,
        "perimeter": total(np.hypot(next_x - x, next_y - y)) * units,
    }
