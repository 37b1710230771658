"""Text in frames: each has some lines of heading, and then an atom a line."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, pairwise

import numpy as np

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.columns.coordinates import matching_columns
from alphaquilt.reading.faults import excerpt, fault
from alphaquilt.reading.options import Options, parse_where
from alphaquilt.reading.selection import Selector, narrowed
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Labels, Request, Table, batch_of, decode
from alphaquilt.reading.text.blocks import Block, line_ends, read_blocks
from alphaquilt.reading.text.tidy import squeeze_spaces

_NO_ATOM = re.compile(rb"\n(?:[\n#]|ITEM: )")


@dataclass(frozen=True)
class Frame:
    atoms: int
    label: str | None = None
    names: tuple[str, ...] = ()
    box: Box | None = None
    # The box with all its vectors, of which coordinates may be fractions.
    cell: Box | None = None


# A frame, once the lines are all of its heading. It raises ValueError if they are no heading.
Head = Callable[[list[str]], Frame | None]
# Frames, and how many of their atoms are in a block.
Runs = list[tuple[Frame, int]]


class Cut(Exception):
    """The file ends within a frame. Its arguments are the labels of the one before and of that."""


def atom_blocks(stream: Stream, head: Head) -> Iterator[tuple[Block, Runs]]:
    """Blocks in which the headings are blank, and all frames have the same columns."""
    lines: list[str] = []
    frame, before, left, seen = Frame(0), None, 0, 0
    for block, following in pairwise(chain(read_blocks(stream), [Block(b"", 0)])):
        data = squeeze_spaces(block.data)
        starts = np.append(0, line_ends(data) + 1).tolist()
        parts: list[bytes] = []
        runs: Runs = []
        first = at = 0
        # The last line of a frame that is cut short may be half a row.
        while (rest := len(starts) - 1 - at) and (following.data or left <= rest):
            if left and runs and runs[-1][0].names != frame.names:
                yield Block(b"".join(parts), block.first_line + first), runs
                parts, runs, first = [], [], at
            count = min(left, rest) or 1
            text, line = data[starts[at] : starts[at + count]], block.first_line + at
            at += count
            parts.append(text if left else b"\n")
            if left:
                _check_atoms(stream, Block(text, line))
                runs.append((frame, count))
                left -= count
            elif lines or text.strip():
                lines.append(decode(text[:-1]))
                if found := _frame(stream, head, lines, line):
                    before, frame = frame.label, replace(found, label=found.label or str(seen))
                    lines, left, seen = [], found.atoms, seen + 1
        if runs:
            yield Block(b"".join(parts), block.first_line + first), runs
    if left or lines:
        raise Cut(*((before, frame.label) if left else (frame.label, "")))


def _frame(stream: Stream, head: Head, lines: list[str], last: int) -> Frame | None:
    try:
        return head(lines)
    except ValueError:
        problem = f"{excerpt(lines[0])} does not begin a frame of atoms"
        remedy = "Check its heading, and the count of atoms in the frame above."
        raise fault(stream, f"{problem}. {remedy}", last + 1 - len(lines)) from None


def _check_atoms(stream: Stream, block: Block) -> None:
    if other := _NO_ATOM.search(b"\n" + block.data):
        text = decode(block.data[other.start() :].partition(b"\n")[0])
        problem = f"{excerpt(text) if text else 'a blank line'} stands among a frame's atoms"
        remedy = "Remove it, or correct the frame's count."
        raise fault(stream, f"{problem}. {remedy}", block.line_at(other.start()))


def excuse(table: Table, column: int, options: Options, cut: Cut) -> None:
    """A run that was stopped leaves half a frame, which does no harm if `where` leaves it out."""
    before, label = cut.args
    selectors = [
        Selector(
            table.name, condition, (matching_columns(table.heading, condition.column) or [-1])[0]
        )
        for condition in parse_where(options.where)
    ]
    row = batch_of(Request((column,), texts=(column,)), {column: Labels(np.zeros(1, int), [label])})
    if all(s.meets(row)[0] for s in selectors if s.position == column):
        earlier = narrowed(selectors, f"{table.heading.name(column)}<={before}")
        remedy = "Copy it again."
        if before:
            remedy = f"Copy it again, or set {earlier} for the whole frames."
        raise fault(table.name, f"the last frame is cut short. {remedy}")
    table.warnings.append("The last frame is cut short, and was left out.")
