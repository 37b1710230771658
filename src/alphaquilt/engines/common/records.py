"""The first and last records. A field's name and note are also those of its HDF5 dataset.

A field with a default is one that older files may lack.
"""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from alphaquilt.cleaning import Removed
from alphaquilt.engines.common.layout import Layout
from alphaquilt.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Partition:
    bounding_box: Annotated[Floats, "least x, greatest x, least y, greatest y of the points"]
    boxes: Annotated[Floats, "left, right, bottom, top of each zone; outer sides are infinite"]
    counts: Annotated[Ints, "points in each zone, duplicates included"]
    fingerprint: Annotated[str, "checksum of the points, their rows and the boxes"]
    rows_read: Annotated[int, "data rows in the input"]
    rows_dropped: Annotated[int, "rows skipped under missing=drop"]
    x_column: Annotated[str, "the column taken for x"]
    y_column: Annotated[str, "the column taken for y"]
    length_unit: Annotated[str, "the unit that the columns name, if any"]
    notes: Annotated[str, "what the reader has to tell, a sentence a line"]
    rows_left_out: Annotated[int, "rows that do not meet `where`, or are flagged"] = 0
    warnings: Annotated[str, "why this may not be the cloud that was meant, a warning a line"] = ""
    crs: Annotated[str, "the projection from longitude and latitude to these points, if any"] = ""
    removed: Annotated[Removed | None, "what merge, thin and strays took away, if set"] = None
    taken: Annotated[str, "what the defaults took, a line each, with its undo"] = ""
    point_kind: Annotated[str, "atoms, localisations, cells, galaxies or map, if known"] = ""
    trace_column: Annotated[str, "the column that names traces or tracks, if any"] = ""

    @property
    def dimensions(self) -> int:
        return len(self.bounding_box) // 2

    @property
    def layout(self) -> Layout:
        columns = int(np.isinf(self.boxes[:, 3]).sum())
        return Layout(columns, len(self.boxes) // columns)


@dataclass(frozen=True)
class ZonePoints:
    xy: Annotated[Floats, "coordinates, duplicates included"]
    rows: Annotated[Ints, "the input row of each point, ascending"]


@dataclass(frozen=True)
class BarcodeH0:
    bars: Annotated[Floats, "birth and death in standard order; inf for the bar that never dies"]
    merging_edge: Annotated[Ints, "input rows of the edge that ends each bar; -1 if none does"]
    zone: Annotated[Ints, "the zone that each bar lives in; -1 if it arises from joining zones"]
    joined: Annotated[Ints, "(bar, zone) for every zone that a joined bar takes"]


@dataclass(frozen=True)
class BarcodeH1:
    bars: Annotated[Floats, "birth and death in standard order"]
    birth_edge: Annotated[Ints, "input rows of the edge that closes each hole"]
    death_triangle: Annotated[Ints, "input rows of the triangle that fills it"]
    zone: Annotated[Ints, "the zone that each bar lives in; -1 if it arises from joining zones"]
    joined: Annotated[Ints, "(bar, zone) for every zone that a joined bar takes"]


class ByDimension:
    """What the barcodes of both engines can do."""

    def _dimension(self, dimension: int) -> Any:
        raise NotImplementedError

    def bars(self, dimension: int) -> Floats:
        """An (n, 2) array of births and deaths, as GUDHI and persim take it."""
        return self._dimension(dimension).bars[:]

    def zones(self, dimension: int, bar: int) -> list[int]:
        """The zone that a bar lives in, or the zones whose joining gives rise to it."""
        part = self._dimension(dimension)
        bar = range(len(part.zone))[bar]
        if part.zone[bar] >= 0:
            return [int(part.zone[bar])]
        joined = part.joined[:]
        start, stop = np.searchsorted(joined[:, 0], [bar, bar + 1])
        return joined[start:stop, 1].tolist()


@dataclass(frozen=True)
class SequenceBarcode(ByDimension):
    """The persistent homology of a cloud."""

    H0: Annotated[BarcodeH0, "connected components"]
    H1: Annotated[BarcodeH1, "holes"]
    distinct_points: Annotated[int, "points, once duplicates are merged"]
    duplicates: Annotated[int, "rows merged into an earlier row with the same coordinates"]
    collapsed: Annotated[bool, "whether the spectral sequence collapsed at the second page"]

    @property
    def top_dimension(self) -> int:
        return 1

    def _dimension(self, dimension: int) -> BarcodeH0 | BarcodeH1:
        if dimension not in (0, 1):
            raise ValueError(f"A planar cloud has bars in dimensions 0 and 1, not {dimension!r}.")
        return self.H1 if dimension else self.H0

    def __repr__(self) -> str:
        counts = f"{len(self.H0.bars):,} H0 bars and {len(self.H1.bars):,} H1 bars"
        return f"<Barcode of {self.distinct_points:,} points: {counts}>"
