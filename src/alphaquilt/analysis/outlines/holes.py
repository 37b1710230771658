"""The most prominent holes, outlined and measured."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked, picked, pooled, shared_out, taken
from alphaquilt.analysis.barcode.candidates import Candidates, radii
from alphaquilt.analysis.outlines.levels import chosen_levels, measures, two_levels
from alphaquilt.analysis.significance.criteria import PLAIN, Count
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.ranking import Contest, by_prominence, decided
from alphaquilt.artifacts.derived import Holes, Loops
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import WHOLE, Share


class Ranked(NamedTuple):
    contest: Contest
    bars: Picked


def find_holes(hole_test: HoleTest, count: Count = "auto") -> Any:
    """`Holes`, or `Voids` if it asks of H2."""
    if hole_test.space.is_glued:
        from alphaquilt.analysis.outlines.glued_holes import outlined

        with hole_test.store.view("barcode") as barcode:
            ranking = decided([hole_test.contest(barcode, count)], count)[0]
        holes = outlined(hole_test.store, ranking, hole_test.dimension, hole_test.threads)
        return _described(hole_test, holes)
    found, bars = ranked(hole_test, count)
    ranking, best = decided([found], count)
    return _described(
        hole_test, _outlined(hole_test.store, ranking, taken(bars, best), hole_test.threads)
    )


def one_outlined(store: Store, filtration: str, dimension: int, bar: int, at_birth: bool) -> Any:
    """`Loops` or `Surfaces` of one hole."""
    with store.view("barcode") as barcode:
        candidates, bars = Candidates(barcode, filtration, dimension), np.array([bar])
        found: Any = candidates.radii(bar) if candidates.is_glued else picked(barcode.H1, bars)
    if not candidates.is_glued:
        from alphaquilt.analysis.outlines.trace import trace

        return (
            trace(store, filtration, found) if at_birth else outlines(store, filtration, found)[0]
        )
    from alphaquilt.analysis.outlines.glued_holes import outlined

    if found[0, 1] == np.inf:
        raise AlphaquiltError(f"H{dimension} bar {bar} is the box's own, and surrounds no hole.")
    unknown = np.full(1, np.nan)
    ranking = Ranking(bars, found[:, 0], found[:, 1], unknown, unknown, 0, np.inf, filtration)
    return outlined(store, ranking, dimension)


def ranked(hole_test: HoleTest, count: Count, share: Share = WHOLE) -> Ranked:
    with hole_test.store.view("barcode") as barcode:
        found = hole_test.contest(barcode, count, share)
        return Ranked(found, picked(barcode.H1, found.ranking.bar))


def share_of_holes(store: Store, shares: Sequence[Ranked], count: Count, share: Share) -> Holes:
    """The cloud's most prominent holes are among the most prominent of each share of its bars."""
    contests, bars = zip(*shares, strict=True)
    ranking, best = decided(contests, count)
    chosen = taken(pooled(bars), best)
    mine = shared_out(store, chosen, share)
    return _outlined(store, taken(ranking, mine), taken(chosen, mine), threads=1)


def all_holes(hole_test: HoleTest, shares: Sequence[Holes]) -> Holes:
    holes = pooled(shares)
    return _described(hole_test, taken(holes, by_prominence(holes)))


def _outlined(store: Store, ranking: Ranking, bars: Picked, threads: int) -> Holes:
    loops, measures = outlines(store, ranking.filtration, bars, threads)
    return Holes(**vars(ranking), **vars(loops), **measures)


def outlines(
    store: Store, filtration: str, bars: Picked, threads: int = 1
) -> tuple[Loops, dict[str, Any]]:
    """With the level, centroid, area and perimeter of each."""
    # Imported here, so that reading a stored outline does not load Numba.
    from alphaquilt.analysis.outlines.trace import trace

    (births, deaths), each = radii(bars.bars, filtration).T, np.arange(len(bars.bar))
    levels = two_levels(births, deaths)
    both = trace(store, filtration, taken(bars, np.tile(each, 2)), levels, threads)
    sizes = measures(both, np.tile(deaths, 2)) | {"level": levels}
    chosen = chosen_levels(sizes["area"])
    return both.take(chosen), {name: values[chosen] for name, values in sizes.items()}


def _described(hole_test: HoleTest, holes: Any) -> Any:
    """With what each holds, if there are types; and in a planar census, with its ring."""
    if hole_test.criteria == PLAIN:
        return holes
    from alphaquilt.analysis.barcode import discs
    from alphaquilt.analysis.outlines import diameters, enclosing

    if holes.centre is None:
        holes = replace(holes, centre=discs.centres_of(hole_test.store, holes))
    holes = replace(holes, part_of=enclosing.part_of(holes, hole_test.space))
    if hole_test.criteria.has_types:
        return replace(holes, contents=enclosing.contents(holes, hole_test.pool))
    if hole_test.criteria.is_weighted or hole_test.space.dimensions == 3:
        return holes
    return replace(holes, diameter=diameters.diameters(hole_test.store, holes, holes.centre))
