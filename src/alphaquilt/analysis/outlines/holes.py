"""The most prominent holes, rings or voids: outlined, measured and described."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked, pooled, shared_out, taken
from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.candidates import WIDEST, Candidates, radii
from alphaquilt.analysis.barcode.space import Space, space_in
from alphaquilt.analysis.significance.criteria import AT_LEAST, Count
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.ranking import Contest, by_prominence, contest, decided
from alphaquilt.artifacts.atoms import atoms_in
from alphaquilt.artifacts.derived import Holes, Voids, as_rows, outer
from alphaquilt.artifacts.ranking import UNTESTED, Ranking
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.parallel import WHOLE, Share

# The rows among which an automatic list seeks its distinct holes.
_MOST_SOUGHT = 400
# The cells of the diagram along each axis, from each of which one ring is sampled.
_GRID = 28
# In the sample, a ring lasts at least this share of the diagram's range.
_LEAST_LIFESPAN = 0.01


class Ranked(NamedTuple):
    contest: Contest
    bars: Picked


def find_holes(hole_test: HoleTest, count: Count = "auto", plain: Ranking | None = None) -> Any:
    """`Holes`, or `Voids` if it asks of H2. `plain` is their ranking with no settings, if known."""
    known = plain if count == "auto" and hole_test.is_plain else None
    return _described(hole_test, _ten_distinct(hole_test, _listed(hole_test, count, known), count))


def _listed(hole_test: HoleTest, count: Count, ranking: Ranking | None = None) -> Any:
    store, space = hole_test.store, hole_test.space
    with barcode_in(store, space) as barcode:
        candidates = Candidates(barcode, hole_test.filtration, hole_test.dimension, windows=True)
        if ranking is None or _wants_windows(hole_test, ranking):
            found = hole_test.contest(barcode, count)
            ranking = decided([found], count)[0]
            if found.null and _wants_windows(hole_test, ranking):
                ranking = decided([contest(candidates, count, hole_test.criteria, None)], count)[0]
        bars = candidates.picked(ranking.bar)
    return _with_parts(hole_test, _outlined(store, space, ranking, bars, hole_test.threads))


def _wants_windows(hole_test: HoleTest, ranking: Ranking) -> bool:
    """A test leaves a box's windows out, but the bars may show that no test suits the cloud."""
    space = hole_test.space
    return (
        ranking.null == UNTESTED and space.is_boxed and hole_test.dimension < space.dimensions - 1
    )


def _with_parts(hole_test: HoleTest, holes: Any) -> Any:
    from alphaquilt.analysis.outlines.enclosing import part_of

    holes = _widest_first(holes)
    return replace(holes, part_of=part_of(holes, hole_test.space, hole_test.store))


