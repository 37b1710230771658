"""The records of what is derived from a barcode."""

import json
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.numerics.arrays import Flags, Floats, Ints, pick

# A table has those that its record has. With weights, the radii of a bar are no distances.
_COLUMNS = (
    *("bar", "clearance", "birth_radius", "death_radius", "ratio", "p_value", "x", "y", "z"),
    *("volume", "area", "perimeter", "points", "others", "diameter", "part_of", "lining"),
)
# In a table, in place of a bar. -1 is the widest hole of a box.
NO_HOLE = -2


class Typed(NamedTuple):
    """Points with their types: a cloud's others, and perhaps its own rows too."""

    xy: Floats
    rows: Ints  # of the input, or -1
    types: Ints  # places in `names`
    names: list[str]
    ids: Ints | None = None  # for merge; -1 for a row that has none
    origin: str = ""  # where they are stored, if they are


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

    @property
    def following(self) -> Ints:
        """For each point, the next on its loop."""
        following = np.arange(1, len(self.rows) + 1)
        following[self.first_point[1:] - 1] = self.first_point[:-1]
        return following

    def loops(self, hole: int) -> list[Loop]:
        starts = self.first_point[self.first_loop[hole] : self.first_loop[hole + 1] + 1]
        spans = map(slice, starts[:-1], starts[1:])
        return [Loop(self.rows[span], self.xy[span]) for span in spans]

    def rows_around(self) -> list[Ints]:
        """Those on the loops of each hole."""
        return np.split(self.rows, self.first_point[self.first_loop[1:]])[:-1]

    def take(self, holes: Ints) -> "Loops":
        first_loop, loops = _runs(self.first_loop, holes)
        return self.regrouped(loops, first_loop)

    def regrouped(self, loops: Ints, first_loop: Ints) -> "Loops":
        """The chosen loops, among which each hole's start at `first_loop`."""
        first_point, points = _runs(self.first_point, loops)
        return Loops(first_loop, first_point, self.rows[points], pick(self.xy, points))


class Surface(NamedTuple):
    """A closed mesh. Each triangle is three places in the rows, anticlockwise from outside."""

    rows: Ints
    xyz: Floats
    triangles: Ints


@dataclass(frozen=True)
class Surfaces:
    """The boundaries of some voids."""

    first_point: Annotated[Ints, "where each void's points start"]
    first_triangle: Annotated[Ints, "where its triangles start"]
    rows: Annotated[Ints, "the input rows on each surface, ascending"]
    xyz: Annotated[Floats, "their coordinates"]
    triangles: Annotated[Ints, "places among the void's points, anticlockwise from outside"]

    @property
    def corners(self) -> Ints:
        """The triangles as places among all the points."""
        return self.triangles + self.first_point[:-1].repeat(np.diff(self.first_triangle))[:, None]

    def rows_around(self) -> list[Ints]:
        """Those on the surface of each void."""
        return np.split(self.rows, self.first_point[1:])[:-1]

    def take(self, voids: Ints) -> "Surfaces":
        first_point, points = _runs(self.first_point, voids)
        first_triangle, triangles = _runs(self.first_triangle, voids)
        mesh = self.rows[points], pick(self.xyz, points), pick(self.triangles, triangles)
        return Surfaces(first_point, first_triangle, *mesh)

    def surface(self, void: int) -> Surface:
        points, triangles = (
            slice(*starts[void : void + 2]) for starts in (self.first_point, self.first_triangle)
        )
        return Surface(self.rows[points], self.xyz[points], self.triangles[triangles])


