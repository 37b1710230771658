"""One barcode, whichever method stored it."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from alphaquilt.analysis.barcode.space import Space, space_in
from alphaquilt.engines.common.records import ByDimension
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.records import CutOffs, GluedBarcode
from alphaquilt.numerics.arrays import Floats

# For each dimension, the datasets of the simplices that start its bars and that end them.
SIMPLICES = (
    ("birth_vertex", "merging_edge"),
    ("birth_edge", "death_triangle"),
    ("birth_triangle", "death_tetrahedron"),
    ("birth_tetrahedron", ""),
)


@dataclass(frozen=True)
class PersistencePairs:
    """The n bars of dimension k. Each field is an array, or a view of one that is read by index."""

    bars: Any  # (n, 2) births and deaths; inf for a bar that never dies
    birth: Any  # (n, k + 1) input rows of the simplex that starts each; None if it is not stored
    death: Any  # (n, k + 2) those of the simplex that ends it, or -1; None in H3
    zone: Any  # (n,) the zone that it lives in; -1 if it arises from joining zones
    joined: Any  # (bar, zone) for every zone that a joined bar takes
    shifts: Any  # in a box, the cell vectors to each corner of its last simplex; or else None


@dataclass(frozen=True)
class Barcode(ByDimension):
    """The persistent homology of a cloud in the plane or in space, perhaps weighted or periodic."""

    pairs: tuple[PersistencePairs, ...]  # for each dimension in which such a cloud can have bars
    space: Space
    distinct_points: int
    duplicates: int
    hidden: int = 0  # distinct points that heavier ones cover
    cut_offs: CutOffs | None = None  # in a box, the holes that reach round it after their birth
    collapsed: bool | None = None  # at the second page; None if no spectral sequence was run

    @property
    def dimensions(self) -> int:
        """2 for the plane, and 3 for space."""
        return self.space.dimensions

    @property
    def top_dimension(self) -> int:
        return len(self.pairs) - 1

    @property
    def box(self) -> Floats | None:
        """Its vectors as rows, with zeros for an open direction."""
        return self.space.box

    @property
    def is_weighted(self) -> bool:
        return self.space.is_weighted

    @property
    def counts(self) -> tuple[int, ...]:
        """The bars of each dimension."""
        return tuple(len(each.bars) for each in self.pairs)

    def with_bars_read(self, most: int) -> "Barcode":
        """For several passes over a view: the bars of each dimension that has at most so many."""
        read = (replace(p, bars=p.bars[:]) if len(p.bars) <= most else p for p in self.pairs)
        return replace(self, pairs=tuple(read))

    def _dimension(self, dimension: int) -> PersistencePairs:
        if dimension not in range(len(self.pairs)):
            span = "0 and 1" if self.top_dimension == 1 else f"0 to {self.top_dimension}"
            raise ValueError(f"This cloud has bars in dimensions {span}, not {dimension!r}.")
        return self.pairs[int(dimension)]

    def __repr__(self) -> str:
        *others, last = (f"{count:,} H{k} bars" for k, count in enumerate(self.counts))
        return f"<Barcode of {self.distinct_points:,} points: {', '.join(others)} and {last}>"


def barcode_of(record: Any, space: Space) -> Barcode:
    """From the record of barcode.h5, or a view of it, which is then good while the view is."""
    points = record.distinct_points, record.duplicates
    if not isinstance(record, GluedBarcode):
        pairs = _pairs_of(record.H0, 0), _pairs_of(record.H1, 1)
        return Barcode(pairs, space, *points, collapsed=record.collapsed)
    parts = (record.H0, record.H1, record.H2, record.H3)[: record.top_dimension + 1]
    every = tuple(_pairs_of(part, k) for k, part in enumerate(parts))
    return Barcode(every, space, *points, record.hidden, record.cut_offs)


def _pairs_of(part: Any, dimension: int) -> PersistencePairs:
    birth, death, shifts = map(vars(part).get, (*SIMPLICES[dimension], "shifts"))
    return PersistencePairs(part.bars, birth, death, part.zone, part.joined, shifts)


@contextlib.contextmanager
def barcode_in(store: Store, space: Space | None = None) -> Iterator[Barcode]:
    """A view of a run's barcode. A caller who has the `space` saves a read of the partition."""
    with store.view("barcode") as record:
        yield barcode_of(record, space_in(store) if space is None else space)