def _ten_distinct(hole_test: HoleTest, holes: Any, count: Count) -> Any:
    """An automatic list goes on past the parts of its holes, unless that would take new draws."""
    if count != "auto" or holes.draws:
        return holes
    asked, first = len(holes.bar), len(holes.bar)
    while (distinct := outer(holes).sum()) < AT_LEAST and asked < min(holes.counted, _MOST_SOUGHT):
        asked = min(asked * AT_LEAST // int(distinct) + 2, _MOST_SOUGHT)
        holes = _listed(hole_test, asked)
    enough = max(first, int(np.searchsorted(outer(holes).cumsum(), AT_LEAST)) + 1)
    if enough >= len(holes.bar):
        return holes
    return _with_parts(hole_test, taken(holes, np.arange(enough)))


def one_outlined(store: Store, filtration: str, dimension: int, bar: int, at_birth: bool) -> Any:
    """`Loops` or `Surfaces` of one hole: its outline, or in the plane its cycle `at_birth`."""
    with barcode_in(store) as barcode:
        bars = Candidates(barcode, filtration, dimension).picked(np.array([bar]))
    if bars.bars[0, 1] == np.inf:
        raise AlphaquiltError(f"H{dimension} bar {bar} is the box's own, and surrounds no hole.")
    if not at_birth:
        return _outlined(store, barcode.space, _unranked(bars, filtration), bars)
    from alphaquilt.analysis.outlines.trace import trace

    return trace(store, filtration, bars).shapes


def sampled_rings(store: Store, filtration: str, threads: int = 1) -> Holes:
    """A few hundred of a cloud's H1 bars with their loops, spread over its diagram.

    The diagram is cut into cells, and each gives the bar that is nearest its middle.
    """
    with barcode_in(store) as barcode:
        candidates = Candidates(barcode, filtration)
        bars = candidates.picked(_spread(candidates))
    return _outlined(store, barcode.space, _unranked(bars, filtration), bars, threads)


def _spread(candidates: Candidates) -> Ints:
    ends = [(r.min(), np.quantile(r[:, 1], 0.99)) for _, r in candidates.blocks()]
    if not ends:
        return np.empty(0, np.int64)
    low, high = min(each[0] for each in ends), np.median([each[1] for each in ends])
    bars, offsets = np.full(_GRID**2, -1), np.full(_GRID**2, np.inf)
    for some, block in candidates.blocks():
        places = (block - low) / (high - low)
        shown = (places[:, 1] <= 1) & (places[:, 1] - places[:, 0] >= _LEAST_LIFESPAN)
        cells, within = np.divmod(np.minimum(places[shown], 1 - 1e-9) * _GRID, 1)
        cells, off = (cells @ [_GRID, 1]).astype(np.int64), np.hypot(*(within - 0.5).T)
        np.minimum.at(offsets, cells, off)
        is_best = off == offsets[cells]
        bars[cells[is_best]] = some[shown][is_best]
    return np.sort(bars[bars >= 0])


def ranked(hole_test: HoleTest, count: Count, share: Share = WHOLE) -> Ranked:
    with barcode_in(hole_test.store, hole_test.space) as barcode:
        found = hole_test.contest(barcode, count, share)
        candidates = Candidates(barcode, hole_test.filtration, hole_test.dimension)
        return Ranked(found, candidates.picked(found.ranking.bar))


def share_of_holes(store: Store, shares: Sequence[Ranked], count: Count, share: Share) -> Any:
    """The cloud's most prominent holes are among the most prominent of each share of its bars."""
    contests, bars = zip(*shares, strict=True)
    ranking, best = decided(contests, count)
    chosen = taken(pooled(bars), best)
    mine = shared_out(store, chosen, share)
    return _outlined(store, space_in(store), taken(ranking, mine), taken(chosen, mine))


def all_holes(hole_test: HoleTest, shares: Sequence[Any], count: Count = "auto") -> Any:
    """What `find_holes` gives, from the shares that were outlined for this count."""
    holes = pooled(shares)
    if _wants_windows(hole_test, holes) and not (holes.is_weighted or hole_test.store.has("atoms")):
        return find_holes(hole_test, count)
    holes = _with_parts(hole_test, taken(holes, by_prominence(holes)))
    return _described(hole_test, _ten_distinct(hole_test, holes, count))


def _unranked(bars: Picked, filtration: str) -> Ranking:
    (births, deaths), unknown = radii(bars.bars, filtration).T, np.full(len(bars.bar), np.nan)
    return Ranking(bars.bar, births, deaths, unknown, unknown, 0, np.inf, filtration)


def _outlined(store: Store, space: Space, ranking: Ranking, bars: Picked, threads: int = 1) -> Any:
    # Imported here, so that reading a stored outline does not load Numba.
    from alphaquilt.analysis.outlines.measures import outlines

    fields = outlines(store, space, ranking.filtration, bars, threads)
    return (Voids if "volume" in fields else Holes)(**vars(ranking), **fields)


def _described(hole_test: HoleTest, holes: Any) -> Any:
    """With what each holds, is lined by, or is ringed by."""
    from alphaquilt.analysis.outlines import diameters, enclosing

    store, criteria, space = hole_test.store, hole_test.criteria, hole_test.space
    if criteria.has_types:
        holes = _as_whole_places(hole_test, holes)
        holes = replace(holes, contents=enclosing.contents(holes, hole_test.pool))
    elif criteria.is_census and space.dimensions == 2 and not space.is_weighted:
        holes = replace(holes, diameter=diameters.diameters(store, holes, holes.centre))
    if atoms := atoms_in(store):
        holes = replace(holes, lining=as_rows(map(atoms.lining, holes.rows_around())))
    return holes


def _widest_first(holes: Any) -> Any:
    """Where a box's last hole leads. With unequal radii, another may hold a larger sphere."""
    if holes.clearance is None or holes.bar[:1].tolist() != [WIDEST]:
        return holes
    widest, order = holes.clearance.argmax(), np.arange(len(holes.bar))
    if np.isclose(holes.clearance[widest], holes.clearance[0], 1e-6, 0):
        return holes
    return taken(holes, np.append(widest, np.delete(order, widest)))


def _as_whole_places(hole_test: HoleTest, holes: Any) -> Any:
    """The outer hole of each place is outlined again, at a level that takes in its parts."""
    from alphaquilt.analysis.outlines import enclosing
    from alphaquilt.analysis.outlines.measures import outlines

    store, space, filtration = hole_test.store, hole_test.space, hole_test.filtration
    if hole_test.dimension < space.dimensions - 1 or 0 < len(space.cell) < space.dimensions:
        # A ring has no inside, and a region may run round a box along a face that is open.
        return holes
    with barcode_in(store, space) as barcode:
        levels = enclosing.place_levels(holes)
        if barcode.cut_offs:
            levels = np.maximum(levels, radii(barcode.cut_offs.bars[:][:, 0], filtration).max())
        wider = np.flatnonzero(levels < holes.level)
        bars = Candidates(barcode, filtration, hole_test.dimension).picked(holes.bar[wider])
    fields = outlines(store, space, filtration, bars, hole_test.threads, levels[wider])
    order = np.arange(len(holes.bar))
    order[wider] = len(order) + np.arange(len(wider))
    holes = taken(pooled([holes, replace(taken(holes, wider), **fields)]), order)
    return replace(holes, part_of=enclosing.part_of(holes, space, store))
