"""The record of a comparison. A *unit* is a subject under one value, in one stratum."""

import functools
import json
from dataclasses import dataclass
from typing import Annotated, NamedTuple

from alphaquilt.numerics.arrays import Flags, Floats, Ints

# The last is only of clouds in space.
CURVES = "betti_0", "betti_1", "betti_2"


class Names(NamedTuple):
    compare: str
    within: list[str]
    subject: str  # empty if each cloud is one
    values: list[str]
    strata: list[list[str]]  # the values of `within` in each
    features: list[str]
    warnings: list[str]
    taken: str = ""  # what the default of `subject` came to, with its undo


@dataclass(frozen=True)
class Tested:
    features: Annotated[
        Floats, "units by features, each the mean of its clouds; NaN if none serves"
    ]
    betti_0: Annotated[Floats, "units by radii: the mean Betti curve of H0"]
    betti_1: Annotated[Floats, "likewise of H1"]
    left_out: Annotated[Ints, "strata by the features and then the curves: clouds in no test"]
    effect: Annotated[Floats, "likewise, the size of the difference; NaN if it was not tested"]
    p_value: Annotated[Floats, "the chance of such a difference, if the values are alike"]
    q_value: Annotated[Floats, "the false discovery rate over all these tests"]
    betti_2: Annotated[Floats | None, "in space, the mean Betti curve of H2"] = None


@dataclass(frozen=True)
class Comparison:
    names: Annotated[Ints, "bytes of a JSON object: the labels, their values and the features"]
    stratum: Annotated[Ints, "each unit's combination of the values of `within`"]
    value: Annotated[Ints, "its value of `compare`"]
    subject: Annotated[Ints, "its subject"]
    is_paired: Annotated[Flags, "whether each stratum sets subjects against themselves"]
    matched_points: Annotated[Ints, "how many points were drawn from each cloud of a stratum"]
    radii: Annotated[Floats, "where the curves are sampled"]
    whole: Annotated[Tested, "of all the points"]
    matched: Annotated[Tested, "of as many points from every cloud"]
    areas: Annotated[Floats | None, "each unit's mean area, or volume, within its hulls"] = None
    areas_p: Annotated[Floats | None, "each stratum's p-value for a difference in those"] = None
    matched_area: Annotated[Floats | None, "that to which its clouds were cut, or 0"] = None

    @functools.cached_property
    def named(self) -> Names:
        return Names(**json.loads(self.names[:].tobytes()))
