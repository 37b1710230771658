"""The bars of a result, whether it is in memory or was opened, and the complexes behind them.

Every import waits until a method is called, so a caller who wants only bars pays for few.
"""

import functools
import operator
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from alphaquilt.engines.common.records import BarcodeH0, BarcodeH1
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.records import BarcodeH2, BarcodeH3, CutOffs
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    from alphaquilt.analysis.barcode.barcode import Barcode
    from alphaquilt.analysis.barcode.extension import ExtensionMatrix

_DATASETS = "H0", "H1", "H2", "H3", "cut_offs"
_FACTS = (
    *("dimensions", "top_dimension", "box", "is_weighted"),
    *("distinct_points", "duplicates", "hidden", "collapsed"),
)


class BarcodeResult:
    """The datasets of barcode.h5 are attributes, which are read when they are asked for."""

    H0: BarcodeH0
    H1: BarcodeH1
    H2: BarcodeH2
    H3: BarcodeH3
    cut_offs: CutOffs | None
    dimensions: int
    top_dimension: int
    box: Floats | None
    is_weighted: bool
    distinct_points: int
    duplicates: int
    hidden: int
    collapsed: bool | None

    _name = "The barcode"  # in a message

    @property
    def _finished(self) -> Store:
        """With the partition and the barcode."""
        raise NotImplementedError

    @property
    def _source(self) -> Store:
        """With the points too."""
        raise NotImplementedError

    @functools.cached_property
    def _store(self) -> Store:
        from alphaquilt.analysis.barcode.complexes import WithComplexes

        return WithComplexes(self._source)

    def _with_record(self, kind: str, zone: int | None = None) -> Store:
        """With this record of the spectral sequence."""
        raise NotImplementedError

    def _barcode(self) -> "AbstractContextManager[Barcode]":
        from alphaquilt.analysis.barcode.barcode import barcode_in

        return barcode_in(self._finished)

    def __getattr__(self, name: str) -> Any:
        if name in _FACTS:
            with self._barcode() as barcode:
                return getattr(barcode, name)
        if name in _DATASETS:
            with self._finished.view("barcode") as record:
                if name in vars(record):
                    return self._finished.load("barcode", part=name)
        raise AttributeError(f"This result has no {name}.")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_FACTS, *_DATASETS[:2]]

    def __repr__(self) -> str:
        with self._barcode() as barcode:
            where = ["in the plane" if barcode.dimensions == 2 else "in space"]
            where += ["with weights"] if barcode.is_weighted else []
            where += ["in a periodic box"] if barcode.space.is_boxed else []
            bars = ", ".join(f"{count:,} in H{k}" for k, count in enumerate(barcode.counts))
            summary = f"{counted(barcode.distinct_points, 'point')} {', '.join(where)}"
        taken = self._finished.load("partition", part="taken").splitlines()
        return "\n".join([f"<{self._name}: {summary}. Bars: {bars}>", *taken])

    def bars(self, dimension: int, *zones: int) -> Floats:
        """An (n, 2) array of births and deaths: the cloud's, a zone's or an intersection's."""
        if zones:
            from alphaquilt.analysis.barcode.pieces import piece_bars

            check_dimension(dimension, 1)
            page, piece = self._piece("first_page", zones)
            return piece_bars(page, dimension, piece)
        with self._finished.view("barcode") as record:
            check_dimension(dimension, record.top_dimension)
            bars: Floats = record.bars(dimension)
            return bars

    def longest(self, count: int) -> Ints:
        """The places in `bars(1)` of the longest bars, longest first."""
        from alphaquilt.analysis.barcode.blocks import longest

        with self._barcode() as barcode:
            return longest(barcode.pairs[1].bars, max(count, 0)).places

    def zones(self, dimension: int, bar: int) -> list[int]:
        """The zone that a bar lives in, or the zones whose joining gives rise to it."""
        with self._barcode() as barcode:
            check_dimension(dimension, barcode.top_dimension)
            return barcode.zones(dimension, self._place(barcode, dimension, bar))

    def simplex_tree(self, zone: int | None = None, *others: int) -> Any:
        """The alpha complex as a `gudhi.SimplexTree`, in squared radii, on the input's rows.

        Given one zone, two or three, it is that zone's part, or their intersection.
        """
        from alphaquilt.analysis.barcode.pieces import piece_complex
        from alphaquilt.analysis.barcode.simplex_tree import piece_tree, whole_tree
        from alphaquilt.verify import require

        require("gudhi")
        if zone is None:
            return whole_tree(self._store)
        return piece_tree(piece_complex(*self._piece("complex", (zone, *others))))

    def extension(self) -> "ExtensionMatrix":
        """The paper's extension matrix, as a SciPy sparse `matrix` of zeros and ones.

        Its `rows` are the (m, 2) bars of E2[0,1], and its `columns` the (n, 2) bars of E2[1,0].
        """
        from alphaquilt.analysis.barcode.extension import extension_matrix

        self._require_sequence()
        return extension_matrix(self._with_record("extension"))

    def _require_sequence(self) -> None:
        from alphaquilt.engines.gluing.records import GluingPartition

        if isinstance(self._finished.load("partition", only=["counts"]), GluingPartition):
            raise AlphaquiltError(
                "This cloud was glued, which makes no pages, and no bars or complex of a zone "
                "alone. Open a zone's mesh.h5 or reduction.h5."
            )

    def _piece(self, kind: str, zones: tuple[int, ...]) -> tuple[Any, list[int]]:
        """The first zone's record, and the zones in order."""
        self._require_sequence()
        count = len(self._finished.load("partition", part="counts"))
        for zone in zones:
            if not 0 <= operator.index(zone) < count:
                raise AlphaquiltError(f"{self._name} has no zone {zone}. Use 0 to {count - 1}.")
        return self._with_record(kind, zones[0]).load(kind, zones[0]), piece_of(zones, self._name)

    def _place(self, barcode: "Barcode", dimension: int, bar: int) -> int:
        count = barcode.counts[dimension]
        if not -count <= operator.index(bar) < count:
            choice = f"Use 0 to {count - 1}." if count else "The cloud has no holes."
            raise AlphaquiltError(f"{self._name} has no H{dimension} bar {bar}. {choice}")
        return int(bar) % count


def piece_of(zones: tuple[int, ...], name: object) -> list[int]:
    piece = sorted(set(map(operator.index, zones)))
    if len(piece) > 3:
        raise AlphaquiltError(f"{name} holds intersections of up to three zones, not {len(piece)}.")
    return piece


def check_dimension(dimension: int, top: int) -> None:
    if str(dimension) not in map(str, range(top + 1)):
        span = f"0 to {top}" if top > 1 else "0 and 1"
        raise AlphaquiltError(f"This cloud has bars in dimensions {span}, not {dimension!r}.")
