"""What the results of `persistence` and of `open` can both do.

Every import waits until a method is called, so a caller who wants only bars pays for none.
"""

import copy
import functools
import operator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.scope import NO_CYCLES
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Ints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alphaquilt.analysis.significance.hole_test import HoleTest
    from alphaquilt.artifacts.derived import Loop, Surface


class Explorable:
    _threads = 1

    @property
    def _source(self) -> Store:
        """With the partition, the points and the barcode."""
        raise NotImplementedError

    @functools.cached_property
    def _store(self) -> Store:
        from alphaquilt.analysis.barcode.complexes import WithComplexes

        return WithComplexes(self._source)

    @functools.cached_property
    def _found(self) -> dict[int, Any]:
        """By dimension, what was last outlined here, which a loop over its bars then asks for."""
        return {}

    @property
    def _filtration(self) -> str:
        raise NotImplementedError

    @property
    def _name(self) -> str:
        """Of the barcode, in a message."""
        return "The barcode"

    @property
    def _rows_in_file(self) -> int:
        """If the cloud is one group of them."""
        return 0

    @property
    def _has_points(self) -> bool:
        return True

    def _stored(self, kind: str) -> Any:
        return None

    def _hole_test(self, dimension: int) -> "HoleTest":
        """That of the run."""
        from alphaquilt.analysis.significance.hole_test import HoleTest

        return HoleTest(self._store, self._filtration, threads=self._threads, dimension=dimension)

    def holes(
        self,
        count: int | None = None,
        *,
        rank: str | None = None,
        hole_radius: str | tuple[float | None, float | None] | None = None,
        others: ArrayLike | None = None,
    ) -> NDArray[Any]:
        """The rows of holes.csv as a structured array, or else the `count` most prominent holes.

        `rank` and `hole_radius` are the workflow's settings. `others` are the points of other
        types, among which the cloud's are then shuffled. What is not given is as in the run.
        """
        return self._table(1, count, rank, hole_radius, others)

    def voids(
        self,
        count: int | None = None,
        *,
        rank: str | None = None,
        hole_radius: str | tuple[float | None, float | None] | None = None,
        others: ArrayLike | None = None,
    ) -> NDArray[Any]:
        """In space, the rows of voids.csv. The arguments are those of `holes`."""
        self._require_space()
        return self._table(2, count, rank, hole_radius, others)

    def outline(self, bar: int) -> "list[Loop]":
        """The loops close around the hole of `bars(1)[bar]`, the outer one first.

        In a periodic plane, -1 is the widest hole.
        """
        holes, place = self._outlined("holes", 1, bar)
        return copy.deepcopy(holes.loops(place))

    def surface(self, bar: int) -> "Surface":
        """The closed mesh around the void of `bars(2)[bar]`. In a box, -1 is the widest void."""
        self._require_space()
        voids, place = self._outlined("voids", 2, bar)
        return copy.deepcopy(voids.surface(place))

    def cycle(self, bar: int) -> "list[Loop]":
        """The loops around the hole of `bars(1)[bar]` at its birth, the outer one first."""
        if self._hole_test(1).space.is_glued:
            raise AlphaquiltError(NO_CYCLES)
        cycles, place = self._outlined("cycles", 1, bar)
        return copy.deepcopy(cycles.loops(place))

    def clusters(self, radius: float) -> Ints:
        """For each input row, its component once discs have this radius; -1 if it is no point."""
        from alphaquilt.analysis.barcode.clusters import clusters

        return clusters(self._store, self._filtration, radius, self._rows_in_file)

    def features(self) -> dict[str, float]:
        """The columns of features.csv, from `points` on. An empty cell is NaN."""
        from alphaquilt.analysis.cohort.cohort_table import measures

        row = measures(self._hole_test(1), radius=1)[0]
        return {name: np.nan if v == "" else np.asarray(v).item() for name, v in row.items()}

    def plot(self, unit: str | None = None, ax: Any = None) -> "Figure":
        """The cloud and its holes, beside the persistence diagram.

        Given one of Matplotlib's axes it draws the cloud there, and given two, the diagram too.
        """
        from alphaquilt.report.drawing.figures import figure
        from alphaquilt.report.plots.figure import holes_sheet

        dimension = self._hole_test(1).space.dimensions - 1
        holes = self._holes(None, None, dimension)
        pool = self._hole_test(dimension).pool if holes.contents and self._has_points else None
        return figure(holes_sheet(self._source, holes, unit, pool), ax)

    def _require_space(self) -> None:
        if self._hole_test(1).space.dimensions == 2:
            raise AlphaquiltError("A cloud in the plane has no voids. Use holes() or outline().")

    def _table(self, dimension: int, count: int | None, *asked: Any) -> NDArray[Any]:
        if all(each is None for each in asked):
            return self._holes(count, None, dimension).table()[:count]
        return self._holes(count, self._hole_test(dimension).varied(*asked), dimension).table()

    def _holes(
        self, count: int | None, hole_test: "HoleTest | None" = None, dimension: int = 1
    ) -> Any:
        """At least so many, if there are."""
        from alphaquilt.analysis.outlines.holes import find_holes
        from alphaquilt.artifacts.kinds import LISTS

        if count is not None and operator.index(count) < 0:
            raise AlphaquiltError(f"count={count} is not a count. Use 0 or more.")
        stored = None if hole_test else self._stored(LISTS[dimension])
        if stored and (count or 0) <= len(stored.bar):
            return stored
        hole_test = hole_test or self._hole_test(dimension)
        self._found[dimension] = find_holes(hole_test, "auto" if count is None else count)
        return self._found[dimension]

    def _outlined(self, kind: str, dimension: int, bar: int) -> tuple[Any, int]:
        """A record of this kind that has the bar, and its place there."""
        from alphaquilt.analysis.barcode.candidates import WIDEST, Candidates
        from alphaquilt.analysis.outlines.holes import one_outlined

        store, filtration = self._store, self._filtration
        with store.view("barcode") as barcode:
            is_widest = bar == WIDEST and Candidates(barcode, filtration, dimension).has_widest
            place = WIDEST if is_widest else self._place(barcode, dimension, bar)
        found = None if kind == "cycles" else self._found.get(dimension)
        for known in (
            found if found and found.filtration == filtration else None,
            self._stored(kind),
        ):
            if known and place in known.bar:
                return known, int(np.argmax(known.bar == place))
        return one_outlined(store, filtration, dimension, place, kind == "cycles"), 0

    def _place(self, barcode: Any, dimension: int, bar: int) -> int:
        count = len(getattr(barcode, f"H{dimension}").bars)
        if not -count <= operator.index(bar) < count:
            choice = f"Use 0 to {count - 1}." if count else "The cloud has no holes."
            raise AlphaquiltError(f"{self._name} has no H{dimension} bar {bar}. {choice}")
        return int(bar) % count
