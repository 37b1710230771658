"""LAMMPS dumps, XYZ, and scans in PTS. Their rows go through the parser of text, many at a time."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import reduce

import numpy as np

from alphaquilt.reading.arrays import MAX_COLUMNS
from alphaquilt.reading.boxes import Box, Boxes, box_of
from alphaquilt.reading.faults import damaged, listing, no_points
from alphaquilt.reading.formats.frames import Cut, Frame, Head, Runs, atom_blocks, excuse
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Column, Heading, Labels, Request, Table, decode
from alphaquilt.reading.text.blocks import Block
from alphaquilt.reading.text.parser import BlockParser

_MOST_HEAD_LINES = 20
_LAMMPS = re.compile(
    r"ITEM: TIMESTEP\n(\d+).*ITEM: NUMBER OF ATOMS\n(\d+)\n"
    r"(?:ITEM: BOX BOUNDS([^\n]*)\n([^\n]*\n[^\n]*\n[^\n]*))?.*ITEM: ATOMS ([^\n]+)",
    re.S,
)
_KEY = re.compile(r"""(?:^|\s)(\w+) ?= ?("[^"]*"|'[^']*'|\{[^}]*\}|\[[-+\w., \[\]]*\]|\S+)""")


def read_lammps(stream: Stream, options: Options) -> Table:
    return _Trajectory(stream, _lammps_head, "timestep", options).table


def read_xyz(stream: Stream, options: Options) -> Table:
    table = _Trajectory(stream, _xyz_head, "frame", options).table
    names = table.heading.names or ()
    key = next((key for key in ("element", "species", "Z") if key in names), None)
    return _with_elements(table, names.index(key)) if key else table


def _with_elements(table: Table, labels: int) -> Table:
    """`element` has the symbol that a label such as C12 or 6 stands for, and `name` the label."""
    stored = list(table.heading.names or ())
    added = [key for key in ("element", "name") if key not in stored]
    element, width = [*stored, *added].index("element"), len(stored)

    def read(request: Request) -> Iterator[Batch]:
        from alphaquilt.reading.formats.structures.elements import listed_elements

        made = [i for i in request.positions if i >= width or i == element]
        known: dict[str, str] = {}
        for batch in table.read(request.stored(width, texts=[labels] if made else ())):
            if made:
                codes, texts = column = batch.texts[labels]
                if not known.keys() >= {*texts}:
                    known = listed_elements({*known, *texts}, stored[labels] == "Z") | known
                symbols = Labels(codes, [known[text] for text in texts])
                batch = batch.joined(
                    request, {i: symbols if i == element else column for i in made}
                )
            yield batch

    heading = table.heading.widened(added)
    text = {*heading.text, *range(width, heading.width)}
    return replace(table, heading=replace(heading, text=text), read=read)


def read_pts(stream: Stream, options: Options) -> Table:
    table = _Trajectory(stream, _pts_head, "scan", options, ("x", "y", "z")).table
    heading = replace(table.heading, axes=(0, 1, 2), point_kind="")
    return replace(table, heading=heading)


def _pts_head(lines: list[str]) -> Frame:
    if not lines[0].isdecimal():
        raise ValueError
    return Frame(int(lines[0]))


def _lammps_head(lines: list[str]) -> Frame | None:
    if not lines[0].startswith("ITEM: ") or len(lines) > _MOST_HEAD_LINES:
        raise ValueError
    if not lines[-1].startswith("ITEM: ATOMS"):
        return None
    if not (match := _LAMMPS.search("\n".join(lines))):
        raise ValueError
    frame = Frame(int(match[2]), match[1], tuple(match[5].split()))
    if not match[4]:
        return frame
    cell = _lammps_cell([[*map(float, line.split())] for line in match[4].split("\n")], match[3])
    walls = re.findall(r"\b[pfsm]{2}\b", match[3]) or ["pp"] * 3
    return replace(frame, cell=cell, box=Box.of(*cell, [wall == "pp" for wall in walls]))


def _lammps_cell(rows: list[list[float]], kind: str) -> Box:
    if "abc" in kind:
        # Each line has a vector, and one coordinate of the origin.
        numbers = np.reshape(rows, (3, 4))
        return Box.of(numbers[:, :3], numbers[:, 3])
    # The bounds of a sheared box take in its tilts, which are the third number of each line.
    (x0, x1, xy), (y0, y1, xz), (z0, z1, yz) = ([*row, 0][:3] for row in rows)
    x0, x1 = x0 - min(0, xy, xz, xy + xz), x1 - max(0, xy, xz, xy + xz)
    y0, y1 = y0 - min(0, yz), y1 - max(0, yz)
    return Box(((x1 - x0, 0, 0), (xy, y1 - y0, 0), (xz, yz, z1 - z0)), (x0, y0, z0))


