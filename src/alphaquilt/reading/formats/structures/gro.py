"""GROMACS' .gro: frames of atoms in columns of fixed width, each with its box in a last line.

ASE reads no file of several frames.
"""

import re
from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import damaged, excerpt, fault
from alphaquilt.reading.formats.batches import BATCH_ROWS
from alphaquilt.reading.formats.structures.atoms import AtomColumns, Fields, joined
from alphaquilt.reading.formats.structures.molecules import Chemistry, molecule_table
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Table, decode
from alphaquilt.reading.text.blocks import read_blocks

# The box's line has the diagonal first, and then the rest row by row.
_BOX_ORDER = [0, 3, 4, 5, 1, 6, 7, 8, 2]
# Sides of a micrometre fill their columns, and touch.
_TOUCHING = re.compile(rb"(?<=\.\d{5})(?=[-\d]\d{3,}\.)")


def read_gro(stream: Stream, options: Options) -> Table:
    chemistry = Chemistry(angstroms=10)

    def frames() -> Iterator[tuple[AtomColumns, Box | None]]:
        return ((chemistry(atoms), box) for atoms, box in gro_frames(stream))

    return molecule_table(stream, frames, options, "nm", frames="frame")


def gro_frames(stream: Stream) -> Iterator[tuple[AtomColumns, Box | None]]:
    lines = chain.from_iterable(block.data.split(b"\n")[:-1] for block in read_blocks(stream))
    line = 1
    for frame in count():
        head = list(islice(lines, 2))
        if not any(map(bytes.strip, head)) and not any(map(bytes.strip, lines)):
            return
        if len(head) < 2 or not re.fullmatch(rb"\s*\d{1,12}\s*", head[1]):
            problem = "no count of atoms is under the title"
            raise fault(stream, f"{problem}. Check the count above.", line)
        length, parts = int(head[1]), []
        for first in range(0, length, BATCH_ROWS):
            wanted = min(BATCH_ROWS, length - first)
            if len(some := list(islice(lines, wanted))) < wanted:
                raise damaged(stream, "last frame", "it ends before its box")
            parts.append(_atoms(stream, some, line + 2 + first))
        box = _box(stream, next(lines, None), line + length + 2)
        if parts:
            yield joined(parts) | {"frame": np.full(length, frame)}, box
        line += length + 3


def _box(name: object, text: bytes | None, line: int) -> Box | None:
    """ASE leaves the line blank for a molecule with no cell."""
    if text is None:
        raise damaged(name, "last frame", "it ends before its box")
    if not text.strip():
        return None
    try:
        numbers = np.array(_TOUCHING.sub(b" ", text).split(), float)
        return Box.of(
            np.diag(numbers.reshape(3)) if len(numbers) < 9 else numbers[_BOX_ORDER].reshape(3, 3)
        )
    except ValueError:
        problem = f"{excerpt(decode(text))} is not a box"
        raise fault(name, f"{problem}. Check the count of atoms above it.", line) from None


def _atoms(name: object, lines: list[bytes], line: int) -> AtomColumns:
    # The distance between the decimal points is the width of a coordinate.
    points = re.match(rb".{20}[^.]{0,20}\.([^.]{4,30})\.", lines[0])
    width = len(points[1]) + 1 if points else 8
    fields = Fields(lines, 20 + 3 * width)
    atoms: AtomColumns = {"residue": fields.text(5, 10), "name": fields.text(10, 15)}
    atoms["serial"] = fields.number(15, 20)
    for i, axis in enumerate("xyz"):
        atoms[axis] = fields.number(20 + i * width, 20 + (i + 1) * width)
        if np.isnan(atoms[axis]).any():
            row = int(np.isnan(atoms[axis]).argmax())
            problem = f"{excerpt(decode(lines[row]))} has no {axis} in its place"
            raise fault(name, f"{problem}. Mend it, or the count of atoms.", line + row)
    return atoms | {"residue_number": fields.number(0, 5), "element": np.full(len(lines), "")}
