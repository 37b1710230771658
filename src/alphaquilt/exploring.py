"""The holes, features and plots of a result, whether it is in memory or was opened.

Every import waits until a method is called.
"""

import copy
import functools
import operator
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypedDict, Unpack

import numpy as np
from numpy.typing import NDArray

from alphaquilt.barcode_result import BarcodeResult
from alphaquilt.errors import AlphaquiltError
from alphaquilt.given import places_of
from alphaquilt.numerics.arrays import Ints

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alphaquilt.analysis.significance.hole_test import HoleTest
    from alphaquilt.artifacts.derived import Loop, Surface
    from alphaquilt.artifacts.pores import Pores

Range = str | tuple[float | None, float | None]


class Question(TypedDict, total=False):
    """Which holes count, and how they are ranked. What is not given is as in the run."""

    rank: str | None  # ratio, radius, lifespan or others
    hole_radius: Range | None  # of deaths, as "15..60" or (15, None)
    birth_radius: Range | None  # of births
    others: Any  # (m, dimensions) points of other types, to shuffle among


class Explorable(BarcodeResult):
    """With the ways from its bars back to its points."""

    _threads = 1
    _filtration: str
    _rows_in_file = 0  # if the cloud is one group of them
    _has_points = True

    @property
    def _read_with(self) -> Mapping[str, Any]:
        """The settings that the points were read with. An array has none."""
        raise NotImplementedError

    def _stored(self, kind: str) -> Any:
        return None

    def _hole_test(self, dimension: int) -> "HoleTest":
        """That of the run."""
        from alphaquilt.analysis.significance.hole_test import HoleTest

        return HoleTest(self._store, self._filtration, threads=self._threads, dimension=dimension)

    @functools.cached_property
    def _found(self) -> dict[int, Any]:
        """By dimension, what was last outlined here, which a loop over its bars then asks for."""
        return {}

    def holes(self, count: int | None = None, **question: Unpack[Question]) -> NDArray[Any]:
        """The rows of holes.csv as a structured array, or else the `count` most prominent holes.

        `rank`, `hole_radius` and `birth_radius` are the workflow's settings. `others` is an
        (m, dimensions) array of the points of other types, among which the cloud's are shuffled.
        """
        return self._table(1, count, question)

    def voids(self, count: int | None = None, **question: Unpack[Question]) -> NDArray[Any]:
        """In space, the rows of voids.csv. The arguments are those of `holes`."""
        self._require_space()
        return self._table(2, count, question)

    def null(self, **question: Unpack[Question]) -> str:
        """What the p-values of `holes`, or in space of `voids`, compare with.

        That is independent, own, shuffled or cleaned; or none, where no valid test is to be had.
        """
        return self._holes(self.dimensions - 1, 0, question).null

    def outline(self, bar: int) -> "list[Loop]":
        """The loops close around the hole of `bars(1)[bar]`, the outer one first.

        Each has (n,) `rows` and their (n, dimensions) `xy`. In a periodic plane, -1 is the widest.
        """
        holes, place = self._outlined("holes", 1, bar)
        return copy.deepcopy(holes.loops(place))

    def surface(self, bar: int) -> "Surface":
        """The closed mesh around the void of `bars(2)[bar]`. In a box, -1 is the widest void.

        It has (n,) `rows`, their (n, 3) `xyz`, and (m, 3) `triangles` of places among those.
        """
        self._require_space()
        voids, place = self._outlined("voids", 2, bar)
        return copy.deepcopy(voids.surface(place))

    def cycle(self, bar: int) -> "list[Loop]":
        """In the plane, the loops of `outline` at the hole's birth."""
        if self.dimensions == 3:
            raise AlphaquiltError("Cycles are traced in the plane. In space, use outline().")
        cycles, place = self._outlined("cycles", 1, bar)
        return copy.deepcopy(cycles.loops(place))

    def locate(self, points: Any, count: int | None = None, **question: Unpack[Question]) -> Ints:
        """For each point, the bar of the listed hole or void that it lies in, or -2.

        `points` is an (n, dimensions) array, or a table, a structure or a path, whose every row is
        located. Those listed are the rows of `holes`, or of `voids`, with the same arguments.
        """
        from alphaquilt.analysis.outlines.locating import locate

        places = places_of(points, self._finished.load("partition"), self._read_with)
        holes = self._holes(self.dimensions - 1, count, question, is_exact=True)
        return locate(holes, self._hole_test(1).space, places)

    def clusters(self, radius: float) -> Ints:
        """For each input row, its component once discs have this radius; -1 if it is no point."""
        from alphaquilt.analysis.barcode.clusters import clusters

        return clusters(self._store, self._filtration, radius, self._rows_in_file)

    # Numbers and pictures

    def features(
        self, probe: float | None = None, **question: Unpack[Question]
    ) -> dict[str, float]:
        """The columns of features.csv, from `points` on. An empty cell is NaN."""
        from alphaquilt.analysis.cohort.cloud_features import feature_row

        pores = self._stored("pores") if probe is None else self._pores(probe)
        return feature_row(self._asked(1, question), pores)

    def vectors(self, radius: float | None = None, **question: Unpack[Question]) -> dict[str, Any]:
        """The cloud's arrays of features.h5, on grids that end at the radius or else suit it.

        They are (100,) Betti curves, (5, 100) landscapes and (20, 20) images, with their `radii`.
        With `hole_radius` or `birth_radius`, those of holes and voids are of the bars in range.
        """
        from alphaquilt.analysis.cohort.cloud_features import reach_of, vectors_of
        from alphaquilt.analysis.cohort.features import grid_radius

        test = self._asked(1, question)
        radius = grid_radius([reach_of(test)]) if radius is None else radius
        if not 0 < radius < np.inf:
            raise AlphaquiltError(f"radius={radius} ends no grid. Use a number above 0.")
        has_range = any(question.get(key) is not None for key in ("hole_radius", "birth_radius"))
        return vectors_of(test, radius, test.criteria if has_range else None)

    def pores(self, probe: float | None = None) -> dict[str, Any]:
        """Among spheres in a box: `lcd`, `pld`, and `pld_a` to `pld_c`, as in features.csv.

        Given the radius of a probe, also the room for it, and the rows of pores.csv as `regions`.
        """
        return self._pores(probe).as_dict()

    def _pores(self, probe: float | None) -> "Pores":
        from alphaquilt.analysis.pores.measure import pores_asked

        if probe is not None and not 0 <= probe < np.inf:
            raise AlphaquiltError(f"probe={probe} is not a radius. Use a number such as 1.4.")
        stored = self._stored("pores")
        regions = stored and stored.regions
        if stored and (stored.spheres or regions) and probe in (None, regions and regions.probe):
            return stored
        return pores_asked(self._source, probe, self._name)

    def plot(
        self, unit: str | None = None, ax: Any = None, **question: Unpack[Question]
    ) -> "Figure":
        """The cloud and its holes, beside the persistence diagram.

        Given one of Matplotlib's axes it draws the cloud there, and given two, the diagram too.
        """
        from alphaquilt.report.drawing.figures import figure
        from alphaquilt.report.plots.figure import holes_sheet

        dimension = self.dimensions - 1
        holes = self._holes(dimension, None, question)
        has_others = holes.contents and self._has_points
        pool = self._asked(dimension, question).pool if has_others else None
        return figure(holes_sheet(self._source, holes, unit, pool), ax)

    def _require_space(self) -> None:
        if self.dimensions == 2:
            raise AlphaquiltError("A cloud in the plane has no voids. Use holes() or outline().")

    def _asked(self, dimension: int, question: Question) -> "HoleTest":
        if unknown := question.keys() - Question.__optional_keys__:
            known = ", ".join(Question.__annotations__)
            raise TypeError(f"{min(unknown)} is not an argument. Use one of {known}.")
        if (others := question.get("others")) is not None:
            places = places_of(others, self._finished.load("partition"), self._read_with)
            question = question | {"others": places}
        test = self._hole_test(dimension)
        return test.varied(**question) if _is_asked(question) else test

    def _table(self, dimension: int, count: int | None, question: Question) -> NDArray[Any]:
        from alphaquilt.report.exports.hole_files import hole_rows

        crs = self._finished.load("partition", part="crs")
        return hole_rows(self._holes(dimension, count, question), crs)[:count]

    def _holes(
        self, dimension: int, count: int | None, question: Question, is_exact: bool = False
    ) -> Any:
        """At least so many, if there are. With `is_exact`, no more."""
        from alphaquilt.analysis.outlines.holes import find_holes
        from alphaquilt.artifacts.kinds import LISTS

        if count is not None and operator.index(count) < 0:
            raise AlphaquiltError(f"count={count} is not a count. Use 0 or more.")
        stored = None if _is_asked(question) else self._stored(LISTS[dimension])
        if stored and (count is None or (count <= len(stored.bar) and not is_exact)):
            return stored
        test = self._asked(dimension, question)
        self._found[dimension] = find_holes(test, "auto" if count is None else count)
        return self._found[dimension]

    def _outlined(self, kind: str, dimension: int, bar: int) -> tuple[Any, int]:
        """A record of this kind that has the bar, and its place there."""
        from alphaquilt.analysis.barcode.candidates import WIDEST, Candidates
        from alphaquilt.analysis.outlines.holes import one_outlined

        filtration = self._filtration
        with self._barcode() as barcode:
            is_widest = bar == WIDEST and Candidates(barcode, filtration, dimension).has_widest
            place = WIDEST if is_widest else self._place(barcode, dimension, bar)
        found = None if kind == "cycles" else self._found.get(dimension)
        for known in (
            found if found and found.filtration == filtration else None,
            self._stored(kind),
        ):
            if known and place in known.bar:
                return known, int(np.argmax(known.bar == place))
        return one_outlined(self._store, filtration, dimension, place, kind == "cycles"), 0


def _is_asked(question: Question) -> bool:
    return any(value is not None for value in question.values())
