"""The table of holes in a cloud's report, and what its columns mean."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from alphaquilt.artifacts.derived import Contents, Holes, ring_diameters
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.answer import Answer
from alphaquilt.report.hole_plots import LINKED
from alphaquilt.report.markup import Cell, aside, count, measured, table, tag
from alphaquilt.report.words import p_value, shortened, squared

_TYPES_NAMED = 2
_STATISTICS = {
    "ratio": "of such a ratio",
    "radius": "so wide",
    "lifespan": "so long-lived",
    "others": "with so many others",
}


def hole_table(answer: Answer) -> Iterator[str]:
    holes, unit = answer.holes, answer.unit
    if not len(holes.bar):
        return
    columns = _columns(answer)
    rows = list(zip(*columns.values(), strict=True))
    yield table(list(columns), rows, range(len(rows)))
    some = f"These are the first {LINKED:,} of {len(holes.bar):,}. The rest are plain dots. "
    yield aside(
        some * (len(holes.bar) > LINKED),
        "The listed holes are in holes.csv, and their outlines in holes.geojson. "
        * isinstance(holes, Holes),
        "One gap can have several holes, which are then parts of the widest. "
        * ("Part of" in columns),
        "All that they hold is in contents.csv. " * answer.question.has_types,
        "The files keep the unit of the coordinates. " * (unit.factor != 1),
        "The setting unit names the unit, as in unit=µm. " * (not unit.name),
        tag(
            "span",
            "Point at a hole to mark it everywhere, and click it to zoom the map to it. "
            "In a plot, the wheel zooms and a drag moves the view.",
            class_="scripted",
        ),
    )
    yield tag(
        "p",
        "Picture a disc growing around every point. A hole is born when the discs close a "
        "ring, and dies when they fill it. Its radius is theirs at its death: that of the "
        "largest empty disc in it. Its ratio is that radius over the one at its birth.",
    )
    yield tag("p", _meaning(answer))


def _columns(answer: Answer) -> dict[str, Sequence[str | Cell]]:
    holes, unit = answer.holes, answer.unit
    ranks = range(min(len(holes.bar), LINKED))
    is_tested = not answer.question.is_census

    def cells(values: Floats, power: int = 1) -> list[str | Cell]:
        return list(map(measured, values[:LINKED] * unit.factor**power))

    columns: dict[str, Sequence[str | Cell]] = {"Hole": [count(rank + 1) for rank in ranks]}
    if is_tested:
        columns["Stands out"] = ["yes" if rank < holes.standing_out else "no" for rank in ranks]
    if isinstance(holes, Holes) and holes.part_of is not None and (holes.part_of >= 0).any():
        columns["Part of"] = [count(r + 1) if r >= 0 else "" for r in holes.part_of[:LINKED]]
    columns[f"Radius ({unit.label})"] = cells(holes.death_radius)
    if isinstance(holes, Holes) and holes.diameter is not None and len(ring_diameters(holes)):
        columns["Ring's diameter"] = cells(holes.diameter)
    if holes.others is not None:
        columns["Others"] = list(map(count, holes.others[:LINKED].tolist()))
    if holes.rank == "lifespan":
        columns["Lifespan"] = cells(holes.death_radius - holes.birth_radius)
    columns["Ratio"] = cells(holes.ratio, 0)
    if is_tested:
        columns["p"] = [Cell(p_value(p), p) for p in holes.p_value[:LINKED]]
    if isinstance(holes, Holes):
        if holes.contents:
            held = _held(holes.contents)
            columns["Its outline holds"] = [held.get(bar, "") for bar in holes.bar[:LINKED]]
        columns |= answer.centres(LINKED)
        columns[f"Area ({squared(unit.label)})"] = cells(holes.area, 2)
        columns["Perimeter"] = cells(holes.perimeter)
    columns["Birth radius"] = cells(holes.birth_radius)
    columns["Bar"] = [Cell(str(bar), bar) for bar in holes.bar[:LINKED]]
    return columns


def _held(contents: Contents) -> dict[int, str]:
    types = defaultdict(list)
    for bar, name, number in contents.rows():
        types[bar].append((shortened(name or "no type"), number))

    def words(found: list[tuple[str, int]]) -> str:
        rest = sum(number for _, number in found[_TYPES_NAMED:])
        named = ", ".join(f"{number:,} {name}" for name, number in found[:_TYPES_NAMED])
        return named + f", {rest:,} more" * bool(rest)

    return {bar: words(found) for bar, found in types.items()}


def _meaning(answer: Answer) -> str:
    holes = answer.holes
    if answer.question.is_census:
        return (
            f"This is a census, with the {answer.foremost_is} holes first: it does not say "
            "whether any is more than chance. A lifespan is the death radius less the birth "
            "radius. A ring is a circle of points around a hole that stands clear of those "
            "outside it. It is counted once, though it may enclose several holes, and its "
            "diameter runs through the middle of its points."
        )
    draws = f" It comes from {holes.draws:,} draws, so it is at least 1/{holes.draws + 1:,}."
    if answer.question.has_types:
        return (
            "A hole's others are the points of other types in that disc. p is the chance that a "
            f"hole {_STATISTICS[holes.rank]} appears anywhere when the types are shuffled among "
            f"the same points, and a hole stands out if p is at most 0.05.{draws} A tear or a "
            "vessel is a hole in every shuffle, so it does not stand out. A type that gathers in "
            "some places is thereby missing from others, and that does."
        )
    alike = ", with their strays removed alike," * bool(holes.draws)
    return (
        f"p is the chance that as many independent points{alike} would have a hole of such a "
        f"ratio anywhere, and a hole stands out if p is at most 0.05.{draws * bool(alike)} That "
        "does not say why it is there. Clustered or blinking points, and gaps in the sampled "
        "area, also make holes that stand out. Cells that cannot overlap leave few gaps, so p is "
        "too cautious there."
    )