def _xyz_head(lines: list[str]) -> Frame | None:
    if not lines[0].isdecimal():
        raise ValueError
    if len(lines) < 2:
        return None
    stated = {key.lower(): value.strip("\"'{}") for key, value in _KEY.findall(lines[1])}
    # Extended XYZ names its columns, as Properties=species:S:1:pos:R:3.
    names: list[str] = []
    for name, count in re.findall(r"([^:]+):\w:(\d+)", stated.get("properties", "")):
        many = [f"{name}_{i}" for i in range(min(int(count), MAX_COLUMNS - len(names)))]
        is_place = name.lower() in ("pos", "positions")
        names += [*"xyz"[: len(many)], *many[3:]] if is_place else many if len(many) > 1 else [name]
    lattice, origin, walls = (
        re.findall(r"[^\s,\[\]]+", stated.get(key, "")) for key in ("lattice", "origin", "pbc")
    )
    if len(lattice) not in (3, 9):
        return Frame(int(lines[0]), None, tuple(names))
    periodic = [wall[0] in "Tt1" for wall in walls] or True
    box = Box.of(box_of([*map(float, lattice)]).vectors, np.array(origin or 0, float), periodic)
    return Frame(int(lines[0]), None, tuple(names), box)


class _Trajectory:
    """The columns are the first frame's; the frame's label; and x, y, z made from fractions."""

    def __init__(
        self,
        stream: Stream,
        head: Head,
        frame_name: str,
        options: Options,
        unnamed: tuple[str, ...] = ("element", *"xyz"),
    ):
        self._stream, self._head, self._options = stream, head, options
        try:
            block, runs = next(atom_blocks(stream, head))
        except StopIteration:
            raise no_points(stream) from None
        except Cut:
            raise damaged(stream, "first frame", "it ends before its last atom") from None
        first, cells = runs[0][0], decode(next(block.lines())[1]).count(" ") + 1
        plain = (*unnamed, *(f"column {i}" for i in range(len(unnamed), cells)))[:cells]
        self._names = names = first.names or plain
        ends = [end for end in ("", "u", "s", "su") if {f"x{end}", f"y{end}"} <= {*names}]
        fractions = ends and "s" in ends[0] and first.cell
        scaled = [axis + ends[0] for axis in "xyz"] if fractions else []
        self._scaled = [names.index(name) for name in scaled if name in names]
        every = [*names, frame_name, *"xyz"[: len(self._scaled)]]
        boxed = {
            i: "xyz".index(name[0]) for i, name in enumerate(every) if re.fullmatch("[xyz]u?", name)
        }
        heading = Heading(
            len(every), every, {len(names)}, boxed=boxed, frames=frame_name, point_kind="atoms"
        )
        self.table = Table(stream, heading, self._read)

    def _read(self, request: Request) -> Iterator[Batch]:
        width = len(self._names)
        made = max(request.positions) > width
        stored = request.stored(width, self._scaled * made)
        parser = BlockParser(replace(self.table, heading=Heading(width, self._names)), " ", stored)
        self.table.notes.extend(self._remarks(request.numbers[0] if request.numbers else width))
        try:
            for block, runs in atom_blocks(self._stream, self._head):
                names = runs[0][0].names or self._names
                same = names == self._names
                batch = parser.parse(block) if same else self._parse_other(block, names, stored)
                if len(batch) != sum(count for _, count in runs):
                    raise damaged(
                        self._stream, "frame", f"an atom from line {block.first_line} on is blank"
                    )
                yield self._batch(batch, runs, request, made)
        except Cut as cut:
            excuse(self.table, width, self._options, cut)

    def _remarks(self, x: int) -> Iterator[str]:
        made = x > len(self._names)
        name = self.table.heading.name(self._scaled[x - len(self._names) - 1] if made else x)
        if made:
            yield f"Scaled {listing([self._names[i] for i in self._scaled])} by the box."
        elif re.fullmatch("[xyz]su?", name):
            yield f"{name} is a fraction of the box, not a length."

    def _parse_other(self, block: Block, names: tuple[str, ...], request: Request) -> Batch:
        """A later frame may have other columns. One that it lacks is empty."""
        places = {i: names.index(name) for i, name in enumerate(self._names) if name in names}
        numbers, spare, texts = (
            tuple(places[i] for i in part if i in places)
            for part in (request.numbers, request.spare, request.texts)
        )
        table = replace(self.table, heading=Heading(len(names), names))
        # Some column must be read, for the number of rows.
        batch = BlockParser(table, " ", Request(numbers, spare, texts or (0,))).parse(block)
        found = Batch(
            {i: batch.numbers[at] for i, at in places.items() if at in batch.numbers},
            {i: batch.texts[at] for i, at in places.items() if at in batch.texts},
            batch.line,
        )
        empty = Labels(np.zeros(len(batch), np.int32), [""])
        return found.joined(request, {i: empty for i in request.positions if i not in places})

    def _batch(self, batch: Batch, runs: Runs, request: Request, made: bool) -> Batch:
        frames, counts = zip(*runs, strict=True)
        codes = np.repeat(np.arange(len(frames)), counts)
        columns: list[Column] = [Labels(codes, [frame.label for frame in frames])]
        if made:
            unknown = np.full((4, 3), np.nan)
            cells = np.array(
                [(f.cell.origin, *f.cell.vectors) if f.cell else unknown for f in frames]
            )
            fractions = [np.ones(len(codes)), *(batch.numbers[i] for i in self._scaled)]
            with np.errstate(all="ignore"):
                columns += [
                    reduce(np.add, map(np.multiply, steps[:, codes], fractions))
                    for steps in cells.T[: len(self._scaled)]
                ]
            batch = replace(batch, cell=None)
        batch = replace(batch, boxes=Boxes(codes, [frame.box for frame in frames]))
        return batch.joined(request, dict(enumerate(columns, len(self._names))))
