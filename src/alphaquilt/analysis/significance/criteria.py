"""What is asked of a cloud's holes: which of them count, and by what statistic they are ranked."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from alphaquilt.artifacts.ranking import UNTESTED, Ranking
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


Range = tuple[float, float]


class HoleCriteria(NamedTuple):
    rank: str = "ratio"
    radii: Range | None = None  # the least and the greatest death radius that count
    has_types: bool = False
    is_weighted: bool = False
    births: Range | None = None  # likewise of the birth radius
    keeps_ratio: bool = False  # rank=ratio was set, and holds even where no test can be made

    @property
    def has_range(self) -> bool:
        return bool(self.radii or self.births)

    @property
    def is_census(self) -> bool:
        """It asks how many holes there are and how large, and not whether they are chance."""
        return not self.has_types and (self.rank != "ratio" or self.has_range)

    @property
    def is_default(self) -> bool:
        return self == criteria_of(is_weighted=self.is_weighted)

    @property
    def tested(self) -> "HoleCriteria":
        """That which p-values answer."""
        return self if self.has_types else PLAIN

    @property
    def hole_radius(self) -> str:
        return _written(self.radii)

    @property
    def birth_radius(self) -> str:
        return _written(self.births)

    def scores(self, holes: Measured | Ranking) -> Floats:
        """0 for a hole that does not count."""
        scores = STATISTICS[self.rank](holes)
        return np.where(self.in_range(holes), scores, 0) if self.has_range else scores

    def in_range(self, holes: Measured | Ranking) -> Flags:
        inside = np.ones(len(holes.death_radius), np.bool_)
        for ends, radii in ((self.radii, holes.death_radius), (self.births, holes.birth_radius)):
            if ends:
                inside &= (radii >= ends[0]) & (radii <= ends[1])
        return inside

    def listed(self, count: Count, standing_out: int) -> int:
        if count != "auto":
            return count
        if self.is_census and self.has_range:
            return MOST_IN_A_CENSUS
        return max(AT_LEAST, standing_out)


PLAIN = HoleCriteria()


def criteria_of(
    rank: str = "auto",
    hole_radius: Any = None,
    has_types: bool = False,
    is_weighted: bool = False,
    birth_radius: Any = None,
) -> HoleCriteria:
    """From the settings. A range is text such as "15..60", or a pair with None for no end."""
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
    radii = _range("hole_radius", hole_radius, floor=0)
    # With weights, a hole may be born below 0.
    births = _range("birth_radius", birth_radius, floor=-math.inf)
    automatic = "others" if has_types else "lifespan" if radii or births or is_weighted else "ratio"
    statistic, keeps_ratio = automatic if rank == "auto" else rank, rank == automatic == "ratio"
    return HoleCriteria(statistic, radii, has_types, is_weighted, births, keeps_ratio)


def answered_by(ranking: Ranking) -> HoleCriteria:
    facts = ranking.hole_radius or None, ranking.others is not None, ranking.is_weighted
    criteria = criteria_of(ranking.rank, *facts, ranking.birth_range or None)
    return criteria._replace(keeps_ratio=criteria.keeps_ratio and ranking.null == UNTESTED)


def _written(ends: Range | None) -> str:
    return "..".join(repr(end) if math.isfinite(end) else "" for end in ends or ())


def _range(key: str, given: Any, floor: float) -> Range | None:
    if given is None:
        return None
    try:
        low, high = map(str.strip, given.split("..")) if isinstance(given, str) else given
        least = float(floor if low in ("", None) else low)
        greatest = math.inf if high in ("", None) else float(high)
        if floor <= least < greatest and "..." not in str(given):
            return least, greatest
    except (TypeError, ValueError):
        pass
    raise AlphaquiltError(
        f"{key}={given} is not a range of radii. Write the least and the greatest, in the "
        "unit of the coordinates, as 15..60, or leave one out, as 100.. or ..60."
    )
