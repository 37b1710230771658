"""LAMMPS data files: a header, and sections of which Atoms has a row for each.

ASE knows too few styles of atom, and not that of spheres.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from alphaquilt.reading.boxes import Box, Boxes
from alphaquilt.reading.faults import damaged, excerpt, fault, no_points
from alphaquilt.reading.formats.batches import space_heading
from alphaquilt.reading.options import NUMBER, Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Column, Labels, Request, Table, decode
from alphaquilt.reading.text.blocks import read_blocks
from alphaquilt.reading.text.counted import bare_blocks, counted_rows

_STYLES = {
    "atomic": "id type x y z",
    "charge": "id type q x y z",
    **dict.fromkeys(("angle", "bond", "molecular"), "id molecule type x y z"),
    **dict.fromkeys(("full", "amoeba"), "id molecule type q x y z"),
    "sphere": "id type diameter density x y z",
    "ellipsoid": "id type ellipsoid density x y z",
    "dipole": "id type q x y z mux muy muz",
    "body": "id type body mass x y z",
    "bpm/sphere": "id molecule type diameter density x y z",
    "dielectric": "id molecule type q x y z mux muy muz area ed em epsilon curvature",
    "dpd": "id type theta x y z",
    "edpd": "id type temperature cv x y z",
    "electron": "id type q spin eradius x y z",
    "line": "id molecule type line density x y z",
    "mdpd": "id type rho x y z",
    "peri": "id type volume density x y z",
    "rheo": "id type status rho x y z",
    "rheo/thermal": "id type status rho energy x y z",
    "smd": "id type molecule volume mass kradius cradius x0 y0 z0 x y z",
    "sph": "id type rho esph cv x y z",
    "spin": "id type x y z spx spy spz sp",
    "template": "id molecule template template_atom type x y z",
    "tri": "id molecule type triangle density x y z",
    "wavepacket": "id type q spin eradius etag cs_re cs_im x y z",
}
# These go on with any number of columns after id, type, x, y and z.
_OPEN_STYLES = ("hybrid", "tdpd", "oxdna", "apip")
# Tables of masses differ more for heavy elements. CH2 must not pass for nitrogen.
_LIGHT, _LIGHT_TOLERANCE, _HEAVY_TOLERANCE = 40, 0.007, 0.035
_ROWS_SEEN = 1000


class _Top(NamedTuple):
    """What stands above the atoms. A type is keyed by its number or its label, as it is there."""

    header: str
    # With the remark beside each.
    masses: dict[str, tuple[float, str]]
    labels: dict[str, str]
    style: str
    first_line: int


def read_data(stream: Stream, options: Options) -> Table:
    header, masses, labels, style, first_line = _above_atoms(stream)
    if not (stated := re.search(r"^(\d{1,18}) atoms$", header, re.M)) or not int(stated[1]):
        raise no_points(stream)
    lines = (text for block in bare_blocks(stream, first_line) for _, text in block.lines())
    rows = [text.split() for text in islice(lines, min(int(stated[1]), _ROWS_SEEN))]
    style = options.dataset or style
    if style not in (*_STYLES, *_OPEN_STYLES) and not options.dataset:
        style = _usual_style(header, bool(masses), rows) or style
    names = _names(stream, style, rows or [[]], first_line)
    box, kind, width = _box(stream, header), names.index("type"), len(names)
    size = [names.index("diameter")] if "diameter" in names else []
    stored = Table(stream, space_heading(stream, names, point_kind="atoms"), lambda _: iter(()))
    added = ["element", *(["radius"] if size else ()), *(["name"] if labels else ())]
    by_type = {width + added.index(key) for key in added if key != "radius"}

    def read(request: Request) -> Iterator[Batch]:
        asked = [i for i in request.positions if i >= width]
        needed = request.stored(width, size if asked else (), [kind] if asked else ())
        elements = _elements(masses, labels) if width in asked else {}

        def column(batch: Batch, key: str) -> Column:
            if key == "radius":
                return batch.numbers[size[0]] / 2
            codes, types = batch.texts[kind]
            named = [labels.get(text, text) for text in types]
            return Labels(codes, named if key == "name" else [elements.get(t, "") for t in named])

        for batch in counted_rows(
            stored, stream, needed, first_line, int(stated[1]), next_part=rb"[A-Z]"
        ):
            batch = batch.joined(request, {i: column(batch, added[i - width]) for i in asked})
            yield replace(batch, boxes=Boxes(np.zeros(len(batch), np.int32), [box]))

    heading = replace(stored.heading.widened(added), text=by_type)
    return replace(stored, heading=heading, read=read, length=int(stated[1]))


def _above_atoms(stream: Stream) -> _Top:
    header, section = "", ""
    masses, labels = dict[str, tuple[float, str]](), dict[str, str]()
    for block in read_blocks(stream, 2):
        for number, raw in block.lines():
            text, _, remark = decode(raw).partition("#")
            words, remark = text.split(), next(iter(remark.split()), "")
            if words == ["Atoms"]:
                # An accelerator adds its suffix to the style.
                style = re.sub("/(?:kk|omp|gpu|intel).*", "", remark)
                return _Top(header, masses, labels, style, number + 1)
            if words and words[0][0].isalpha() and not NUMBER.fullmatch(words[-1]):
                section = " ".join(words)
            elif not section:
                header += " ".join(words) + "\n"
            elif section == "Masses" and len(words) == 2 and NUMBER.fullmatch(words[1]):
                masses[words[0]] = float(words[1]), remark
            elif section == "Atom Type Labels" and len(words) == 2:
                labels[words[0]] = words[1]
    raise damaged(stream, "LAMMPS data file", "it has no section Atoms")


def _fitting(rows: list[list[bytes]]) -> dict[str, list[str]]:
    """Three more whole numbers on each row count the times that the atom has crossed the box."""
    width = len(rows[0])
    crossed = all(re.fullmatch(rb"[-+]?\d+", cell) for row in rows for cell in row[width - 3 :])
    spare = (0, 3) if crossed else (0,)
    return {k: v.split() for k, v in _STYLES.items() if width - len(v.split()) in spare}


def _usual_style(header: str, has_masses: bool, rows: list[list[bytes]]) -> str:
    """For a file that names none: the first that has one of the header's types in each row.

    Spheres and their kin have neither a table of masses nor bonds.
    """
    fits = _fitting(rows) if rows else {}
    if "atomic" in fits:
        return "atomic"
    types = re.search(r"^(\d{1,9}) atom types$", header, re.M)
    if not types or not (has_masses or re.search(r"^[1-9]\d* bonds$", header, re.M)):
        return ""
    for style in filter(fits.__contains__, ("full", "molecular", "charge")):
        cells = {cell for row in rows for cell in row[fits[style].index("type") :][:1]}
        if all(re.fullmatch(rb"[1-9]\d{0,8}", c) and int(c) <= int(types[1]) for c in cells):
            return style
    return ""


def _names(name: object, style: str, rows: list[list[bytes]], line: int) -> list[str]:
    width, fits = len(rows[0]), _fitting(rows)
    if style in _OPEN_STYLES and width >= 5:
        return [*_STYLES["atomic"].split(), *(f"column {i}" for i in range(5, width))]
    if style not in fits:
        problem = f"the style {excerpt(style)} does not tell" if style else "it does not say"
        remedy = f"Set dataset to their style, one of {', '.join(fits or _STYLES)}"
        raise fault(name, f"{problem} what an atom's {width} numbers are. {remedy}.", line - 1)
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


def _elements(masses: dict[str, tuple[float, str]], labels: dict[str, str]) -> dict[str, str]:
    """By label, or else number: of the types whose mass is an element's, or near the one named."""
    import gemmi

    weights = {e.name: e.weight for e in map(gemmi.Element, range(1, 99))}
    elements = {label: label for label in labels.values() if label in weights and not masses}
    for kind, (mass, remark) in masses.items():
        label, tolerance = (
            labels.get(kind, kind),
            _LIGHT_TOLERANCE if mass < _LIGHT else _HEAVY_TOLERANCE,
        )
        found = [key for key in (remark, label) if abs(weights.get(key, np.inf) - mass) < 0.5]
        found += [key for key, weight in weights.items() if abs(weight - mass) < tolerance]
        elements[label] = next(iter(found), "")
    return elements
