"""Holes in order of prominence, from their bars alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import pooled, taken
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.significance.clustering import (
    Shapes,
    cluster_width,
    lacks_voids,
    shapes_of,
)
from alphaquilt.analysis.significance.criteria import (
    PLAIN,
    Count,
    HoleCriteria,
    Measured,
    answered_by,
    criteria_of,
)
from alphaquilt.analysis.significance.null_table import law_of
from alphaquilt.analysis.significance.nulls import Null, Table
from alphaquilt.artifacts.ranking import UNTESTED, Ranking
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share

# In a glass, most rings stand out, and each takes a triangulation of its own.
_MOST_RINGS = 1_000


class Contest(NamedTuple):
    """The most prominent of a share of the bars, and what the cloud's check needs of them all."""

    ranking: Ranking
    shapes: Shapes
    table: Table  # that of the whole cloud
    voids: int


def squares(radii: Floats) -> Floats:
    """The greatest value that has each of these radii. Up to three doubles share a root."""
    values = radii * radii
    for _ in range(2):
        above = np.nextafter(values, np.inf)
        values = np.where(np.sqrt(above) <= radii, above, values)
    return values


def rank(
    barcode: Any, filtration: str, count: Count = "auto", dimension: int = 1, point_kind: str = ""
) -> Ranking:
    """As with no settings: so many holes, or all that stand out and no fewer than ten."""
    holes = Candidates(barcode, filtration, dimension)
    criteria = criteria_of(is_weighted=holes.is_weighted)
    return decided([contest(holes, count, criteria, Table(holes.points, law_of(holes)))], count)[0]


def contest(
    candidates: Candidates,
    count: Count,
    criteria: HoleCriteria,
    null: Null,
    others: Ints | None = None,
    share: Share = WHOLE,
) -> Contest:
    """Ties go by bar number. With types, `others` has the count for every bar."""
    threshold = np.inf if criteria.is_census else null.threshold
    least, all_from = criteria.listed(count, 0), threshold if count == "auto" else np.inf
    places: Ints = np.empty(0, np.int64)
    ends, scores = np.empty((0, 2)), np.empty(0)
    standing_out, counted, shapes = 0, 0, shapes_of(scores, scores)
    for bars, block in candidates.blocks(share):
        holes = Measured(block[:, 0], block[:, 1], None if others is None else others[bars])
        score, counts = criteria.scores(holes), criteria.in_range(holes)
        counted += int(np.count_nonzero(counts))
        if not (criteria.is_census or criteria.has_types):
            shapes = shapes.plus(shapes_of(score, holes.death_radius))
        if threshold < np.inf:
            standing_out += int(np.count_nonzero(score >= threshold))
        cut = max(len(score) - max(least, 1), 0)
        chosen = np.flatnonzero(counts & (score >= min(np.partition(score, cut)[cut], all_from)))
        scores = np.concatenate([scores, score[chosen]])
        order = np.argsort(-scores, kind="stable")[: criteria.listed(count, standing_out)]
        places = np.concatenate([places, bars[chosen]])[order]
        ends, scores = np.concatenate([ends, block[chosen]])[order], scores[order]
    births, deaths = ends.T.copy()
    holes = Measured(births, deaths, None if others is None else others[places])
    p_values = null.p_values(criteria.tested.scores(holes))
    ranking = Ranking(
        places,
        births,
        deaths,
        PLAIN.scores(holes),
        np.full(len(places), np.nan) if criteria.is_weighted else p_values,
        standing_out,
        threshold if criteria.rank == "ratio" else np.inf,
        candidates.filtration,
        null=UNTESTED if criteria.is_weighted else null.name,
        rank=criteria.rank,
        hole_radius=criteria.hole_radius,
        birth_range=criteria.birth_radius,
        counted=counted,
        others=holes.others,
        is_weighted=criteria.is_weighted,
    )
    return Contest(ranking, shapes, Table(candidates.points, law_of(candidates)), candidates.voids)


def decided(contests: Sequence[Contest], count: Count) -> tuple[Ranking, Ints]:
    """The cloud's ranking, and where its holes are among those of all the shares."""
    (ranking, shapes, table, voids), *later = contests
    for each in later:
        shapes = shapes.plus(each.shapes)
    criteria, rankings = answered_by(ranking), [each.ranking for each in contests]
    # Shuffles keep the points as they are, and a census tests nothing.
    is_checked, is_in_space = (
        criteria == PLAIN and table.law.dimension == 1,
        table.law.dimensions == 3,
    )
    is_checked = is_checked and (not is_in_space or lacks_voids(voids, *table[:2]))
    width = cluster_width(shapes, *table[:2]) if is_checked else 0.0
    ranking = replace(
        pooled(rankings),
        standing_out=sum(each.standing_out for each in rankings),
        counted=sum(each.counted for each in rankings),
        cluster_width=width,
        is_flat=bool(is_checked and is_in_space and not width and ranking.counted),
    )
    listed = criteria.listed(count, ranking.standing_out)
    if count == "auto" and is_in_space and table.law.dimension == 1:
        listed = min(listed, _MOST_RINGS)
    best = by_prominence(ranking)[:listed]
    return taken(ranking, best), best


def by_prominence(holes: Ranking) -> Ints:
    return np.lexsort((holes.bar, -answered_by(holes).scores(holes)))
