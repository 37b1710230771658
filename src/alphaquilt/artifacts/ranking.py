"""The record of which holes are most prominent, and of the test that they were put to."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from alphaquilt.numerics.arrays import Floats, Ints

# What a p-value compares with: independent points, the cloud's other holes, shuffled types,
# independent points without their strays, or nothing.
INDEPENDENT, OWN, SHUFFLED, CLEANED, UNTESTED = "independent", "own", "shuffled", "cleaned", "none"


@dataclass(frozen=True)
class Ranking:
    """The most prominent holes. Those that stand out come first."""

    bar: Annotated[Ints, "each hole's place among the bars of barcode.h5, most prominent first"]
    birth_radius: Annotated[Floats, "the radius of the discs when they close a ring around it"]
    death_radius: Annotated[Floats, "their radius when they fill it"]
    ratio: Annotated[Floats, "death radius over birth radius"]
    p_value: Annotated[Floats, "the chance that the null makes so prominent a hole anywhere"]
    standing_out: Annotated[int, "how many of all the holes have p at most 0.05; 0 in a census"]
    threshold: Annotated[float, "the ratio from which a hole stands out; inf if none does by it"]
    filtration: Annotated[str, "what the values in barcode.h5 are"]
    _: KW_ONLY
    null: Annotated[str, "the test: independent, own, shuffled, cleaned or none"] = ""
    rank: Annotated[str, "the statistic by which the holes are in order"] = "ratio"
    falls_back: Annotated[bool, "whether that is the lifespan only for want of a test"] = False
    hole_radius: Annotated[str, "the range of death radii that count, if there is one"] = ""
    birth_range: Annotated[str, "the range of birth radii that count, if there is one"] = ""
    counted: Annotated[int, "how many of all the holes are in those ranges"] = 0
    greatest_ratio: Annotated[float, "that of all the holes; 0 with weights"] = 0.0
    draws: Annotated[int, "the clouds that were drawn for the p-values; 0 for the table"] = 0
    excess: Annotated[float, "the best statistic over the mean of the draws' best, or 0"] = 0.0
    cluster_width: Annotated[float, "the death radii's ninth decile, if clumped; or 0"] = 0.0
    others: Annotated[Ints | None, "the points of other types in each largest empty disc"] = None
    is_weighted: Annotated[bool, "whether the points have weights, and so no p-values"] = False
    is_flat: Annotated[bool, "whether points in space lie in sheets or chains"] = False

    def __post_init__(self) -> None:
        """A file that does not name its null tells it by its other fields."""
        if self.null:
            return
        if self.is_weighted or self.cluster_width or self.is_flat:
            null = UNTESTED
        elif self.others is not None:
            null = SHUFFLED
        else:
            null = CLEANED if self.draws else INDEPENDENT
        object.__setattr__(self, "null", null)
