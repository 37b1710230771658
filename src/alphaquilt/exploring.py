"""What the results of `persistence` and of `open` can both do.

Every import waits until a method is called, so a caller who wants only bars pays for none.
"""

import copy
import functools
import operator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.errors import AlphaquiltError
from alphaquilt.gluing.scope import PLANAR_ONLY
from alphaquilt.numerics.arrays import Ints
from alphaquilt.stages.run import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from alphaquilt.analysis.inquiry import Inquiry
    from alphaquilt.artifacts.derived import Cycles, Holes, Loop


class Explorable:
    # The holes that were last outlined here, which a loop over their bars then asks for.
    _found: "Holes | None" = None
    _threads = 1
    _is_glued = False

    @property
    def _source(self) -> Store:
        """With the partition, the points and the barcode."""
        raise NotImplementedError

    @functools.cached_property
    def _store(self) -> Store:
        """All that takes planar code comes through here."""
        from alphaquilt.analysis.complexes import WithComplexes

        if self._is_glued:
            raise AlphaquiltError(f"{PLANAR_ONLY} Use bars(), zones() or features().")
        return WithComplexes(self._source)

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

    def _stored(self, kind: str) -> "Cycles | Holes | None":
        return None

    @property
    def _inquiry(self) -> "Inquiry":
        """That of the run."""
        from alphaquilt.analysis.inquiry import Inquiry

        return Inquiry(self._store, self._filtration, threads=self._threads)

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
        if rank is None and hole_radius is None and others is None:
            return self._holes(count).table()[:count]
        return self._holes(count, self._inquiry.varied(rank, hole_radius, others)).table()

    def outline(self, bar: int) -> "list[Loop]":
        """The loops close around the hole of `bars(1)[bar]`, the outer one first."""
        return self._loops("holes", bar)

    def cycle(self, bar: int) -> "list[Loop]":
        """The loops around the hole of `bars(1)[bar]` at its birth, the outer one first."""
        return self._loops("cycles", bar)

    def clusters(self, radius: float) -> Ints:
        """For each input row, its component once discs have this radius; -1 if it is no point."""
        from alphaquilt.analysis.clusters import clusters

        return clusters(self._store, self._filtration, radius, self._rows_in_file)

    def features(self) -> dict[str, float]:
        """The columns of features.csv, from `points` on. An empty cell is NaN."""
        from alphaquilt.analysis import glued, rows

        if self._is_glued:
            with self._source.view("barcode") as barcode:
                cells = glued.measures(glued.diagrams_of(barcode, self._filtration), radius=1)[0]
            cells["points"] = barcode.distinct_points + barcode.duplicates
            row = {name: cells.get(name, "") for name in rows.FEATURES + glued.FEATURES}
        else:
            row = rows.measures(self._inquiry, radius=1)[0]
        return {name: np.nan if v == "" else np.asarray(v).item() for name, v in row.items()}

    def plot(self, unit: str | None = None, ax: Any = None) -> "Figure":
        """The cloud and its holes, beside the persistence diagram.

        Given one of Matplotlib's axes it draws the cloud there, and given two, the diagram too.
        """
        from alphaquilt.report.drawing.figures import figure
        from alphaquilt.report.figure import holes_sheet

        holes = self._holes(None)
        pool = self._inquiry.pool if holes.contents and self._has_points else None
        return figure(holes_sheet(self._source, holes, unit, pool), ax)

    def _holes(self, count: int | None, inquiry: "Inquiry | None" = None) -> "Holes":
        """At least so many, if there are."""
        from alphaquilt.analysis.holes import find_holes

        if count is not None and operator.index(count) < 0:
            raise AlphaquiltError(f"count={count} is not a count. Use 0 or more.")
        stored: Any = None if inquiry else self._stored("holes")
        if stored and (count or 0) <= len(stored.bar):
            return stored
        self._found = find_holes(inquiry or self._inquiry, "auto" if count is None else count)
        return self._found

    def _loops(self, kind: str, bar: int) -> "list[Loop]":
        from alphaquilt.analysis.holes import outlines
        from alphaquilt.analysis.picking import picked

        store, filtration = self._store, self._filtration
        with store.view("barcode") as barcode:
            place = self._place(barcode, 1, bar)
        is_current = kind == "holes" and self._found and self._found.filtration == filtration
        for known in (self._found if is_current else None, self._stored(kind)):
            if known and place in known.bar:
                return copy.deepcopy(known.loops(int(np.argmax(known.bar == place))))
        with store.view("barcode") as barcode:
            bars = picked(barcode.H1, np.array([place]))
        if kind == "holes":
            return outlines(store, filtration, bars)[0].loops(0)
        from alphaquilt.analysis.trace import trace

        return trace(store, filtration, bars).loops(0)

    def _place(self, barcode: Any, dimension: int, bar: int) -> int:
        count = len(getattr(barcode, f"H{dimension}").bars)
        if not -count <= operator.index(bar) < count:
            choice = f"Use 0 to {count - 1}." if count else "The cloud has no holes."
            raise AlphaquiltError(f"{self._name} has no H{dimension} bar {bar}. {choice}")
        return int(bar) % count
