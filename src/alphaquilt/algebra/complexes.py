"""Filtered complexes, and families of their subcomplexes."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from alphaquilt.algebra.simplices import Simplices
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, pick


@dataclass(frozen=True)
class Complex:
    """A filtered complex that fits in the plane. Every vertex enters at 0."""

    rows: Annotated[Ints, "the input row of each vertex"]
    edges: Annotated[Ints, "the two vertices of each edge"]
    edge_values: Annotated[Floats, "the value at which each edge enters"]
    triangles: Annotated[Ints, "the three vertices of each triangle, anticlockwise"]
    triangle_values: Annotated[Floats, "the value at which each triangle enters"]
    boundary: Annotated[Ints, "the edges of each triangle; edge k faces vertex k"]

    def named_edges(self, chosen: Ints) -> Simplices:
        return Simplices(self.edge_values[chosen], self._names(self.edges, chosen))

    def named_triangles(self, chosen: Ints) -> Simplices:
        return Simplices(self.triangle_values[chosen], self._names(self.triangles, chosen))

    def _names(self, simplices: Ints, chosen: Ints) -> Ints:
        # Imported here, so that reading a result does not load Numba.
        from alphaquilt.algebra.simplex_names import names

        return names(simplices, self.rows, for_kernel(chosen, np.int64))


@dataclass(frozen=True)
class Family:
    """Subcomplexes of one complex, a column each."""

    zones: Annotated[Ints, "the zones that meet in each piece, ascending"]
    vertices: Annotated[Matrix, "vertices by pieces"]
    edges: Annotated[Matrix, "edges by pieces"]
    triangles: Annotated[Matrix, "triangles by pieces"]

    def pieces(self, chosen: Ints) -> "Family":
        parts = (self.vertices, self.edges, self.triangles)
        return Family(self.zones[chosen], *(part.columns(chosen) for part in parts))


def disjoint_union(whole: Complex, family: Family) -> Complex:
    """The pieces laid apart as one complex, whose simplices are the family's entries in order."""

    def faces(table: Ints, members: Matrix, among: Matrix) -> Ints:
        found = among.positions(pick(table, members.indices), members.owners[:, None])
        return found.astype(np.int32)

    return Complex(
        whole.rows[family.vertices.indices],
        faces(whole.edges, family.edges, family.vertices),
        whole.edge_values[family.edges.indices],
        faces(whole.triangles, family.triangles, family.vertices),
        whole.triangle_values[family.triangles.indices],
        faces(whole.boundary, family.triangles, family.edges),
    )
