"""Cells with all their atoms: POSCAR, CSSR, and the objects of ASE and pymatgen."""

import io
import re
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import gemmi
import numpy as np

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import excerpt, fault, library
from alphaquilt.reading.formats.batches import ANGSTROM, DEPOSITED, Rows, faults_of
from alphaquilt.reading.formats.structures.atoms import (
    AtomColumns,
    Texts,
    axes_of,
    mapped,
    no_atoms,
)
from alphaquilt.reading.formats.structures.crystal import Sites, crystal_table
from alphaquilt.reading.formats.structures.elements import label_element, symbol_of
from alphaquilt.reading.formats.structures.molecules import Chemistry, atom_table, molecule_table
from alphaquilt.reading.formats.structures.symmetry import P1, cell_box, settings_of
from alphaquilt.reading.options import NUMBER, Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Doubles, Heading, Request, Table, decode
from alphaquilt.reading.text.blocks import read_blocks, whole_text
from alphaquilt.reading.text.counted import counted_rows

_CSSR_GROUP = re.compile(r"SPGR\s*=\s*(\d+)\s*(.*?)\s*(?:OPT\s*=\s*(\d+))?\s*$")


def read_poscar(stream: Stream, options: Options) -> Table:
    """Also CONTCAR, and the frames of XDATCAR."""
    vasp = library("ase.io.vasp", "structures", f"{stream}: POSCAR")
    lines = decode(whole_text(stream, "A POSCAR")).split("\n")
    with faults_of(stream, "POSCAR"), np.errstate(all="ignore"):
        if (counts := lines[5].split())[0].isdecimal():
            # Before version 5 the elements are at most in the title. ASE would look for a POTCAR.
            named = [word for word in lines[0].split() if symbol_of(word) == word]
            lines.insert(5, " ".join(named if len(named) == len(counts) else "X" * len(counts)))
        if sum(map(int, re.findall(r"\d+", re.split("[!#]", lines[6])[0]))) > len(lines):
            raise ValueError("it has fewer atoms than it counts")
        file = io.StringIO("\n".join(lines))
        if "configuration" in lines[7]:
            frames = vasp.read_vasp_xdatcar(file, index=slice(None))
        else:
            frames = [vasp.read_vasp_configuration(file)]
    rows: list[Rows] = [
        (_columns(*_of_ase(atoms)) | {"frame": np.full(len(atoms), i)}, Box.of(atoms.cell.array))
        for i, atoms in enumerate(frames)
    ]
    table = atom_table(stream, partial(iter, rows), ANGSTROM, crystal=True, frames="frame")
    return replace(table, length=sum(map(len, frames)))


def read_cssr(stream: Stream, options: Options) -> Table:
    """gemmi knows its cell and symmetry, and its rows are read as any others between blanks.

    chemfiles refuses the free spacing that Zeo++ and others write. pymatgen ignores the space
    group, and passes over rows with an exponent.
    """
    top = next(read_blocks(stream)).data.split(b"\n", 4)
    with faults_of(stream, "CSSR header"):
        sides, angles, counts = map(decode, islice(top, 3))
        parameters = [*NUMBER.findall(sides)[-3:], *NUMBER.findall(angles)[:3]]
        cell = gemmi.UnitCell(*map(float, parameters))
        count, is_cartesian = int(counts.split()[0]), counts.split()[1:2] == ["1"]
        width = len(top[4].partition(b"\n")[0].split())
    if count < 1 or width < 5:
        raise no_atoms(stream)
    names = ["serial", "name", *"xyz", *[""] * (width - 5)]
    rows = Table(stream, Heading(width, names), lambda _: iter(()))
    batches = list(counted_rows(rows, stream, Request((2, 3, 4), texts=(1,)), 5, count))
    labels = np.concatenate([np.array(b.texts[1].texts)[b.texts[1].codes] for b in batches])
    places = np.vstack([np.column_stack([b.numbers[i] for i in (2, 3, 4)]) for b in batches])
    box = cell_box(stream, cell)
    fractions = places @ np.linalg.inv(box.vectors) if is_cartesian else places
    sites = Sites.plain(labels, mapped(label_element, labels, "U2"), fractions)
    group = _CSSR_GROUP.search(angles)
    symmetries = settings_of(cell, group[2], int(group[1])) if group else [P1]
    if options.dataset not in (None, DEPOSITED):
        symmetries = settings_of(cell, options.dataset or "")
    if not symmetries:
        problem = f"the space group {excerpt(options.dataset or angles.strip())} is not known"
        raise fault(stream, f"{problem}. Set dataset to its Hermann-Mauguin name.")
    return crystal_table(stream, sites, box, symmetries, options)


def ase_table(name: str, atoms: Any, options: Options) -> Table:
    """With the residues or the occupancies that ASE kept of a PDB or CIF file."""
    (elements, xyz), arrays = _of_ase(atoms), atoms.arrays
    box = Box.of(atoms.cell.array, periodic=atoms.pbc)
    if arrays.keys() >= {"atomtypes", "residuenames", "residuenumbers"} and len(xyz):
        columns = Chemistry()(
            {
                **_columns(elements, xyz),
                "name": np.strings.strip(arrays["atomtypes"].astype(str)),
                "residue": np.strings.strip(arrays["residuenames"].astype(str)),
                "residue_number": arrays["residuenumbers"],
            }
        )
        rows = [(columns, box)]
        return molecule_table(name, partial(iter, rows), options, ANGSTROM)
    occupancy = np.ones(len(xyz))
    if (shares := atoms.info.get("occupancy")) and "spacegroup_kinds" in arrays:
        kinds = arrays["spacegroup_kinds"].astype(str)
        occupancy = mapped(lambda kind: sum(shares.get(kind, {"": 1}).values()), kinds, float)
    return _object_table(name, elements, xyz, occupancy, box, options)


def pymatgen_table(name: str, structure: Any, options: Options) -> Table:
    """A shared site is of the species with most occupancy."""
    species = structure.species_and_occu
    symbols = np.array([max(shares, key=shares.get).symbol for shares in species], str)
    elements = mapped(lambda symbol: symbol if symbol_of(symbol) == symbol else "", symbols, "U2")
    occupancy = np.array([shares.num_atoms for shares in species])
    lattice = getattr(structure, "lattice", None)
    box = None if lattice is None else Box.of(lattice.matrix, periodic=lattice.pbc)
    xyz = np.reshape(structure.cart_coords, (-1, 3))
    return _object_table(name, elements, xyz, occupancy, box, options)


def _of_ase(atoms: Any) -> tuple[Texts, Doubles]:
    return mapped(symbol_of, np.array(atoms.get_chemical_symbols(), str), "U2"), atoms.positions


def _columns(elements: Texts, xyz: Doubles) -> AtomColumns:
    return {"element": elements, **axes_of(xyz)}


def _object_table(
    name: str, elements: Texts, xyz: Doubles, occupancy: Doubles, box: Box | None, options: Options
) -> Table:
    is_cell = box is not None and all(map(any, box.vectors)) and not box.is_flat
    if box and is_cell and (occupancy < 1).any():
        sites = Sites.plain(elements, elements, xyz @ np.linalg.inv(box.vectors))
        sites = replace(sites, occupancy=occupancy.clip(0, 1))
        return crystal_table(name, sites, box, [P1], options)
    rows = [(_columns(elements, xyz), box)]
    table = atom_table(name, partial(iter, rows), ANGSTROM, crystal=is_cell)
    return replace(table, length=len(xyz))
