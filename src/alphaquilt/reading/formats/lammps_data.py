"""LAMMPS data files: a header, and sections of which Atoms has a row for each.

ASE knows too few styles of atom, and not that of spheres.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from alphaquilt.reading.boxes import Box, Boxes
from alphaquilt.reading.faults import damaged, excerpt, fault, library, no_points
from alphaquilt.reading.formats.batches import space_heading
from alphaquilt.reading.options import NUMBER, Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Labels, Request, Table, decode
from alphaquilt.reading.text.blocks import read_blocks
from alphaquilt.reading.text.counted import bare_blocks, counted_rows

_STYLES = {
    "atomic": "id type x y z",
    "charge": "id type q x y z",
    **dict.fromkeys(("angle", "bond", "molecular"), "id molecule type x y z"),
    "full": "id molecule type q x y z",
    "sphere": "id type diameter density x y z",
    "ellipsoid": "id type ellipsoid density x y z",
    "dipole": "id type q x y z mux muy muz",
    "hybrid": "id type x y z",
}
# Near enough for a rounded mass, and too near for CH2 to pass for nitrogen.
_MASS_TOLERANCE = 0.007


def read_data(stream: Stream, options: Options) -> Table:
    header, masses, style, first_line = _above_atoms(stream)
    if not (stated := re.search(r"^(\d{1,18}) atoms$", header, re.M)) or not int(stated[1]):
        raise no_points(stream)
    row = next(
        (text for block in bare_blocks(stream, first_line) for _, text in block.lines()), b""
    )
    names = _names(stream, options.dataset or style, row.count(b" ") + 1, first_line)
    box, kind, width = _box(stream, header), names.index("type"), len(names)
    size = [names.index("diameter")] if "diameter" in names else []
    stored = Table(
        stream, space_heading(stream, names, in_space="a LAMMPS data file"), lambda _: iter(())
    )

    def read(request: Request) -> Iterator[Batch]:
        asked = request.positions
        needed = request.stored(width, size * (width + 1 in asked), [kind] * (width in asked))
        elements = _elements(stream, masses) if width in asked else {}
        for batch in counted_rows(
            stored, stream, needed, first_line, int(stated[1]), next_part=rb"[A-Z]"
        ):
            if width in asked:
                codes, types = batch.texts[kind]
                batch = batch.joined(
                    request, {width: Labels(codes, [elements.get(t, "") for t in types])}
                )
            if width + 1 in asked:
                batch = batch.joined(request, {width + 1: batch.numbers[size[0]] / 2})
            yield replace(batch, boxes=Boxes(np.zeros(len(batch), np.int32), [box]))

    heading = replace(stored.heading.widened(["element", *["radius"] * len(size)]), text={width})
    return replace(stored, heading=heading, read=read, length=int(stated[1]))


def _above_atoms(stream: Stream) -> tuple[str, dict[str, float], str, int]:
    """The header, each type's mass, the style that is named beside Atoms, and the next line."""
    header, masses, section = "", dict[str, float](), ""
    for block in read_blocks(stream, 2):
        for number, raw in block.lines():
            text, _, remark = decode(raw).partition("#")
            words = text.split()
            if words == ["Atoms"]:
                return header, masses, re.split(r"[\s/]", remark.strip())[0], number + 1
            if words and words[0][0].isalpha() and not NUMBER.fullmatch(words[-1]):
                section = " ".join(words)
            elif not section:
                header += " ".join(words) + "\n"
            elif section == "Masses" and len(words) == 2 and NUMBER.fullmatch(words[1]):
                masses[words[0]] = float(words[1])
    raise damaged(stream, "LAMMPS data file", "it has no section Atoms")


def _names(name: object, style: str, width: int, line: int) -> list[str]:
    """Three more numbers on each row count the times that the atom has crossed the box."""
    fits = {k: v.split() for k, v in _STYLES.items() if width - len(v.split()) in (0, 3)}
    if style == "hybrid" and width >= 5:
        return [*_STYLES[style].split(), *(f"column {i}" for i in range(5, width))]
    # Most styles of one width have their positions in one place, but not their types.
    if style not in _STYLES and width in (5, 8):
        style = "atomic"
    if style not in fits:
        problem = f"the style {excerpt(style)} does not tell what an atom's {width} numbers are"
        raise fault(
            name,
            f"{problem}. Set dataset to their style, one of {', '.join(fits or _STYLES)}.",
            line - 1,
        )
    return [*fits[style], "ix", "iy", "iz"][:width]


def _box(name: object, header: str) -> Box:
    """The file does not say which walls are periodic, so all are taken to be."""

    def numbers(keyword: str, count: int) -> list[float]:
        found = re.search(rf"^(.*) {keyword}$", header, re.M)
        words = found[1].split() if found else ["0"] * count
        if len(words) != count or not all(map(NUMBER.fullmatch, words)):
            raise damaged(name, "header", f"{keyword} has no {count} numbers")
        return list(map(float, words))

    if " avec\n" in header:
        return Box.of([numbers(f"{v}vec", 3) for v in "abc"], numbers("abc origin", 3))
    (x0, x1), (y0, y1), (z0, z1) = (numbers(f"{a}lo {a}hi", 2) for a in "xyz")
    xy, xz, yz = numbers("xy xz yz", 3)
    return Box.of([(x1 - x0, 0, 0), (xy, y1 - y0, 0), (xz, yz, z1 - z0)], (x0, y0, z0))


def _elements(name: object, masses: dict[str, float]) -> dict[str, str]:
    """Of the types whose mass is an element's."""
    gemmi = library("gemmi", "structures", f"{name}: telling elements by their masses")
    known = list(map(gemmi.Element, range(1, 93)))
    return {
        kind: element.name
        for kind, mass in masses.items()
        for element in known
        if abs(element.weight - mass) < _MASS_TOLERANCE
    }
