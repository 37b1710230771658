"""PDB files. gemmi reads the header.

The atoms are read by their columns, since gemmi gathers those whose residue numbers repeat,
cuts residues' names to three letters, and refuses what old files have after column 72.
"""

import re
from collections.abc import Iterator
from itertools import islice

import gemmi
import numpy as np

from alphaquilt.reading.faults import fault
from alphaquilt.reading.formats.batches import faults_of
from alphaquilt.reading.formats.structures.atoms import AtomColumns, Fields, axes_of, joined, mapped
from alphaquilt.reading.formats.structures.copies import EntryHeader, Generator, entry_table
from alphaquilt.reading.formats.structures.elements import SYMBOLS
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Doubles, Table
from alphaquilt.reading.text.blocks import read_blocks

# Starting at the LF, not at ^, lets the regex engine skip from line to line.
_ATOM = re.compile(rb"\n((?:ATOM|HETATM).*)")
_CELL = re.compile(rb"\n(?:CRYST1|SCALE\d).*")
_COPIES = re.compile(rb"\n(?:REMARK 350|MTRIX\d).*")
# Programs part the frames of a trajectory with any of these.
_BETWEEN = re.compile(rb"\n(?=MODEL|END(?:MDL)?\b)")


def read_pdb(stream: Stream, options: Options) -> Table:
    return entry_table(stream, lambda: pdb_models(stream), options)


def pdb_models(stream: Stream) -> Iterator[tuple[AtomColumns, EntryHeader]]:
    # In the archive's files of assemblies, as 1abc.pdb1, the models are parts of one whole.
    is_built = re.fullmatch(r"\.pdb\d+", stream.suffix)
    entry, cell, copies = EntryHeader(gemmi.UnitCell()), b"", b""
    numbers, highest = set[int](), 0
    parts: list[AtomColumns] = []
    for text, line in _parts(stream):
        new_cell, new_copies = (b"".join(kind.findall(text)) for kind in (_CELL, _COPIES))
        if (new_cell or new_copies) and not is_built:
            cell, copies = new_cell or cell, new_copies or copies
            entry = _entry(stream, copies + cell + b"\n")
        if not (atoms := _atoms(stream, text, line)):
            continue
        if is_built:
            parts.append(atoms)
            continue
        stated = re.match(rb"\nMODEL +(\d{1,9})", text)
        number = int(stated[1]) if stated else None
        number = highest + 1 if number is None or number in numbers else number
        numbers.add(number)
        highest = max(highest, number)
        yield atoms | {"model": atoms["model"] * number}, entry
    if parts:
        yield joined(parts), entry


def _parts(stream: Stream) -> Iterator[tuple[bytes, int]]:
    """The text of each model, and of what lies between them, with its first line.

    Each line has its LF before it.
    """
    text, line = bytearray(), 1
    for block in read_blocks(stream):
        first, *others = _BETWEEN.split(b"\n" + block.data[:-1])
        text += first
        for part in others:
            yield bytes(text), line
            text, line = bytearray(b"\n" + part), line + text.count(b"\n")
        check_held(stream, "One model", len(text), "Save it as GRO or XYZ.")
    yield bytes(text), line


def _atoms(name: object, text: bytes, line: int) -> AtomColumns:
    """Empty if the text has none."""
    if not (lines := _ATOM.findall(text)):
        return {}
    fields, starts = Fields(lines, 80), (30, 38, 46)
    xyz = np.column_stack([fields.number(start, start + 8) for start in starts])
    has_points = np.column_stack([fields.has(start, start + 7, ".") for start in starts])
    if not (sound := (np.isfinite(xyz) & has_points).all(axis=1)).all():
        atom = next(islice(_ATOM.finditer(text), int(sound.argmin()), None))
        problem = "the atom has no three numbers in columns 31 to 54"
        line += text.count(b"\n", 0, atom.start())
        raise fault(name, f"{problem}. Mend it, or save the file as mmCIF.", line)
    # Old files number their lines here, and PDBQT has a type of atom one column on.
    stated = np.where(np.strings.isalpha(fields.text(78, 79)), "", fields.text(76, 78))
    return {
        "record": np.where(fields.text(0, 1) == "H", "HETATM", "ATOM"),
        "serial": fields.number(6, 11),
        "name": fields.text(12, 16),
        "residue": fields.text(17, 21),
        "chain": fields.text(21, 22),
        "residue_number": fields.number(22, 26),
        **axes_of(xyz),
        "occupancy": fields.number(54, 60, blank=1),
        "b_factor": fields.number(60, 66, blank=0),
        "element": mapped(lambda text: text.title() if text.title() in SYMBOLS else "", stated),
        "altloc": fields.text(16, 17),
        "model": np.ones(len(lines), np.int64),
        "insertion": fields.text(26, 27),
    }


def _entry(name: object, header: bytes) -> EntryHeader:
    def matrices(transforms: list[gemmi.Transform]) -> Doubles:
        rows = [np.column_stack([t.mat.tolist(), t.vec.tolist()]) for t in transforms]
        return np.reshape(rows, (-1, 3, 4))

    with faults_of(name, "PDB header"):
        structure = gemmi.read_pdb_string(header.replace(b"\0", b""), max_line_length=80)
        assemblies = {
            assembly.name: [
                Generator("chain", g.chains, matrices([o.transform for o in g.operators]))
                for g in assembly.generators
            ]
            for assembly in structure.assemblies
        }
        missing = matrices([operation.tr for operation in structure.ncs if not operation.given])
        return EntryHeader(structure.cell, structure.spacegroup_hm, missing, assemblies)
