"""How a cloud is to be cleaned, and the record of what that took away."""

import math
import numbers
from dataclasses import dataclass
from typing import Annotated

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints

# Cleaning and shuffling hold a cloud whole.
MOST_POINTS = 20_000_000


@dataclass(frozen=True)
class Cleaning:
    """The steps, in their order. `merge` names the ids, which come as a source's last column."""

    merge: str | None = None
    thin: float | None = None
    strays: float | None = None

    def __post_init__(self) -> None:
        for key, least, remedy in (
            ("thin", 0, "a distance above 0, in the unit of the coordinates"),
            ("strays", 1, "a factor above 1, such as 2"),
        ):
            if (value := getattr(self, key)) is None:
                continue
            is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
            if not (is_number and least < value < math.inf):
                raise AlphaquiltError(f"{key}={value!r} cannot be used. Set it to {remedy}.")

    def __bool__(self) -> bool:
        return bool(self.merge or self.thin or self.strays)


@dataclass(frozen=True)
class Removed:
    xy: Annotated[Floats, "the points that merge took away, then those of thin, then the strays"]
    rows: Annotated[Ints, "their input rows"]
    counts: Annotated[Ints, "how many each of the three took"]
    thin: Annotated[float, "the distance of thin, or 0"]
    strays: Annotated[float, "the factor of strays, or 0"]
