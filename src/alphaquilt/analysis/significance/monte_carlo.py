"""The two nulls that are simulated: shuffled types, and independent points without their strays."""

from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria, Measured
from alphaquilt.analysis.significance.nulls import Draws, simulated
from alphaquilt.analysis.significance.others import Pool
from alphaquilt.analysis.significance.simulated_holes import IN_ONE_PIECE, holes_among
from alphaquilt.artifacts.ranking import CLEANED, SHUFFLED
from alphaquilt.cleaning import steps
from alphaquilt.numerics.arrays import Floats, pick

# The others in so many are counted sooner than the holes are sifted.
_FEW_HOLES = 2000


class Drawing(NamedTuple):
    space: Space
    dimension: int  # of the bars
    observed: float  # the best score of the real cloud
    threads: int

    def shuffles(self, pool: Pool, criteria: HoleCriteria) -> Draws:
        def best_of(random: np.random.Generator) -> float:
            xy, taken = pool.shuffled(random)
            radii, *filling = holes_among(xy, within, self.space, self.dimension)
            if criteria.has_range:
                counted = criteria.in_range(Measured(*radii.T))
                radii, filling = radii[counted], [column[counted] for column in filling]
            if criteria.rank == "others" and len(radii) > _FEW_HOLES and not self.space.is_boxed:
                some = pool.may_hold_most(xy, filling[0], radii[:, 1], taken)
                radii, filling = radii[some], [column[some] for column in filling]
            (births, deaths), others = radii.T, None
            if criteria.rank == "others":
                others = pool.others_in(xy, filling[0], filling[1], deaths, taken)
            return criteria.scores(Measured(births, deaths, others)).max(initial=0)

        across, within = self._threads(len(pool.own.xy))
        return simulated(SHUFFLED, best_of, self.observed, len(pool.own.xy) * self._bulk, across)

    def without_strays(self, points: int, strays: float) -> Draws:
        def best_of(random: np.random.Generator) -> float:
            xy = random.random((points, self.space.dimensions)) @ frame
            xy = pick(
                xy, np.flatnonzero(steps.fates(xy, None, strays, self.space.cell) == steps.STAYS)
            )
            radii = holes_among(xy, within, self.space, self.dimension).radii
            return PLAIN.scores(Measured(*radii.T)).max(initial=0)

        frame = _frame(self.space)
        across, within = self._threads(points)
        return simulated(CLEANED, best_of, self.observed, points * self._bulk, across)

    @property
    def _bulk(self) -> int:
        """How many planar points take as long as one of these."""
        return 10 if self.space.dimensions == 3 else 1

    def _threads(self, points: int) -> tuple[int, int]:
        """Those that take a draw each, and those that share one. A large one is held alone."""
        return (self.threads, 1) if points <= IN_ONE_PIECE else (1, self.threads)


def _frame(space: Space) -> Floats:
    """The sides of the region to draw in: the box's vectors, and as long ones where it is open."""
    if not space.is_boxed:
        return np.eye(space.dimensions)
    _, lengths, directions = np.linalg.svd(space.cell)
    return np.concatenate([space.cell, lengths[0] * directions[len(space.cell) :]])
