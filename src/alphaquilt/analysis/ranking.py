"""Holes in order of prominence, from their bars alone."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.blocks import spans
from alphaquilt.analysis.clustering import Shapes, cluster_width, shapes_of
from alphaquilt.analysis.nulls import Null, Table
from alphaquilt.analysis.picking import pooled, taken
from alphaquilt.analysis.question import PLAIN, Count, Measured, Question, answered_by
from alphaquilt.artifacts.derived import Ranking
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share


class Contest(NamedTuple):
    """The most prominent of a share of the bars, and what the cloud's check needs of them all."""

    ranking: Ranking
    shapes: Shapes
    points: int  # distinct, in the whole cloud


def radii(values: Floats, filtration: str) -> Floats:
    return values if filtration == "radius" else np.sqrt(values)


def signed_radii(values: Floats, filtration: str) -> Floats:
    """With weights, a value may be negative."""
    return values if filtration == "radius" else np.copysign(np.sqrt(np.abs(values)), values)


def squares(radii: Floats) -> Floats:
    """The greatest value that has each of these radii. Up to three doubles share a root."""
    values = radii * radii
    for _ in range(2):
        above = np.nextafter(values, np.inf)
        values = np.where(np.sqrt(above) <= radii, above, values)
    return values


def rank(barcode: Any, filtration: str, count: Count = "auto") -> Ranking:
    """By ratio, against the table: so many holes, or all that stand out and no fewer than ten."""
    table = Table(barcode.distinct_points)
    return decided([contest(barcode, filtration, count, PLAIN, table)], count)[0]


def contest(
    barcode: Any,
    filtration: str,
    count: Count,
    question: Question,
    null: Null,
    others: Ints | None = None,
    share: Share = WHOLE,
) -> Contest:
    """Ties go by bar number. The barcode may be a view, which is read a block at a time.

    With types, `others` has the count for every bar.
    """
    threshold = np.inf if question.is_census else null.threshold
    least, all_from = question.listed(count, 0), threshold if count == "auto" else np.inf
    places, ends, scores = np.empty(0, np.int64), np.empty((0, 2)), np.empty(0)
    standing_out, counted, shapes = 0, 0, shapes_of(scores, scores)
    for span in spans(len(barcode.H1.bars), share):
        block = radii(barcode.H1.bars[span], filtration)
        holes = Measured(block[:, 0], block[:, 1], None if others is None else others[span])
        ratio = PLAIN.scores(holes)
        score = ratio if question == PLAIN else question.scores(holes)
        counts = question.in_range(holes.death_radius)
        shapes, counted = shapes.plus(shapes_of(ratio, holes.death_radius)), counted + counts.sum()
        if threshold < np.inf:
            standing_out += int(np.count_nonzero(score >= threshold))
        cut = max(len(score) - max(least, 1), 0)
        chosen = np.flatnonzero(counts & (score >= min(np.partition(score, cut)[cut], all_from)))
        scores = np.concatenate([scores, score[chosen]])
        order = np.argsort(-scores, kind="stable")[: question.listed(count, standing_out)]
        places = np.concatenate([places, chosen + span.start])[order]
        ends, scores = np.concatenate([ends, block[chosen]])[order], scores[order]
    births, deaths = ends.T.copy()
    holes = Measured(births, deaths, None if others is None else others[places])
    ranking = Ranking(
        places,
        births,
        deaths,
        PLAIN.scores(holes),
        null.p_values(question.tested.scores(holes)),
        standing_out,
        threshold if question.rank == "ratio" else np.inf,
        filtration,
        rank=question.rank,
        hole_radius=question.hole_radius,
        counted=int(counted),
        others=holes.others,
    )
    return Contest(ranking, shapes, barcode.distinct_points)


def decided(contests: Sequence[Contest], count: Count) -> tuple[Ranking, Ints]:
    """The cloud's ranking, and where its holes are among those of all the shares."""
    (ranking, shapes, points), *later = contests
    for each in later:
        shapes = shapes.plus(each.shapes)
    question, rankings = answered_by(ranking), [each.ranking for each in contests]
    ranking = replace(
        pooled(rankings),
        standing_out=sum(each.standing_out for each in rankings),
        counted=sum(each.counted for each in rankings),
        # Shuffles keep the points as they are, and a census tests nothing.
        cluster_width=cluster_width(shapes, points) if question == PLAIN else 0.0,
    )
    best = by_prominence(ranking)[: question.listed(count, ranking.standing_out)]
    return taken(ranking, best), best


def by_prominence(holes: Ranking) -> Ints:
    return np.lexsort((holes.bar, -answered_by(holes).scores(holes)))