def _runs(starts: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The chosen runs laid end to end: where each then starts, and their items."""
    runs = Matrix(starts, np.arange(starts[-1]), int(starts[-1])).columns(chosen)
    return runs.indptr, runs.indices


@dataclass(frozen=True)
class Cycles(Loops):
    bar: Annotated[Ints, "each cycle's place in /H1/bars of barcode.h5, longest bar first"]
    bars: Annotated[Floats, "the birth and death of that bar"]


@dataclass(frozen=True)
class Contents:
    bar: Annotated[Ints, "a hole, with a row for each type that it holds, commonest first"]
    type: Annotated[Ints, "that type's place among the names"]
    count: Annotated[Ints, "its points strictly within the outline"]
    names: Annotated[str, "the types, as a JSON list"]
    own: Annotated[str, "the cloud's own types, in words"]
    others: Annotated[int, "all the cloud's others"]
    others_within: Annotated[int, "those in the outlines or discs of listed holes that stand out"]
    area: Annotated[float, "that within those outlines, or their volume; one may enclose another"]
    origin: Annotated[str, "JSON: the labels of its pool in groups.h5, or null for types.h5"]

    @property
    def warning(self) -> str:
        none = "No point has another type, so every shuffle gives the same cloud, and p is 1."
        return "" if self.others else none

    def rows(self) -> list[tuple[int, str, int]]:
        """Those of contents.csv. Others that were given as an array have no types, and no rows."""
        names = json.loads(self.names)
        columns = zip(self.bar.tolist(), self.type.tolist(), self.count.tolist(), strict=True)
        return [(bar, names[kind], count) for bar, kind, count in columns if names]


@dataclass(frozen=True)
class Located(Ranking):
    """What holes, rings and voids all have once they are outlined."""

    level: Annotated[Floats, "the radius at which each outline is a cycle of the complex"]
    x: Annotated[Floats, "the x of its centroid; in space, of its centre; with radii, of what fits"]
    y: Annotated[Floats, "its y"]
    area: Annotated[Floats, "that within its loops, or of its surface"]
    _: KW_ONLY
    z: Annotated[Floats | None, "its z"] = None
    centre: Annotated[Floats | None, "that of its largest empty disc or ball"] = None
    clearance: Annotated[Floats | None, "the radius of the largest sphere that fits"] = None
    part_of: Annotated[Ints | None, "the place of the listed hole that holds it, or -1"] = None
    lining: Annotated[Ints | None, "its atoms' residues or formula: UTF-8, then zeros"] = None
    contents: Annotated[Contents | None, "the types of the points within the outlines"] = None

    @property
    def places(self) -> Floats:
        return np.column_stack([self.x, self.y, *([] if self.z is None else [self.z])])

    @property
    def linings(self) -> list[str] | None:
        """For atoms, the residues around each hole, or else their formula."""
        if self.lining is None:
            return None
        return [row.tobytes().rstrip(b"\0").decode() for row in self.lining]

    def table(self) -> NDArray[Any]:
        """The rows of holes.csv or voids.csv, as a structured array."""
        fields = dict(vars(self))
        if self.part_of is not None:
            fields["part_of"] = np.where(self.part_of < 0, NO_HOLE, self.bar[self.part_of])
        if self.lining is not None:
            fields["lining"] = np.array(self.linings, np.str_)
        columns = {c: values for c in _COLUMNS if (values := fields.get(c)) is not None}
        table = np.empty(len(self.bar), [(c, values.dtype) for c, values in columns.items()])
        for column, values in columns.items():
            table[column] = values
        return table


@dataclass(frozen=True)
class Holes(Loops, Located):
    perimeter: Annotated[Floats, "the length of all the outline's loops"]
    _: KW_ONLY
    diameter: Annotated[Floats | None, "that of the ring of points around it; NaN if none"] = None
    points: Annotated[Ints | None, "in space, how many are on its loop"] = None


@dataclass(frozen=True)
class Voids(Surfaces, Located):
    volume: Annotated[Floats, "that within its surface, less the spheres if there are radii"]


def as_rows(texts: Iterable[str]) -> Ints:
    """A row of bytes for each text, which is picked and pooled like any other row of a hole."""
    padded = np.array([text.encode() for text in texts], np.bytes_)
    return padded.view(np.uint8).reshape(len(padded), padded.itemsize)


def ring_diameters(holes: Ranking) -> Floats:
    found = holes.diameter if isinstance(holes, Holes) else None
    return np.empty(0) if found is None else found[np.isfinite(found)]


def outer(holes: Ranking) -> Flags:
    """Which holes are not known to be parts of others."""
    part_of = holes.part_of if isinstance(holes, Located) else None
    return np.ones(len(holes.bar), np.bool_) if part_of is None else part_of < 0
