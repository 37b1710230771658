"""Holes in order of prominence, and the test that suits their cloud, from their bars alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import pooled, taken
from alphaquilt.analysis.barcode.barcode import Barcode
from alphaquilt.analysis.barcode.candidates import WIDEST, Candidates
from alphaquilt.analysis.significance import own_null
from alphaquilt.analysis.significance.criteria import (
    PLAIN,
    Count,
    HoleCriteria,
    Measured,
    answered_by,
    criteria_of,
)
from alphaquilt.analysis.significance.null_table import SIGNIFICANT, law_of
from alphaquilt.analysis.significance.nulls import Null, Tabulated
from alphaquilt.analysis.significance.own_null import Tails, pooled_tails, tails_of
from alphaquilt.analysis.significance.pattern import (
    ALIKE,
    SAMPLED,
    Pattern,
    greatest,
    pattern_of,
    widths_of,
)
from alphaquilt.artifacts.ranking import OWN, UNTESTED, Ranking
from alphaquilt.numerics.arrays import Flags, Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share

# Each ring takes a triangulation of its own.
_MOST_RINGS = 1_000
# A bar that lasts under this share of its radius was made by rounding. Files of atoms have fewer
# digits, and their bars are held to ALIKE.
_ROUNDING = 1e-10


class Surroundings(NamedTuple):
    """What the choice of a null needs, besides the bars."""

    table: Tabulated
    voids: int
    widths: Floats


class Contest(NamedTuple):
    """Of a share of the bars: those that may be listed, and what the test needs of them all."""

    ranking: Ranking  # in no order, and with no p-values
    criteria: HoleCriteria
    null: Null | None  # that of independent points or of shuffles; None if nothing is tested
    tails: Tails
    sample: Floats  # the birth and death of every so-manyth bar
    cloud: Surroundings


def rank(
    barcode: Barcode,
    filtration: str,
    count: Count = "auto",
    dimension: int = 1,
    point_kind: str = "",
) -> Ranking:
    """As with no settings: so many holes, or all that stand out and no fewer than ten."""
    holes, table = with_table(barcode, filtration, dimension, point_kind)
    criteria = criteria_of(is_weighted=barcode.is_weighted)
    return decided([contest(holes, count, criteria, table, point_kind=point_kind)], count)[0]


def with_table(
    barcode: Barcode, filtration: str, dimension: int, point_kind: str
) -> tuple[Candidates, Tabulated | None]:
    """Bonded atoms are no matter of chance, and with weights a hole may have no ratio.

    The tables leave out a box's windows, so those are listed only where there is no test.
    """
    is_tested = not (barcode.is_weighted or point_kind == "atoms")
    holes = Candidates(barcode, filtration, dimension, windows=not is_tested)
    return holes, Tabulated(holes.points, law_of(holes)) if is_tested else None


def lasts(radii: Floats, point_kind: str, least: float = 0.0) -> Flags:
    """Which of these (n, 2) bars are more than rounding. `least` is that of the coordinates."""
    rounding = ALIKE if point_kind == "atoms" else _ROUNDING
    return radii[:, 1] - radii[:, 0] > np.maximum(rounding * np.abs(radii[:, 1]), least)


def contest(
    candidates: Candidates,
    count: Count,
    criteria: HoleCriteria,
    null: Null | None,
    others: Ints | None = None,
    share: Share = WHOLE,
    point_kind: str = "",
) -> Contest:
    """With types, `others` has the count for every bar."""
    # Radii of 0 leave no weights in the barcode, and are asked about as any others are.
    null = None if criteria.is_weighted else null
    threshold = null.threshold if null and not criteria.is_census else np.inf
    least, stride = max(criteria.listed(count, 0), 1), len(candidates) // SAMPLED + 1
    places: Ints = np.empty(0, np.int64)
    ends, samples, tails = np.empty((0, 2)), [np.empty((0, 2))], Tails()
    counted, roundest = 0, 0.0

    def measured(bars: Ints, radii: Floats) -> Measured:
        return Measured(radii[:, 0], radii[:, 1], None if others is None else others[bars])

    for bars, block in candidates.blocks(share):
        is_hole = lasts(block, point_kind, candidates.space.rounding) | (bars == WIDEST)
        if not is_hole.all():
            bars, block = bars[is_hole], block.compress(is_hole, axis=0)
        holes = measured(bars, block)
        if not criteria.is_weighted:
            ratios = PLAIN.scores(holes)
            roundest = max(roundest, ratios.max(initial=0))
        if null and not criteria.has_types:
            tails = pooled_tails([tails, tails_of(ratios, block[:, 1] - block[:, 0])])
            samples.append(block.compress(bars % stride == 0, axis=0) if stride > 1 else block)
        if criteria.has_range:
            counts = criteria.in_range(holes)
            bars, block = bars[counts], block.compress(counts, axis=0)
        counted += len(bars)
        places, ends = np.concatenate([places, bars]), np.concatenate([ends, block])
        kept = np.flatnonzero(
            _contenders(places, measured(places, ends), criteria, least, threshold)
        )
        places, ends = places[kept], ends[kept]
    holes = measured(places, np.asfortranarray(ends))
    ranking = Ranking(
        places,
        holes.birth_radius,
        holes.death_radius,
        PLAIN.scores(holes),
        np.full(len(places), np.nan),
        0,
        np.inf,
        candidates.filtration,
        null=null.name if null else UNTESTED,
        rank=criteria.rank,
        hole_radius=criteria.hole_radius,
        birth_range=criteria.birth_radius,
        counted=counted,
        greatest_ratio=float(roundest),
        others=holes.others,
        is_weighted=criteria.is_weighted,
    )
    table = Tabulated(candidates.points, law_of(candidates))
    cloud = Surroundings(
        table,
        candidates.voids,
        widths_of(candidates.space.cell),
    )
    return Contest(ranking, criteria, null, tails, np.concatenate(samples), cloud)


def _contenders(
    bars: Ints, holes: Measured, criteria: HoleCriteria, least: int, threshold: float
) -> Flags:
    """Those that may be listed, whichever test the cloud turns out to get."""
    scores = criteria.scores(holes)
    kept = (scores >= threshold) | (bars == WIDEST)
    kept[greatest(scores, least)] = True
    if not (criteria.is_census or criteria.has_types):
        lifespans = holes.death_radius - holes.birth_radius
        rimmed = np.flatnonzero(scores > own_null.RIMMED)
        kept[greatest(lifespans, least)] = True
        kept[rimmed[greatest(lifespans[rimmed], own_null.MOST_BY_LIFESPAN)]] = True
    return kept


def decided(contests: Sequence[Contest], count: Count) -> tuple[Ranking, Ints]:
    """The cloud's ranking, and where its holes are among those of all the shares."""
    rankings, (_, criteria, null, *_, cloud) = [each.ranking for each in contests], contests[0]
    ranking = replace(
        pooled(rankings),
        counted=sum(each.counted for each in rankings),
        greatest_ratio=max(each.greatest_ratio for each in rankings),
    )
    tails = pooled_tails([each.tails for each in contests])
    sample = np.concatenate([each.sample for each in contests])
    pattern = pattern_of(sample, cloud.table.points, cloud.table.law, cloud.voids, cloud.widths)
    if null and criteria.has_types:
        threshold = null.threshold if criteria.rank == "ratio" else np.inf
        p_values = null.p_values(criteria.scores(ranking))
        ranking = replace(ranking, p_value=p_values, threshold=threshold)
    elif null and (tested := _tested(ranking, null, tails, pattern)):
        ranking = tested
    elif criteria == PLAIN:
        ranking = replace(ranking, null=UNTESTED, rank="lifespan", falls_back=True)
    else:
        ranking = replace(ranking, null=UNTESTED)
    if criteria.is_census:
        ranking = replace(ranking, threshold=np.inf)
    else:
        ranking = replace(ranking, standing_out=int((ranking.p_value <= SIGNIFICANT).sum()))
    listed = criteria.listed(count, ranking.standing_out)
    if count == "auto" and cloud.table.law.are_rings:
        listed = min(listed, _MOST_RINGS)
    best = by_prominence(ranking)[:listed]
    return taken(ranking, best), best


