"""GROMACS' .gro: frames of atoms in columns of fixed width, each with its box in a last line.

ASE reads no file of several frames.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import damaged, excerpt, fault
from alphaquilt.reading.formats.batches import BATCH_ROWS, Rows, batched_table, constant
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Labels, Request, Table, as_labels, decode
from alphaquilt.reading.text.blocks import read_blocks

# The box's line has the diagonal first, and then the rest row by row.
_BOX_ORDER = [0, 3, 4, 5, 1, 6, 7, 8, 2]
# No atom of another element has these names, whereas CA, CD and NE are in every protein.
_TWO_LETTERS = ("Br", "Cl", "Cu", "Fe", "Mg", "Mn", "Si", "Zn")
_GUESSED = "Guessed each element from its atom's name, which is wrong for coarse-grained beads."


def read_gro(stream: Stream, options: Options) -> Table:
    table = batched_table(
        stream, lambda: _frames(stream), "nm", in_space="a GRO structure", frames="frame"
    )

    def read(request: Request) -> Iterator[Batch]:
        table.notes.extend(_GUESSED for i in request.texts if table.heading.name(i) == "element")
        return table.read(request)

    return replace(table, read=read)


def _lines(stream: Stream) -> Iterator[bytes]:
    return chain.from_iterable(block.data.split(b"\n")[:-1] for block in read_blocks(stream))


def _frames(stream: Stream) -> Iterator[Rows]:
    # A box comes after its atoms, so a second reading goes ahead to find it.
    lines, ahead, line = _lines(stream), _lines(stream), 1
    for frame in count():
        head = list(islice(lines, 2))
        if not any(map(bytes.strip, head)) and not any(map(bytes.strip, lines)):
            return
        if len(head) < 2 or not re.fullmatch(rb"\s*\d{1,12}\s*", head[1]):
            raise fault(
                stream, "no count of atoms is under the title. Check the count above.", line
            )
        atoms = int(head[1])
        box = _box(stream, next(islice(ahead, atoms + 2, None), None), line + atoms + 2)
        for first in range(0, atoms, BATCH_ROWS):
            some = list(islice(lines, min(BATCH_ROWS, atoms - first)))
            yield (
                _atoms(stream, some, line + 2 + first) | {"frame": constant(frame, len(some))},
                box,
            )
        next(lines)
        line += atoms + 3


def _box(name: object, text: bytes | None, line: int) -> Box:
    if text is None:
        raise damaged(name, "last frame", "it ends before its box")
    try:
        numbers = np.array(text.split(), float)
        return Box.of(
            np.diag(numbers.reshape(3)) if len(numbers) < 9 else numbers[_BOX_ORDER].reshape(3, 3)
        )
    except ValueError:
        problem = f"{excerpt(decode(text))} is not a box"
        raise fault(name, f"{problem}. Check the count of atoms above it.", line) from None


def _atoms(name: object, lines: list[bytes], line: int) -> dict[str, Any]:
    # The distance between the decimal points is the width of a coordinate.
    points = re.match(rb".{20}[^.]{0,20}\.([^.]{4,30})\.", lines[0])
    width = len(points[1]) + 1 if points else 8
    sizes = {
        "residue_number": 5,
        "residue": 5,
        "name": 5,
        "serial": 5,
        **dict.fromkeys("xyz", width),
    }
    cells = np.array(lines, f"S{sum(sizes.values())}").view(
        [(k, f"S{n}") for k, n in sizes.items()]
    )
    columns: dict[str, Any] = {key: cells[key] for key in ("residue", "name", "serial")}
    for axis in "xyz":
        try:
            columns[axis] = cells[axis].astype(float)
        except ValueError:
            row = next(i for i, cell in enumerate(cells[axis]) if not _is_number(cell))
            problem = f"{excerpt(decode(lines[row]))} has no {axis} in its place"
            raise fault(name, f"{problem}. Mend it, or the count of atoms.", line + row) from None
    return columns | {"residue_number": cells["residue_number"], "element": _elements(cells)}


def _is_number(cell: bytes) -> bool:
    try:
        np.array(cell).astype(float)
    except ValueError:
        return False
    return True


def _elements(cells: NDArray[Any]) -> Labels:
    """The first letter of the name; or both, of an ion, which is named as its residue is."""
    (codes, names), (kinds, residues) = _letters(cells["name"]), _letters(cells["residue"])
    is_ion = np.array(names)[codes] == np.array(residues)[kinds]
    bound = [name if name in _TWO_LETTERS else name[:1] for name in names]
    return Labels(codes + len(names) * is_ion, [*bound, *names])


def _letters(cells: NDArray[Any]) -> Labels:
    codes, texts = as_labels(cells)
    return Labels(codes, [re.sub("[^A-Za-z]", "", text).capitalize() for text in texts])
