"""The most prominent holes, outlined and measured."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.picking import Picked, picked, pooled, shared_out, taken
from alphaquilt.analysis.ranking import Count, listed, radii, rank
from alphaquilt.artifacts.derived import Holes, Loops, Ranking
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.stages.run import Store

# Midway from birth to death, an outline has shed the chance crevices around its hole. But by then
# a long hole may be cut at a waist. If less than this share of the area is left that it had a
# quarter of the way, the earlier outline is taken.
_LEAST_SHARE = 0.55


class Ranked(NamedTuple):
    ranking: Ranking
    bars: Picked


def find_holes(store: Store, filtration: str, count: Count = "auto", threads: int = 1) -> Holes:
    """The store has the partition, the points, the complexes and a barcode of that filtration."""
    return _outlined(store, *ranked(store, filtration, count), threads)


def ranked(store: Store, filtration: str, count: Count, share: Share = WHOLE) -> Ranked:
    with store.view("barcode") as barcode:
        ranking = rank(barcode, filtration, count, share)
        return Ranked(ranking, picked(barcode.H1, ranking.bar))


def share_of_holes(store: Store, shares: Sequence[Ranked], count: Count, share: Share) -> Holes:
    """The cloud's most prominent holes are among the most prominent of each share of its bars."""
    standing_out = sum(ranking.standing_out for ranking, _ in shares)
    ranking = replace(pooled([ranking for ranking, _ in shares]), standing_out=standing_out)
    bars = pooled([bars for _, bars in shares])
    best = _by_prominence(ranking)[: listed(count, standing_out)]
    mine = best[shared_out(store, taken(bars, best), share)]
    return _outlined(store, taken(ranking, mine), taken(bars, mine), threads=1)


def all_holes(shares: Sequence[Holes]) -> Holes:
    holes = pooled(shares)
    return taken(holes, _by_prominence(holes))


def _by_prominence(holes: Ranking) -> Ints:
    return np.lexsort((holes.bar, -holes.ratio))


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
    first_point = loops.first_point
    starts = first_point[loops.first_loop]
    origins, units = loops.xy[starts[:-1]], np.ldexp(1.0, np.frexp(sizes)[1])
    lengths = np.diff(starts)
    x, y = (loops.xy - origins.repeat(lengths, axis=0)).T / units.repeat(lengths)
    following = np.arange(1, len(x) + 1)
    following[first_point[1:] - 1] = first_point[:-1]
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
