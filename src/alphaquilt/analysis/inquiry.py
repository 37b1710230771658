"""A question put to one cloud: the null that answers it, and what it adds to the outlines.

What loads Numba is imported on use, since ranking against the table needs none of it.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.analysis.nulls import Draws, Table
from alphaquilt.analysis.question import PLAIN, Count, Measured, Question, question_of
from alphaquilt.analysis.ranking import Contest, contest, radii
from alphaquilt.artifacts.derived import Holes, Typed
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.reading import array_points
from alphaquilt.stages.run import Store

if TYPE_CHECKING:
    from alphaquilt.analysis.others import Pool


@dataclass(frozen=True)
class Inquiry:
    """The store has the partition, the points, the complexes and a barcode of that filtration."""

    store: Store
    filtration: str
    question: Question = PLAIN
    typed: Callable[[], Typed] | None = None  # if the question has types
    threads: int = 1

    def varied(self, rank: str | None, hole_radius: Any, others: ArrayLike | None) -> "Inquiry":
        """With what is not None in place of its own."""
        asked, typed = self.question, self.typed
        if rank is None:
            is_automatic = asked == question_of("auto", asked.radii, asked.has_types)
            rank = "auto" if is_automatic else asked.rank
        if others is not None:
            typed = functools.partial(_untyped, others)
        radii = asked.radii if hole_radius is None else hole_radius
        return replace(self, question=question_of(rank, radii, bool(typed)), typed=typed)

    @functools.cached_property
    def pool(self) -> "Pool":
        from alphaquilt.analysis.others import Pool

        assert self.typed
        return Pool(self.store, self.typed())

    def contest(self, barcode: Any, count: Count, share: Share = WHOLE) -> Contest:
        """Draws are judged by the best hole of all, so with them there are no shares."""
        question, points = self.question, barcode.distinct_points
        removed = self.store.load("partition", only=["removed/counts", "removed/strays"]).removed
        if not (question.has_types or (removed and removed.strays)):
            return contest(barcode, self.filtration, count, question, Table(points), share=share)
        assert share == WHOLE
        from alphaquilt.analysis import trials

        births, deaths = radii(barcode.H1.bars[:], self.filtration).T
        others = None
        if question.has_types:
            others = self.pool.others_in_own(barcode.H1.death_triangle[:], deaths)
        best = question.tested.scores(Measured(births, deaths, others)).max(initial=0)
        del births, deaths
        if question.has_types:
            null = trials.shuffles(self.pool, question, best, self.threads)
        else:
            points += int(removed.counts[-1])
            null = trials.without_strays(points, removed.strays, best, self.threads)
        found = contest(barcode, self.filtration, count, question, null, others)
        excess = _excess(best, null, question.tested)
        return found._replace(ranking=replace(found.ranking, draws=len(null.best), excess=excess))

    def described(self, holes: Holes) -> Holes:
        """With what each holds, if there are types; and in a census, with its ring."""
        if self.question == PLAIN:
            return holes
        from alphaquilt.analysis import discs, enclosing, rings

        centres = discs.centres_of(self.store, holes)
        holes = replace(holes, centre=centres, part_of=enclosing.part_of(holes, centres))
        if self.question.is_census:
            return replace(holes, diameter=rings.diameters(self.store, holes, centres))
        return replace(holes, contents=enclosing.contents(holes, centres, self.pool))


def _untyped(others: ArrayLike) -> Typed:
    try:
        chunks = [xy for xy, _ in array_points(others).chunks()] if np.size(others) else []
    except (AlphaquiltError, ValueError) as error:
        problem = str(error).removeprefix("points").lstrip(":, ")
        raise AlphaquiltError(f"others: {problem}") from None
    xy = np.concatenate([np.empty((0, 2)), *chunks])
    return Typed(xy, np.full(len(xy), -1), np.zeros(len(xy), np.int32), [])


def _excess(best: float, draws: Draws, question: Question) -> float:
    scores = np.append(best, draws.best)
    # The fraction only breaks ties.
    scores = np.floor(scores) if question.rank == "others" else scores
    return float(scores[0] / scores[1:].mean()) if scores[1:].any() else 0.0
