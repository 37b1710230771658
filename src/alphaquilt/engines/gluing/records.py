"""What each stage of gluing hands on. A field's name and note are also those of its dataset."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np

from alphaquilt.algebra.simplices import Bars
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.engines.common.layout import Layout
from alphaquilt.engines.common.records import BarcodeH0, BarcodeH1, ByDimension, Partition
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.numerics.sorting import float_key, lexical_order

DIMENSIONS = ("H0", "H1", "H2", "H3")


@dataclass(frozen=True, kw_only=True)
class GluingPartition(Partition):
    bounding_box: Annotated[Floats, "least and greatest x, y and, in space, z of the points"]
    boxes: Annotated[Floats, "the same of each zone; outer sides are infinite"]
    z_column: Annotated[str, "the column taken for z; empty in the plane"]
    shape: Annotated[Ints, "the zones along x, y and z"]
    cell: Annotated[Floats, "short rounded vectors along which the cloud repeats, if any"]
    weights: Annotated[Floats, "the least and the greatest weight; 0 without weights"]
    walls: Annotated[Floats, "the vectors of the box as it was given, but for open directions"]
    corner: Annotated[Floats, "where the box that holds the input starts, in those vectors"]

    @property
    def layout(self) -> Layout:
        columns, rows, layers = self.shape.tolist()
        return Layout(columns, rows, layers=layers)


@dataclass(frozen=True)
class Mesh:
    """Its vertices are in order of shift and zone, and a simplex is the zone's of its first."""

    points: Annotated[Floats, "x, y, z and weight of each vertex, shifted"]
    rows: Annotated[Ints, "its input row"]
    zones: Annotated[Ints, "the zone that has that row"]
    shifts: Annotated[Ints, "how many of each of the cell's vectors it is shifted by"]
    cells: Annotated[Ints, "Delaunay cells as ascending vertices; those past the last are outside"]
    hidden: Annotated[int, "the zone's distinct points that are no vertex, being too light"]


@dataclass(frozen=True)
class Blocks:
    points: Annotated[Floats, "x, y, z and weight along a Hilbert curve, wrapped into the box"]
    rows: Annotated[Ints, "the input row of each: of those at one place, the first heaviest"]
    blocks: Annotated[Floats, "least x, y, z, greatest x, y, z and weight of each 256 points"]
    repeats: Annotated[Ints, "each further row at one of these places, and which place"]
    mesh: Annotated[Mesh | None, "on a surface, the zone's part of one shared triangulation"] = None


@dataclass(frozen=True)
class SettledBars(Bars):
    zones: Annotated[Ints, "the zones that those two simplices belong to"]
    shifts: Annotated[Ints, "those of the later simplex's corners from its first, 7 bits each"]

    def standard_order(self) -> Ints:
        """The bars that are not empty: by birth, then longest first, then by their simplices."""
        births, deaths = self.bars.T
        names = (self.death, self.birth) if self.birth.shape[1] == 1 else (self.birth, self.death)
        by_name = [
            lambda tied, rows=rows, k=k: pick(rows, tied)[:, k] + 1
            for rows in names
            for k in range(rows.shape[1])
        ]
        order = lexical_order(
            float_key(births), lambda tied: float_key(-deaths[tied]), *by_name, self.shifts
        )
        lasting = births < deaths
        return order if lasting.all() else order[lasting[order]]


@dataclass(frozen=True)
class Settled:
    H0: Annotated[SettledBars, "components, in standard order"]
    H1: Annotated[SettledBars, "holes or rings"]
    H2: Annotated[SettledBars, "voids, or the class of a periodic plane"]
    H3: Annotated[SettledBars, "the class of a periodic space"]


@dataclass(frozen=True)
class LeftCells:
    values: Annotated[Floats, "the value at which each enters, ascending"]
    names: Annotated[Ints, "its vertices' input rows, with their shifts from bit 39 up"]
    zones: Annotated[Ints, "the zone that it belongs to"]
    levels: Annotated[Ints, "the least k for which 2^k aligned zones have all known to hold it"]
    roles: Annotated[Ints, "1 if it surely starts a bar that ends, 2 if it surely ends one"]
    shifts: Annotated[Ints, "that of its first vertex, as in `names`; 0 after a join"]


@dataclass(frozen=True)
class Left:
    vertices: Annotated[LeftCells, "those that are open, or are the roots of open components"]
    edges: Annotated[LeftCells, "those that are open, or whose partner is not settled"]
    triangles: Annotated[LeftCells, "likewise"]
    tetrahedra: Annotated[LeftCells, "likewise; none in the plane"]
    ends: Annotated[Ints, "the two vertices that each edge joins; -1 if it joins none here"]
    sides: Annotated[Ints, "likewise the top cells beside each of their facets; -1 is the outside"]
    boundaries: Annotated[Matrix, "edges by triangles in space, reduced"]

    @property
    def cells(self) -> tuple[LeftCells, ...]:
        return self.vertices, self.edges, self.triangles, self.tetrahedra


