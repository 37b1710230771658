"""A question put to one cloud: the null that answers it, and what it adds to the outlines.

What loads Numba is imported on use, since ranking against the table needs none of it.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.analysis.barcode.barcode import Barcode
from alphaquilt.analysis.barcode.space import SPACE_FIELDS, Space, space_of
from alphaquilt.analysis.significance.criteria import (
    PLAIN,
    Count,
    HoleCriteria,
    Measured,
    criteria_of,
)
from alphaquilt.analysis.significance.nulls import Draws
from alphaquilt.analysis.significance.ranking import Contest, contest, with_table
from alphaquilt.artifacts.derived import Typed
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.reading import array_points

if TYPE_CHECKING:
    from alphaquilt.analysis.significance.others import Pool


@dataclass(frozen=True)
class HoleTest:
    """The store has the partition, the points, the complexes and a barcode of that filtration."""

    store: Store
    filtration: str
    criteria: HoleCriteria = PLAIN
    typed: Callable[[], Typed] | None = None  # if the question has types
    threads: int = 1
    dimension: int = 1  # of the bars

    def __post_init__(self) -> None:
        if self.criteria == PLAIN and self.space.is_weighted:
            object.__setattr__(self, "criteria", criteria_of(is_weighted=True))

    def varied(
        self,
        rank: str | None = None,
        hole_radius: Any = None,
        others: ArrayLike | None = None,
        birth_radius: Any = None,
    ) -> "HoleTest":
        """With what is not None in place of its own."""
        asked, typed = self.criteria, self.typed
        if rank is None:
            is_automatic = asked == criteria_of("auto", *asked[1:5])
            rank = "auto" if is_automatic else asked.rank
        if others is not None:
            typed = functools.partial(_untyped, others, self.space.dimensions)
        radii = asked.radii if hole_radius is None else hole_radius
        births = asked.births if birth_radius is None else birth_radius
        criteria = criteria_of(rank, radii, bool(typed), asked.is_weighted, births)
        return replace(self, criteria=criteria, typed=typed)

    @functools.cached_property
    def space(self) -> Space:
        return space_of(self.store.load("partition", only=SPACE_FIELDS))

    @property
    def is_plain(self) -> bool:
        """Whether the bars alone answer it, as they do with no settings."""
        removed = self.store.load("partition", part="removed")
        return self.criteria.is_default and not (removed and removed.strays)

    @functools.cached_property
    def pool(self) -> "Pool":
        from alphaquilt.analysis.significance.others import Pool

        assert self.typed
        return Pool(self.store, self.typed())

    def contest(self, barcode: Barcode, count: Count, share: Share = WHOLE) -> Contest:
        """Draws are judged by the best hole of all, so with them there are no shares."""
        fields = "point_kind", "removed/counts", "removed/strays"
        partition, criteria = self.store.load("partition", only=fields), self.criteria
        removed, kind = partition.removed, partition.point_kind
        is_cleaned = removed and removed.strays and not criteria.is_weighted
        # Types are shuffled among atoms as among any other points.
        holes, table = with_table(
            barcode, self.filtration, self.dimension, "" if criteria.has_types else kind
        )
        if not (criteria.has_types or (table and is_cleaned)):
            return contest(holes, count, criteria, table, None, share, kind)
        assert share == WHOLE
        from alphaquilt.analysis.significance import monte_carlo

        (bars, ends), others, counts = holes.all(), None, None
        if criteria.has_types:
            others = np.zeros(len(holes), np.int64)
            others[bars] = counts = self.pool.others_in_own(holes.filling(bars), ends[:, 1])
        best = criteria.tested.scores(Measured(ends[:, 0], ends[:, 1], counts)).max(initial=0)
        del bars, ends, counts
        drawing = monte_carlo.Drawing(self.space, self.dimension, best, self.threads)
        if criteria.has_types:
            null = drawing.shuffles(self.pool, criteria)
        else:
            null = drawing.without_strays(holes.points + int(removed.counts[-1]), removed.strays)
        found = contest(holes, count, criteria, null, others)
        excess = _excess(best, null, criteria.tested)
        return found._replace(ranking=replace(found.ranking, draws=len(null.best), excess=excess))


def _untyped(others: ArrayLike, dimensions: int) -> Typed:
    try:
        source = array_points(others, space=dimensions == 3) if np.size(others) else None
        chunks = [xy for xy, _ in source.chunks()] if source else []
    except (AlphaquiltError, ValueError) as error:
        problem = str(error).removeprefix("points").lstrip(":, ")
        raise AlphaquiltError(f"others: {problem}") from None
    if chunks and chunks[0].shape[1] != dimensions:
        raise AlphaquiltError("others has two columns, and the cloud is in space. Give x, y and z.")
    xy = np.concatenate([np.empty((0, dimensions)), *chunks])
    return Typed(xy, np.full(len(xy), -1), np.zeros(len(xy), np.int32), [])


def _excess(best: float, draws: Draws, criteria: HoleCriteria) -> float:
    scores = np.append(best, draws.best)
    # The fraction only breaks ties.
    scores = np.floor(scores) if criteria.rank == "others" else scores
    return float(scores[0] / scores[1:].mean()) if scores[1:].any() else 0.0
