"""The two nulls that are simulated: shuffled types, and independent points without their strays."""

import numpy as np

from alphaquilt.analysis.drawn import IN_ONE_PIECE, holes_among
from alphaquilt.analysis.nulls import Draws, simulated
from alphaquilt.analysis.others import Pool
from alphaquilt.analysis.question import PLAIN, Measured, Question
from alphaquilt.cleaning import steps
from alphaquilt.numerics.arrays import pick


def shuffles(pool: Pool, question: Question, observed: float, threads: int) -> Draws:
    def best_of(random: np.random.Generator) -> float:
        xy, taken = pool.shuffled(random)
        radii, corners = holes_among(xy, within)
        if question.radii:
            counted = question.in_range(radii[:, 1])
            radii, corners = radii[counted], corners[counted]
        births, deaths = radii.T
        others = pool.others_in(xy, corners, deaths, taken) if question.rank == "others" else None
        return question.scores(Measured(births, deaths, others)).max(initial=0)

    across, within = _threads(len(pool.own.xy), threads)
    return simulated(best_of, observed, len(pool.own.xy), across)


def without_strays(points: int, strays: float, observed: float, threads: int) -> Draws:
    def best_of(random: np.random.Generator) -> float:
        xy = random.random((points, 2))
        xy = pick(xy, np.flatnonzero(steps.fates(xy, None, strays) == steps.STAYS))
        return PLAIN.scores(Measured(*holes_among(xy, within).radii.T)).max(initial=0)

    across, within = _threads(points, threads)
    return simulated(best_of, observed, points, across)


def _threads(points: int, threads: int) -> tuple[int, int]:
    """Those that take a draw each, and those that share one. Large draws are held one at a time."""
    return (threads, 1) if points <= IN_ONE_PIECE else (1, threads)
