"""What is asked of a cloud's holes: which of them count, and by what statistic they are ranked."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Flags, Floats, Ints

Count = int | Literal["auto"]
AT_LEAST = 10
# A census lists every hole in its range, but each has to be outlined.
MOST_IN_A_CENSUS = 10_000


class Measured(NamedTuple):
    """Some holes, in the terms that the statistics take. A `Ranking` serves as one."""

    birth_radius: Floats
    death_radius: Floats
    others: Ints | None = None


def _ratio(holes: Measured | Ranking) -> Floats:
    """With weights, a hole may be closed from the start, and have none."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        return np.where(holes.birth_radius < 0, np.nan, holes.death_radius / holes.birth_radius)


def _others(holes: Measured | Ranking) -> Floats:
    """Counts often tie, which would make a test too cautious. The larger hole then comes first."""
    assert holes.others is not None
    # The bits of a radius rise with it, and so give a fraction on any scale.
    return 1 + holes.others + np.ascontiguousarray(holes.death_radius).view(np.int64) / 2**63


# Each is greater for a more prominent hole, and without weights is above 0.
STATISTICS: dict[str, Callable[[Measured | Ranking], Floats]] = {
    "ratio": _ratio,
    "radius": lambda holes: holes.death_radius,
    "lifespan": lambda holes: holes.death_radius - holes.birth_radius,
    "others": _others,
}
RANKS = ("auto", *STATISTICS)


class HoleCriteria(NamedTuple):
    rank: str = "ratio"
    radii: tuple[float, float] | None = None  # the least and the greatest death radius that count
    has_types: bool = False
    is_weighted: bool = False

    @property
    def is_census(self) -> bool:
        """It asks how many holes there are and how large, and not whether they are chance."""
        return not self.has_types and self != PLAIN

    @property
    def is_default(self) -> bool:
        return self == criteria_of(is_weighted=self.is_weighted)

    @property
    def tested(self) -> "HoleCriteria":
        """That which p-values answer."""
        return self if self.has_types else PLAIN

    @property
    def hole_radius(self) -> str:
        return "{!r}..{!r}".format(*self.radii).removesuffix("inf") if self.radii else ""

    def scores(self, holes: Measured | Ranking) -> Floats:
        """0 for a hole that does not count."""
        scores = STATISTICS[self.rank](holes)
        return np.where(self.in_range(holes.death_radius), scores, 0) if self.radii else scores

    def in_range(self, radii: Floats) -> Flags:
        least, greatest = self.radii or (-math.inf, math.inf)
        return (radii >= least) & (radii <= greatest)

    def listed(self, count: Count, standing_out: int) -> int:
        if count != "auto":
            return count
        return MOST_IN_A_CENSUS if self.is_census and self.radii else max(AT_LEAST, standing_out)


PLAIN = HoleCriteria()


def criteria_of(
    rank: str = "auto", hole_radius: Any = None, has_types: bool = False, is_weighted: bool = False
) -> HoleCriteria:
    """From the settings. `hole_radius` is text such as "15..60", or a pair with None for no end."""
    if rank not in RANKS:
        raise AlphaquiltError(f"rank={rank} is not known. Use {', '.join(RANKS[:-1])} or others.")
    if rank == "others" and not has_types:
        raise AlphaquiltError(
            "rank=others counts the points of other types in a hole. Set types to their column, "
            "or in Python pass them as others."
        )
    if is_weighted and (has_types or rank == "ratio"):
        raise AlphaquiltError(
            "With radii or weights, a hole may have no ratio, and types cannot be shuffled fairly. "
            "Use rank=lifespan or rank=radius with no types, or leave the radii out."
        )
    radii = None if hole_radius is None else _range(hole_radius)
    automatic = "others" if has_types else "lifespan" if radii or is_weighted else "ratio"
    return HoleCriteria(automatic if rank == "auto" else rank, radii, has_types, is_weighted)


def answered_by(ranking: Ranking) -> HoleCriteria:
    facts = ranking.hole_radius or None, ranking.others is not None, ranking.is_weighted
    return criteria_of(ranking.rank, *facts)


def _range(given: Any) -> tuple[float, float]:
    try:
        low, high = map(str.strip, given.split("..")) if isinstance(given, str) else given
        least, greatest = float(low or 0), math.inf if high in ("", None) else float(high)
        if 0 <= least < greatest and "..." not in str(given):
            return least, greatest
    except (TypeError, ValueError):
        pass
    raise AlphaquiltError(
        f"hole_radius={given} is not a range of radii. Write the least and the greatest, in the "
        "unit of the coordinates, as 15..60, or leave one out, as 100.. or ..60."
    )
