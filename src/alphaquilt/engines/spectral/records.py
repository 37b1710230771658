"""What the paper's stages hand on. A field's name and note are also those of its HDF5 dataset."""

from dataclasses import dataclass
from typing import Annotated

from alphaquilt.algebra.complexes import Complex, Family
from alphaquilt.algebra.presentation import Presentation
from alphaquilt.algebra.simplices import Bars, Simplices
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Border:
    vertices: Annotated[Ints, "the zone's vertices that another zone may be next to"]
    xy: Annotated[Floats, "their coordinates"]
    rows: Annotated[Ints, "their input rows"]
    rim: Annotated[Ints, "pairs of border points with a final triangle on their left"]
    rim_values: Annotated[Floats, "the value of each rim edge, as far as final triangles tell"]


@dataclass(frozen=True)
class Triangulation:
    points: Annotated[Ints, "for each vertex, the first of the zone's points that is there"]
    final: Annotated[Ints, "triangles whose circumdisc is inside the zone, anticlockwise"]
    provisional: Annotated[Ints, "the zone's other Delaunay triangles, which the seam replaces"]
    border: Annotated[Border, "what the seam needs"]


@dataclass(frozen=True)
class Seam:
    complex: Annotated[Complex, "the border points, and every triangle that is final in no zone"]
    xy: Annotated[Floats, "the coordinates of each vertex"]
    home: Annotated[Ints, "the zone whose box holds each vertex"]
    home_vertex: Annotated[Ints, "its number in that zone's triangulation"]
    zones: Annotated[Family, "the part of the seam in each zone's complex"]
    pairs: Annotated[Family, "double intersections: the edges of the nerve"]
    triples: Annotated[Family, "triple intersections: the triangles of the nerve"]


@dataclass(frozen=True)
class ZoneCover:
    complex: Annotated[Complex, "the closed star of the zone's vertices, which come first"]
    guest_home: Annotated[Ints, "the zone of each vertex that is not this zone's own"]
    guest_xy: Annotated[Floats, "the coordinates of those vertices"]
    pairs: Annotated[Family, "its intersections with one other zone"]
    triples: Annotated[Family, "its intersections with two other zones"]

    @property
    def own_vertices(self) -> int:
        return len(self.complex.rows) - len(self.guest_home)


@dataclass(frozen=True)
class Homology:
    """Barcode bases. Empty bars stay, since the simplices that they name tie zones together."""

    zones: Annotated[Ints, "the zones that meet in each piece"]
    H0: Annotated[Bars, "a generator for each vertex: the vertex plus its parent"]
    H0_piece: Annotated[Ints, "the piece that each H0 generator belongs to"]
    parent: Annotated[Ints, "the H0 generator of each vertex's parent; -1 if it has none"]
    in_zone: Annotated[Ints, "the zone's own H0 generator for the same vertex"]
    H1: Annotated[Bars, "the generators of H1"]
    H1_piece: Annotated[Ints, "the piece that each H1 generator belongs to"]


@dataclass(frozen=True)
class Inclusion:
    H0: Annotated[Matrix, "target generators by source generators"]
    H1: Annotated[Matrix, "target generators by source generators"]


@dataclass(frozen=True)
class Contacts:
    edges: Annotated[Simplices, "edges of the zone's contracted dual graph"]
    ends: Annotated[Ints, "the H1 generators on their two sides; -1 for the outside"]


@dataclass(frozen=True)
class Sent:
    zone: Annotated[Homology, "the zone's generators that another zone may affect"]
    pairs: Annotated[Homology, "all generators of its double intersections"]
    triples: Annotated[Homology, "all generators of its triple intersections"]
    pairs_in_zone: Annotated[Inclusion, "maps from the double intersections into the zone"]
    triples_in_pairs: Annotated[Inclusion, "maps from triple into double intersections"]
    closing: Annotated[Matrix, "zone H1 by pair H0: the cycle that each one's edge closes"]
    merging_zones: Annotated[Ints, "the zones of the ends of each zone H0 generator's edge"]
    contacts: Annotated[Contacts, "how the holes of the sent generators meet"]


@dataclass(frozen=True)
class Withheld:
    H0: Annotated[Bars, "H0 bars that are bars of the whole cloud, in standard order"]
    H1: Annotated[Bars, "H1 bars that are bars of the whole cloud, in standard order"]


@dataclass(frozen=True)
class FirstPage:
    sent: Annotated[Sent, "the optimised entries, which go on to the second page"]
    withheld: Annotated[Withheld, "the rest of the zone's barcode, kept for the last stage"]
    distinct_points: Annotated[int, "the zone's own points, once duplicates are merged"]


@dataclass(frozen=True)
class Row0:
    E2_0_0: Annotated[Bars, "the cokernel of d1 on the sent generators: bars of H0"]
    E2_0_0_zones: Annotated[Matrix, "zones by those bars: where the ends of the merging edge lie"]
    E2_1_0: Annotated[Bars, "the whole term: cycles that no single zone holds"]
    basis: Annotated[Presentation, "E2[1,0] as cycles of d1 modulo reduced relations"]
    kernel: Annotated[Simplices, "when each class in the kernel of d1[2,0] is born"]
    chains: Annotated[Matrix, "relations, then kernel classes, by every zone's pair H0 edges"]
    first_chain: Annotated[Ints, "where each zone's columns of the chains start"]


@dataclass(frozen=True)
class Row1:
    E2_0_1: Annotated[Bars, "the cokernel of d1 on the sent generators"]
    basis: Annotated[Presentation, "E2[0,1] as sent generators modulo deaths and the image of d1"]
    place: Annotated[Ints, "for the sent H1 generators, zone by zone, their row in the basis"]


@dataclass(frozen=True)
class Lifts:
    chains: Annotated[Ints, "the chains of the second page that have a class in this zone"]
    coordinates: Annotated[Matrix, "the zone's sent H1 generators by those chains"]


@dataclass(frozen=True)
class Extension:
    matrix: Annotated[Matrix, "generators of E2[0,1] by deaths in E2[1,0], before they cancel"]
    d2: Annotated[Matrix, "generators of E2[0,1] by classes in the kernel of d1[2,0]"]
    collapsed: Annotated[bool, "whether d2 is zero modulo the relations of E2[0,1]"]
    quotient: Annotated[Presentation, "H1 of the whole cloud, on the sent generators"]
    H1: Annotated[Bars, "the bars of the quotient"]
    H1_zones: Annotated[Matrix, "zones by those bars: the one it lives in, or all that it joins"]
