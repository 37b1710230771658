"""What chance makes of the best hole, to judge a cloud's holes by. Any statistic goes with any.

A simulated null draws clouds until the cloud's best hole cannot stand out any more, after Besag and
Clifford, *Sequential Monte Carlo p-values* (1991). Each draw has a seed of its own, so the outcome
does not depend on the threads.
"""

from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.significance import null_table
from alphaquilt.artifacts.ranking import INDEPENDENT
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import streamed

# One in so many is chance.SIGNIFICANT, which a p-value can be exactly if the draws are one fewer.
_ONE_IN = 20
_MOST_DRAWS = 10 * _ONE_IN - 1
# A large cloud gets fewer draws, so that they hold about this many points in all.
_POINTS_DRAWN = 100_000_000


class Tabulated(NamedTuple):
    """The ratios among so many independent points, from the stored table."""

    points: int
    law: null_table.Law = null_table.PLANE
    name: str = INDEPENDENT

    @property
    def threshold(self) -> float:
        return null_table.threshold(self.points, self.law)

    def p_values(self, scores: Floats) -> Floats:
        return null_table.p_values(scores, self.points, self.law)


class Draws(NamedTuple):
    """The best score of each cloud that was drawn, rising; 0 for one with no hole that counts."""

    best: Floats
    name: str

    @property
    def threshold(self) -> float:
        """The least score that stands out."""
        rank = (len(self.best) + 1) // _ONE_IN
        return float(np.nextafter(self.best[-rank], np.inf)) if rank else np.inf

    def p_values(self, scores: Floats) -> Floats:
        as_good = len(self.best) - np.searchsorted(self.best, scores)
        return (1 + as_good) / (1 + len(self.best))


Null = Tabulated | Draws


def simulated(
    name: str,
    best_of: Callable[[np.random.Generator], float],
    observed: float,
    points: int,
    threads: int,
) -> Draws:
    """`best_of` draws a cloud of so many points. `observed` is the best score of the real one.

    That is the seed too. With one seed for all, clouds of one size would share their luck.
    """

    def draw(number: int) -> float:
        return best_of(np.random.default_rng([seed, number]))

    seed, best, as_good = int(np.float64(observed).view(np.uint64)), [], 0
    enough = int(np.clip(_POINTS_DRAWN // (_ONE_IN * points), 1, (_MOST_DRAWS + 1) // _ONE_IN))
    with closing(streamed(draw, range(enough * _ONE_IN - 1 if observed else 0), threads)) as drawn:
        for score in drawn:
            best.append(score)
            as_good += score >= observed
            if as_good == enough:
                break
    return Draws(np.sort(best), name)
