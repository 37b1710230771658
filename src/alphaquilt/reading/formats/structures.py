"""Molecules in PDB and mmCIF, and crystals in CIF, through gemmi."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from alphaquilt.errors import counted
from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import chosen, fault, library
from alphaquilt.reading.formats.batches import ANGSTROM, Rows, batched_table, constant, faults_of
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream, check_held
from alphaquilt.reading.table import Mask, Table, decode
from alphaquilt.reading.text.blocks import read_blocks

# Programs end each frame of a trajectory with one or the other, and gemmi would stop at END.
_END = re.compile(rb"^END(?:MDL)?\b[^\n]*\n", re.M)
_MISPLACED = re.compile(rb"^(?=ATOM|HETATM)(?!.{30}(?:(?= {0,6}-?\d*\.\d)[ \d.-]{8}){3})", re.M)
_CELL = re.compile(rb"^CRYST1[^\n]*\n", re.M)


def _gemmi(name: object) -> Any:
    return library("gemmi", "structures", f"{name}: a PDB or CIF file")


def read_pdb(stream: Stream, options: Options) -> Table:
    gemmi, notes = _gemmi(stream), list[str]()

    def rows() -> Iterator[Rows]:
        cell, count = b"", 0
        for text, line in _models(stream):
            cell = found[0] if (found := _CELL.search(text)) else cell
            _check_places(stream, text, line)
            with faults_of(stream, "PDB file"):
                columns, box = _atoms(gemmi, gemmi.read_pdb_string(cell + text, max_line_length=80))
            if length := len(columns["x"]):
                count += 1
                named = re.search(rb"^MODEL", text, re.M)
                yield (columns if named else {**columns, "model": constant(count, length)}), box

        notes.extend(_count_models(count))

    table = batched_table(stream, rows, ANGSTROM, in_space="a PDB structure", frames="model")
    return replace(table, notes=notes)


def _count_models(count: int) -> list[str]:
    return [f"The file has {count:,} models, which the column model tells apart."] * (count > 1)


def _models(stream: Stream) -> Iterator[tuple[bytes, int]]:
    """The text of each, and its first line."""
    text, line = bytearray(), 1
    for block in read_blocks(stream):
        *whole, rest = _END.split(block.data)
        for part in whole:
            yield (model := bytes(text + part)), line
            text, line = bytearray(), line + model.count(b"\n") + 1
        text += rest
        check_held(stream, "One model", len(text), "Save it as GRO or XYZ, which stream.")
    yield bytes(text), line


def _check_places(name: object, text: bytes, line: int) -> None:
    """gemmi reads as 0 a coordinate that is blank, or has overflowed into stars."""
    if atom := _MISPLACED.search(text):
        problem = "the atom has no three numbers in columns 31 to 54"
        raise fault(
            name,
            f"{problem}. Mend it, or save the file as mmCIF.",
            line + text.count(b"\n", 0, atom.start()),
        )


def _atoms(gemmi: Any, structure: Any) -> tuple[dict[str, Any], Box | None]:
    """In the order of a PDB file's columns."""
    flat = gemmi.FlatStructure(structure)
    flat.strings_as_numbers = False
    columns = {
        "record": np.where(flat.het_flags == ord("H"), "HETATM", "ATOM"),
        "serial": flat.serials,
        "name": flat.atom_names,
        "residue": flat.residue_names,
        "chain": flat.chain_ids,
        "residue_number": flat.resnums,
        **dict(zip("xyz", flat.pos.T, strict=True)),
        "occupancy": flat.occ,
        "b_factor": flat.b_iso,
        "element": flat.element_names,
        "altloc": np.array(flat.altlocs).view("S1"),
        "model": flat.model_num,
        "alternative": _are_alternatives(flat),
    }
    # With any symmetry, the atoms are a part of their crystal's cell, and do not fill it.
    whole = structure.cell.is_crystal() and structure.spacegroup_hm.replace(" ", "") in ("", "P1")
    return {key: np.array(c) for key, c in columns.items()}, _box(structure.cell) if whole else None


def _are_alternatives(flat: Any) -> Mask:
    """The atoms at any but the first location of their residue, which need not be called A."""
    letters, found = np.array(flat.altlocs), np.zeros(len(flat.pos), np.bool_)
    rows, first = np.flatnonzero(letters), dict[tuple[Any, ...], int]()
    keys = (np.array(c)[rows] for c in (flat.model_num, flat.chain_ids, flat.resnums, flat.icodes))
    for row, residue in zip(rows, zip(*keys, strict=True), strict=True):
        found[row] = first.setdefault(residue, letters[row]) != letters[row]
    return found


def _box(cell: Any) -> Box:
    return Box.of(np.transpose(cell.orth.mat.tolist()))


def read_cif(stream: Stream, options: Options) -> Table:
    gemmi = _gemmi(stream)
    with faults_of(stream, "CIF file"):
        document = gemmi.cif.read_string(decode(stream.held("A CIF file", "Save a part of it.")))
        blocks = {block.name: block for block in document}
        tags = "_atom_site_fract_x", "_atom_site.Cartn_x"
        placed = [key for key, block in blocks.items() if any(map(block.find_values, tags))]
        block = blocks[chosen(stream, "structure", options.dataset, blocks, placed)]
        if block.find_values(tags[0]):
            return _crystal(stream, gemmi.make_small_structure_from_block(block))
        rows = [_atoms(gemmi, gemmi.make_structure_from_block(block))]
    table = batched_table(
        stream, partial(iter, rows), ANGSTROM, in_space="an mmCIF structure", frames="model"
    )
    models = rows[0][0]["model"]
    return replace(table, length=len(models), notes=_count_models(len(np.unique(models))))


def _crystal(name: object, crystal: Any) -> Table:
    if not crystal.cell.is_crystal():
        raise fault(
            name, "its atoms are at fractions of a cell that it does not state. Add the cell."
        )
    if not (crystal.spacegroup or crystal.symops):
        problem = "it names no space group that is known, and lists no symmetry operations"
        raise fault(
            name, f"{problem}. If it lists every atom, add _space_group_name_H-M_alt 'P 1'."
        )
    sites, box = crystal.get_all_unit_cell_sites(), _box(crystal.cell)
    fractions = np.array([site.fract.tolist() for site in sites]).reshape(-1, 3)
    columns = {
        "atom_label": np.array([site.label for site in sites]),
        "element": np.array([site.element.name for site in sites]),
        **dict(zip("xyz", (fractions % 1 @ np.array(box.vectors)).T, strict=True)),
        "site_occupancy": np.array([site.occ for site in sites]),
    }
    table = batched_table(
        name, partial(iter, [(columns, box)]), ANGSTROM, in_space="a crystal's CIF", crystal=True
    )
    group = f" of {crystal.spacegroup.xhm()}" if crystal.spacegroup else ""
    table.notes.append(
        f"Expanded {counted(len(crystal.sites), 'site')} by the symmetry{group}. The rows are the "
        f"cell's {counted(len(sites), 'atom')}."
    )
    return replace(table, length=len(sites))