@dataclass(frozen=True)
class Passages:
    """Enough of the dual graph of a box to tell when each hole reaches round it."""

    values: Annotated[Floats, "the value at which each of some top cells enters, ascending"]
    keys: Annotated[Ints, "a hash of its rows and shifts"]
    levels: Annotated[Ints, "the least k for which 2^k aligned zones have all that hold it"]
    gates: Annotated[Floats, "the value at which each link closes"]
    ends: Annotated[Ints, "the two cells that it joins; -1 is the outside"]
    steps: Annotated[Ints, "the shift from the first of them to the second, as in `left`'s names"]


@dataclass(frozen=True)
class Reduction:
    settled: Annotated[Settled, "bars of the whole cloud, kept for the last stage"]
    left: Annotated[Left, "what goes on to the next join"]
    vertices: Annotated[int, "the points of its zones that are neither duplicates nor hidden"]
    hidden: Annotated[int, "those that are hidden"]
    passages: Annotated[Passages | None, "of a join in a box: the ways round it"] = None


_SHIFTS = "in a box, the cell vectors from each bar's last simplex's first corner to each corner"


@dataclass(frozen=True)
class WeightedH0(BarcodeH0):
    birth_vertex: Annotated[Ints, "the input row of the point that starts each bar"]
    shifts: Annotated[Ints | None, _SHIFTS] = None


@dataclass(frozen=True)
class PeriodicH1(BarcodeH1):
    shifts: Annotated[Ints | None, _SHIFTS] = None


@dataclass(frozen=True)
class BarcodeH2:
    bars: Annotated[Floats, "birth and death in standard order; inf for a bar that never dies"]
    birth_triangle: Annotated[Ints, "input rows of the triangle that closes each void"]
    death_tetrahedron: Annotated[Ints, "input rows of the tetrahedron that fills it; -1 if none"]
    zone: Annotated[Ints, "the zone that each bar lives in; -1 if it arises from joining zones"]
    joined: Annotated[Ints, "(bar, zone) for every zone that a joined bar takes"]
    shifts: Annotated[Ints | None, _SHIFTS] = None


@dataclass(frozen=True)
class BarcodeH3:
    bars: Annotated[Floats, "the birth of the one bar of a periodic space, and inf"]
    birth_tetrahedron: Annotated[Ints, "input rows of the last tetrahedron"]
    zone: Annotated[Ints, "the zone that it belongs to"]
    joined: Annotated[Ints, "empty"]
    shifts: Annotated[Ints | None, _SHIFTS] = None


@dataclass(frozen=True)
class CutOffs:
    """In a box, a hole may reach its own images for some time after its bar is born."""

    bars: Annotated[Floats, "the value at which each ceases to, and that at which it is filled"]
    keys: Annotated[Ints, "a hash of the rows and shifts of the simplex that fills it"]


@dataclass(frozen=True)
class GluedBarcode(ByDimension):
    """The persistent homology of a cloud in the plane or in space, perhaps weighted or periodic."""

    H0: Annotated[WeightedH0, "connected components"]
    H1: Annotated[PeriodicH1, "holes, which in space are rings"]
    H2: Annotated[BarcodeH2, "voids, and the last class of a periodic plane"]
    H3: Annotated[BarcodeH3, "the last class of a periodic space"]
    distinct_points: Annotated[int, "points, once duplicates are merged"]
    duplicates: Annotated[int, "rows merged into a heavier or earlier row at the same place"]
    hidden: Annotated[int, "distinct points that never enter, since heavier ones cover them"]
    top_dimension: Annotated[int, "the greatest dimension in which such a cloud can have bars"]
    dimensions: Annotated[int, "2 for the plane, and 3 for space"]
    is_weighted: Annotated[bool, "whether any point has a weight"]
    cut_offs: Annotated[CutOffs | None, "in a box, holes that once reach round it"] = None

    def _dimension(self, dimension: int) -> Any:
        if dimension not in range(self.top_dimension + 1):
            raise ValueError(
                f"This cloud has bars in dimensions 0 to {self.top_dimension}, not {dimension!r}."
            )
        return getattr(self, DIMENSIONS[int(dimension)])

    def __repr__(self) -> str:
        names = DIMENSIONS[: self.top_dimension + 1]
        *others, last = (f"{len(getattr(self, name).bars):,} {name} bars" for name in names)
        return f"<Barcode of {self.distinct_points:,} points: {', '.join(others)} and {last}>"


def no_settled_bars(dimension: int) -> SettledBars:
    widths = dimension + 1, dimension + 2, 2
    tables = (np.empty((0, width), np.int32) for width in widths)
    return SettledBars(np.empty((0, 2)), *tables, np.empty(0, np.int64))  # type: ignore[call-arg]
