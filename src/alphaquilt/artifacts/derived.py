"""The records of what is derived from a barcode."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.numerics.arrays import Floats, Ints, pick

HOLE_COLUMNS = (
    *("bar", "birth_radius", "death_radius", "ratio", "p_value"),
    *("x", "y", "area", "perimeter"),
)


class Loop(NamedTuple):
    """Points in order, with the hole on their left. The last is joined to the first."""

    rows: Ints
    xy: Floats


@dataclass(frozen=True)
class Loops:
    """The boundaries of some holes."""

    first_loop: Annotated[Ints, "where each hole's loops start; its outer loop comes first"]
    first_point: Annotated[Ints, "where each loop's points start"]
    rows: Annotated[Ints, "input rows along each loop, whose last point is joined to its first"]
    xy: Annotated[Floats, "their coordinates"]

    def loops(self, hole: int) -> list[Loop]:
        starts = self.first_point[self.first_loop[hole] : self.first_loop[hole + 1] + 1]
        spans = map(slice, starts[:-1], starts[1:])
        return [Loop(self.rows[span], self.xy[span]) for span in spans]

    def take(self, holes: Ints) -> "Loops":
        first_loop, loops = _runs(self.first_loop, holes)
        return self.regrouped(loops, first_loop)

    def regrouped(self, loops: Ints, first_loop: Ints) -> "Loops":
        """The chosen loops, among which each hole's start at `first_loop`."""
        first_point, points = _runs(self.first_point, loops)
        return Loops(first_loop, first_point, self.rows[points], pick(self.xy, points))


def _runs(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The chosen runs laid end to end: where each then starts, and their items."""
    runs = Matrix(starts, np.arange(starts[-1]), int(starts[-1])).columns(chosen)
    return runs.indptr, runs.indices


@dataclass(frozen=True)
class Cycles(Loops):
    bar: Annotated[Ints, "each cycle's place in /H1/bars of barcode.h5, longest bar first"]
    bars: Annotated[Floats, "the birth and death of that bar"]


@dataclass(frozen=True)
class Ranking:
    """The most prominent holes. Those that stand out come first."""

    bar: Annotated[Ints, "each hole's place in /H1/bars of barcode.h5, most prominent first"]
    birth_radius: Annotated[Floats, "the radius of the discs when they close a ring around it"]
    death_radius: Annotated[Floats, "their radius when they fill it"]
    ratio: Annotated[Floats, "death radius over birth radius"]
    p_value: Annotated[Floats, "the chance that as many independent points have such a hole"]
    standing_out: Annotated[int, "how many of all the cloud's holes have p at most 0.05"]
    threshold: Annotated[float, "the ratio from which a hole stands out in this cloud"]
    filtration: Annotated[str, "what the values in barcode.h5 are"]


@dataclass(frozen=True)
class Holes(Loops, Ranking):
    level: Annotated[Floats, "the radius at which each outline is a cycle of the complex"]
    x: Annotated[Floats, "the x of the centroid of what the outline encloses"]
    y: Annotated[Floats, "its y"]
    area: Annotated[Floats, "the area inside the outer loop and outside the others"]
    perimeter: Annotated[Floats, "the length of all the outline's loops"]

    def table(self) -> NDArray[Any]:
        """The rows of holes.csv, as a structured array."""
        table = np.empty(len(self.bar), [(c, getattr(self, c).dtype) for c in HOLE_COLUMNS])
        for column in HOLE_COLUMNS:
            table[column] = getattr(self, column)
        return table
