"""The most prominent holes, outlined and measured."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.candidates import Candidates, radii
from alphaquilt.analysis.inquiry import Inquiry
from alphaquilt.analysis.outlines import chosen_levels, measures, two_levels
from alphaquilt.analysis.picking import Picked, picked, pooled, shared_out, taken
from alphaquilt.analysis.question import Count
from alphaquilt.analysis.ranking import Contest, by_prominence, decided
from alphaquilt.artifacts.derived import Holes, Loops, Ranking
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.stages.run import Store


class Ranked(NamedTuple):
    contest: Contest
    bars: Picked


def find_holes(inquiry: Inquiry, count: Count = "auto") -> Any:
    """`Holes`, or `Voids` if it asks of H2."""
    if inquiry.space.is_glued:
        from alphaquilt.analysis.glued.holes import outlined

        with inquiry.store.view("barcode") as barcode:
            ranking = decided([inquiry.contest(barcode, count)], count)[0]
        holes = outlined(inquiry.store, ranking, inquiry.dimension, inquiry.threads)
        return inquiry.described(holes)
    found, bars = ranked(inquiry, count)
    ranking, best = decided([found], count)
    return inquiry.described(_outlined(inquiry.store, ranking, taken(bars, best), inquiry.threads))


def one_outlined(store: Store, filtration: str, dimension: int, bar: int, at_birth: bool) -> Any:
    """`Loops` or `Surfaces` of one hole."""
    with store.view("barcode") as barcode:
        candidates, bars = Candidates(barcode, filtration, dimension), np.array([bar])
        found: Any = candidates.radii(bar) if candidates.is_glued else picked(barcode.H1, bars)
    if not candidates.is_glued:
        from alphaquilt.analysis.trace import trace

        return (
            trace(store, filtration, found) if at_birth else outlines(store, filtration, found)[0]
        )
    from alphaquilt.analysis.glued.holes import outlined

    if found[0, 1] == np.inf:
        raise AlphaquiltError(f"H{dimension} bar {bar} is the box's own, and surrounds no hole.")
    unknown = np.full(1, np.nan)
    ranking = Ranking(bars, found[:, 0], found[:, 1], unknown, unknown, 0, np.inf, filtration)
    return outlined(store, ranking, dimension)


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
    levels = two_levels(births, deaths)
    both = trace(store, filtration, taken(bars, np.tile(each, 2)), levels, threads)
    sizes = measures(both, np.tile(deaths, 2)) | {"level": levels}
    chosen = chosen_levels(sizes["area"])
    return both.take(chosen), {name: values[chosen] for name, values in sizes.items()}
