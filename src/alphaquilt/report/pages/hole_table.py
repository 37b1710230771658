"""The table of holes in a cloud's report, and what its columns mean."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from alphaquilt.analysis.barcode.candidates import WIDEST
from alphaquilt.artifacts.derived import Contents, Holes, Located, Voids, outer, ring_diameters
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.text.answer import LINKED, Answer
from alphaquilt.report.text.markup import Cell, Markup, aside, count, measured, table, tag
from alphaquilt.report.text.words import p_value, raised, shortened

_TYPES_NAMED, _ROWS_NAMED = 2, 8
_FILES = {
    "hole": "holes.csv, and their outlines in holes.geojson",
    "ring": "holes.csv, and their loops in rings.vtp",
    "void": "voids.csv, and their surfaces in voids.vtp",
}
_PICTURES = {
    "hole": "Picture a disc growing around every point. A hole is born when the discs close a "
    "ring, and dies when they fill it.",
    "ring": "A ring is born when the balls close a loop, and dies when they shut its opening. Only "
    "independent rings count: a cage's last window is none, since closing it makes the void.",
    "void": "Picture a ball growing around every point. A void is born when the balls close it "
    "off, and dies when they fill it.",
}
_LARGEST = {
    "hole": "empty disc in it",
    "ring": "ball that fits through",
    "void": "empty ball in it",
}
_PLAIN = (
    " Its radius is theirs at its death: that of the largest {}. Its ratio is that over the one at "
    "its birth."
)
_WEIGHTED = (
    " Its clearance is the radius of the largest {}. Its radius is no distance: at its death, a "
    "point of radius r has grown to √(r² + radius²)."
)
_WIDEST = " In a box the widest ends no bar, and is born when it is cut off from its own images."


def hole_table(answer: Answer, beneath: Iterable[str] = ()) -> Iterator[str]:
    holes, unit, noun = answer.holes, answer.unit, answer.noun
    if not len(holes.bar):
        return
    columns = _columns(answer)
    rows = list(zip(*columns.values(), strict=True))
    yield table(list(columns), rows, range(answer.first_link, answer.first_link + len(rows)))
    yield from beneath
    some = f"These are the first {LINKED:,} of {len(holes.bar):,}. The rest are plain dots. "
    usual = "Å" if answer.run.partition.point_kind == "atoms" else "µm"
    notes = {
        some: len(holes.bar) > LINKED,
        f"The listed {noun}s are in {_FILES[noun]}. ": isinstance(holes, Located),
        f"One gap can have several {noun}s, which are then parts of one. ": "Part of" in columns,
        "All that they hold is in contents.csv. ": answer.criteria.has_types and noun != "ring",
        "Input rows count from 0, and a header is not a row. ": "Input rows" in columns,
        "The files keep the unit of the coordinates. ": unit.factor != 1,
        f"The setting unit names the unit, as in unit={usual}. ": not unit.name,
    }
    yield aside(
        *(note for note, applies in notes.items() if applies),
        tag(
            "span",
            f"Point at a {noun} to mark it everywhere, and click it to zoom the map to it. "
            "In a plot, the wheel zooms. In a map, a drag moves the view.",
            class_="scripted",
        ),
    )
    widest = _WIDEST if WIDEST in holes.bar else ""
    sizes = (_WEIGHTED if holes.is_weighted else _PLAIN).format(_LARGEST[noun])
    yield tag("p", _PICTURES[noun], sizes, widest)
    yield tag("p", answer.meaning())


def _columns(answer: Answer) -> dict[str, Sequence[str | Cell]]:
    holes, unit = answer.holes, answer.unit
    ranks = range(min(len(holes.bar), LINKED))
    is_tested = answer.is_tested

    def cells(values: Floats, power: int = 1) -> list[str | Cell]:
        return list(map(measured, values[:LINKED] * unit.factor**power))

    columns: dict[str, Sequence[str | Cell]] = {
        answer.noun.title(): [count(rank + 1) for rank in ranks]
    }
    if is_tested:
        columns[answer.stands.capitalize()] = [
            "yes" if rank < holes.standing_out else "no" for rank in ranks
        ]
    if isinstance(holes, Located) and holes.part_of is not None and not outer(holes).all():
        columns["Part of"] = [count(r + 1) if r >= 0 else "" for r in holes.part_of[:LINKED]]
    if isinstance(holes, Located) and holes.clearance is not None:
        columns[f"Clearance ({unit.label})"] = cells(holes.clearance)
    columns[f"Radius ({unit.label})"] = cells(holes.death_radius)
    if isinstance(holes, Located) and (linings := holes.linings):
        columns["Lining"] = linings[:LINKED]
    if isinstance(holes, Holes) and holes.diameter is not None and len(ring_diameters(holes)):
        columns["Ring's diameter"] = cells(holes.diameter)
    if holes.others is not None:
        columns["Others"] = list(map(count, holes.others[:LINKED].tolist()))
    if holes.rank == "lifespan":
        columns["Lifespan"] = cells(holes.death_radius - holes.birth_radius)
    if not holes.is_weighted:
        columns["Ratio"] = cells(holes.ratio, 0)
    if is_tested:
        columns["p"] = [Cell(p_value(p), p) for p in holes.p_value[:LINKED]]
    if isinstance(holes, Located):
        if holes.contents:
            held = _held(holes.contents)
            columns["Its outline holds" if holes.z is None else "Its ball holds"] = [
                held.get(bar, "") for bar in holes.bar[:LINKED]
            ]
        columns |= answer.centres(LINKED)
        if answer.run.partition.crs:
            for name, values in (("Easting", holes.x), ("Northing", holes.y)):
                columns[f"{name} ({unit.label})"] = cells(values)
        if isinstance(holes, Voids):
            columns[f"Volume ({raised(unit.label, 3)})"] = cells(holes.volume, 3)
        columns[f"Area ({raised(unit.label, 2)})"] = cells(holes.area, 2)
    if isinstance(holes, Holes):
        columns["Perimeter"] = cells(holes.perimeter)
        if holes.points is not None:
            columns["Points on it"] = list(map(count, holes.points[:LINKED].tolist()))
    columns["Birth radius"] = cells(holes.birth_radius)
    columns["Bar"] = [
        Cell("widest" if bar == WIDEST else str(bar), bar) for bar in holes.bar[:LINKED]
    ]
    if isinstance(holes, Voids) and "Lining" not in columns:
        columns["Input rows"] = [_rows(holes.surface(rank).rows) for rank in ranks]
    elif isinstance(holes, Holes) and holes.z is not None:
        columns["Input rows"] = [_rows(holes.loops(rank)[0].rows) for rank in ranks]
    return columns


def _rows(rows: Ints) -> Markup:
    more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
    return tag("span", " ".join(map(str, rows[:_ROWS_NAMED])) + more, class_="rows")


def _held(contents: Contents) -> dict[int, str]:
    types = defaultdict(list)
    for bar, name, number in contents.rows():
        types[bar].append((shortened(name or "no type"), number))

    def words(found: list[tuple[str, int]]) -> str:
        rest = sum(number for _, number in found[_TYPES_NAMED:])
        named = ", ".join(f"{number:,} {name}" for name, number in found[:_TYPES_NAMED])
        return f"{named}, {rest:,} more" if rest else named

    return {bar: words(found) for bar, found in types.items()}
