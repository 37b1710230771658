"""The records of what is derived from a barcode."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from alphaquilt.numerics.arrays import Floats, Ints


class Loop(NamedTuple):
    """Points in order, with the hole on their left. The last is joined to the first."""

    rows: Ints
    xy: Floats


@dataclass(frozen=True)
class Cycles:
    bar: Annotated[Ints, "each cycle's place in /H1/bars of barcode.h5, longest bar first"]
    bars: Annotated[Floats, "the birth and death of that bar"]
    first_loop: Annotated[Ints, "where each cycle's loops start; its outer loop comes first"]
    first_point: Annotated[Ints, "where each loop's points start"]
    rows: Annotated[Ints, "input rows along each loop, whose last point is joined to its first"]
    xy: Annotated[Floats, "their coordinates"]

    def loops(self, cycle: int) -> list[Loop]:
        starts = self.first_point[self.first_loop[cycle] : self.first_loop[cycle + 1] + 1]
        spans = map(slice, starts[:-1], starts[1:])
        return [Loop(self.rows[span], self.xy[span]) for span in spans]
