"""LAMMPS dumps and XYZ files: frames, each some lines of heading and then an atom a line."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from alphaquilt.reading.faults import damaged, excerpt, fault, no_points
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import (
    Batch,
    Heading,
    Labels,
    Request,
    Table,
    as_labels,
    as_numbers,
    decode,
)
from alphaquilt.reading.text.blocks import Block, line_ends, read_blocks
from alphaquilt.reading.text.parser import BlockParser
from alphaquilt.reading.text.tidy import squeeze_spaces

_MOST_HEAD_LINES = 20
_LAMMPS = re.compile(
    r"ITEM: TIMESTEP\n(\d+).*ITEM: NUMBER OF ATOMS\n(\d+)\n"
    r"(?:ITEM: BOX BOUNDS[^\n]*\n([^\n]*\n[^\n]*\n[^\n]*))?.*ITEM: ATOMS ([^\n]+)",
    re.S,
)


@dataclass(frozen=True)
class _Frame:
    atoms: int
    label: str | None
    names: list[str]
    # For x and y: the origin, and the steps that xs, ys and zs are fractions of.
    box: tuple[float, ...] = ()


# A frame, once the lines are all of its heading. It raises ValueError if they are no heading.
_Head = Callable[[list[str]], _Frame | None]


def read_lammps(stream: Stream, options: Options) -> Table:
    return _table(stream, _lammps_head, "timestep")


def read_xyz(stream: Stream, options: Options) -> Table:
    return _table(stream, _xyz_head, "frame")


def _lammps_head(lines: list[str]) -> _Frame | None:
    if not lines[0].startswith("ITEM: ") or len(lines) > _MOST_HEAD_LINES:
        raise ValueError
    if not lines[-1].startswith("ITEM: ATOMS"):
        return None
    if not (match := _LAMMPS.search("\n".join(lines))):
        raise ValueError
    names = match[4].split()
    scaled = {"xs", "ys"} <= {*names} and not {"x", "xu"} & {*names}
    return _Frame(int(match[2]), match[1], names, _box(match[3] or "") if scaled else ())


def _box(bounds: str) -> tuple[float, ...]:
    """The bounds of a sheared box take in its tilts, which are the third number of each line."""
    (x0, x1, xy), (y0, y1, xz), (_, _, yz) = (
        [*map(float, line.split()), 0][:3] for line in bounds.split("\n")
    )
    x0, x1 = x0 - min(0, xy, xz, xy + xz), x1 - max(0, xy, xz, xy + xz)
    y0, y1 = y0 - min(0, yz), y1 - max(0, yz)
    return x0, x1 - x0, xy, xz, y0, 0, y1 - y0, yz


def _xyz_head(lines: list[str]) -> _Frame | None:
    if not lines[0].isdecimal():
        raise ValueError
    if len(lines) < 2:
        return None
    # Extended XYZ names its columns, as Properties=species:S:1:pos:R:3.
    stated = re.search(r'Properties="?([\w:]+)', lines[1])
    names: list[str] = []
    for name, count in re.findall(r"(\w+):\w:(\d)", stated[1] if stated else ""):
        many = [f"{name}_{i}" for i in range(int(count))]
        names += [*"xyz"][: len(many)] if name == "pos" else many if len(many) > 1 else [name]
    return _Frame(int(lines[0]), None, names)


def _table(stream: Stream, head: _Head, frame_name: str) -> Table:
    block, runs = next(_atoms(stream, head), (None, []))
    if block is None:
        raise no_points(stream)
    first = runs[0][0]
    cells = decode(next(block.lines())[1]).split(" ")
    names = (
        first.names
        or ["element", *"xyz", *(f"column {i}" for i in range(4, len(cells)))][: len(cells)]
    )
    width = len(names)
    added = [frame_name, *("xy" if first.box else ())]
    scaled = [names.index(name) for name in ("xs", "ys", "zs") if first.box and name in names]
    notes = ["Scaled xs and ys by the box, to give x and y."] if scaled else []
    stored = Table(stream, Heading(width, names), lambda _: iter(()), notes)

    def read(request: Request) -> Iterator[Batch]:
        parts = (*request.numbers, *scaled), request.spare, request.texts
        numbers, spare, texts = (
            tuple(dict.fromkeys(i for i in part if i < width)) for part in parts
        )
        parser = BlockParser(stored, " ", Request(numbers, spare, texts))
        for block, runs in _atoms(stream, head):
            frames, counts = zip(*runs, strict=True)
            if any(frame.names != first.names for frame in frames):
                raise fault(stream, "its frames have different columns. Give frames of one kind.")
            batch = parser.parse(block)
            if len(batch.numbers[numbers[0]]) != sum(counts):
                raise fault(
                    stream,
                    "a frame has blank lines for atoms. Correct its count.",
                    block.first_line,
                )
            codes = np.repeat(np.arange(len(frames)), counts)
            columns: list[Any] = [Labels(codes, [frame.label or "" for frame in frames])]
            if scaled:
                fractions = [np.ones(len(codes)), *(batch.numbers[i] for i in scaled)]
                boxes = np.array([frame.box for frame in frames]).T.reshape(2, 4, -1)
                columns += [
                    sum(s[codes] * f for s, f in zip(steps, fractions, strict=False))
                    for steps in boxes
                ]
            for i, column in enumerate(columns, width):
                batch.numbers[i] = as_numbers(column)
                if i in request.texts:
                    batch.texts[i] = as_labels(column)
            yield replace(batch, cell=None) if scaled else batch

    return Table(stream, Heading(width + len(added), [*names, *added], {width}), read, notes)


def _atoms(stream: Stream, head: _Head) -> Iterator[tuple[Block, list[tuple[_Frame, int]]]]:
    """Blocks in which headings are blank, and how many of their atoms are in each frame."""
    lines: list[str] = []
    frame, left, seen = _Frame(0, None, []), 0, 0
    for block in read_blocks(stream):
        data = squeeze_spaces(block.data)
        starts = np.append(0, line_ends(data) + 1)
        parts, runs, at = [], [], 0
        while at < len(starts) - 1:
            count = min(left, len(starts) - 1 - at) or 1
            text = data[starts[at] : starts[at + count]]
            at += count
            parts.append(text if left else b"\n")
            if left:
                runs.append((frame, count))
                left -= count
            elif lines or text.strip():
                lines.append(decode(text[:-1]))
                try:
                    found = head(lines)
                except ValueError:
                    problem = f"{excerpt(lines[0])} does not begin a frame of atoms"
                    remedy = "Check the count of atoms in the frame above."
                    raise fault(
                        stream, f"{problem}. {remedy}", block.first_line + at - len(lines)
                    ) from None
                if found:
                    frame = replace(found, label=found.label or str(seen))
                    lines, left, seen = [], found.atoms, seen + 1
        if runs:
            yield Block(b"".join(parts), block.first_line), runs
    if left or lines:
        raise damaged(stream, "last frame", "it ends before its last atom")
