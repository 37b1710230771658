"""The record of which holes are most prominent, and of the test that they were put to."""

from dataclasses import KW_ONLY, dataclass
from typing import Annotated

from alphaquilt.numerics.arrays import Floats, Ints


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
    rank: Annotated[str, "the statistic by which the holes are in order"] = "ratio"
    hole_radius: Annotated[str, "the range of death radii that count, if there is one"] = ""
    counted: Annotated[int, "how many of all the holes are in that range"] = 0
    draws: Annotated[int, "the clouds that were drawn for the p-values; 0 for the table"] = 0
    excess: Annotated[float, "the best statistic over the mean of the draws' best, or 0"] = 0.0
    cluster_width: Annotated[float, "a distance to thin by, if too clustered for p; or 0"] = 0.0
    others: Annotated[Ints | None, "the points of other types in each largest empty disc"] = None
    is_weighted: Annotated[bool, "whether the points have weights, and so no p-values"] = False
    is_flat: Annotated[bool, "whether the points lie too near a surface for the p-values"] = False