def _tested(holes: Ranking, null: Null, tails: Tails, pattern: Pattern) -> Ranking | None:
    """Against independent points, and if the cloud is not like those, against its other holes."""
    if not pattern.has_test or tails.has_copies:
        return None
    grain, lifespans = pattern.half_pitch, holes.death_radius - holes.birth_radius
    # Moved within their pixels, the points would close each ring later, by about this much.
    ratios = holes.death_radius / np.hypot(holes.birth_radius, grain) if grain else holes.ratio
    p_values = null.p_values(ratios)
    is_rare = p_values <= SIGNIFICANT
    if not pattern.fits_table:
        p_values = np.maximum(p_values, own_null.apart(tails, holes.ratio, lifespans, grain))
    # Only a tenth of the lifespans are a tail. Between clumps, gaps with no rim are long-lived too.
    among = tails.lifespans[: len(tails.lifespans) // 10] if pattern.fits_table else tails.rimmed
    alone = own_null.outliving(among, holes.ratio, lifespans, is_rare, grain)
    is_saved = (p_values > SIGNIFICANT) & (alone <= SIGNIFICANT)
    p_values = np.where(is_saved, alone, p_values)
    # Any gap in a lattice is real, so a high p-value would mislead.
    if pattern.is_lattice and (answered_by(holes).is_census or (p_values > SIGNIFICANT).all()):
        return None
    return replace(
        holes,
        p_value=p_values,
        threshold=null.threshold if pattern.fits_table and not grain else np.inf,
        null=null.name if pattern.fits_table else OWN,
        cluster_width=pattern.cluster_width,
        is_flat=pattern.is_flat,
    )


def by_prominence(holes: Ranking) -> Ints:
    """Those that stand out come first, and ties go by bar number.

    By lifespan a box's widest hole leads, as every other ends by joining a wider one.
    """
    leads = (holes.bar == WIDEST) & (holes.rank == "lifespan")
    if holes.standing_out:
        leads = holes.p_value <= SIGNIFICANT
    return np.lexsort((holes.bar, -answered_by(holes).scores(holes), ~leads))
