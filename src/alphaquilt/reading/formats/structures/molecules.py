"""The table of a structure whose atoms have names and residues, a frame at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

import numpy as np

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.formats.batches import Rows, batched_table
from alphaquilt.reading.formats.structures.atoms import (
    AtomColumns,
    no_atoms,
    positions,
    residue_codes,
)
from alphaquilt.reading.formats.structures.elements import VIRTUAL, named_elements
from alphaquilt.reading.formats.structures.solvent import polymer_of, solvent_of
from alphaquilt.reading.options import Options, parse_box, parse_where
from alphaquilt.reading.table import Flag, Table

Frames: TypeAlias = Callable[[], Iterator[tuple[AtomColumns, Box | None]]]
FLAGS = (
    # The line on the assembly tells of these, and only `dataset` undoes it.
    Flag("other_chain", "=0", "", ("chain",)),
    Flag("alternative", "=0", "are further locations of atoms", ("altloc",)),
    Flag("solvent", "=0", "are water or free ligands beside a polymer", ("residue", "record")),
    Flag("dummy", "=0", "are dummy sites"),
)
# No two atoms that follow each other in a whole residue are so many angstroms apart.
_WIDEST_RESIDUE = 15


class Chemistry:
    """Adds `element`, `polymer`, `solvent` and `dummy` to atoms whose unit has so many angstroms.

    Frames of the same atoms get the first one's answer, so that a ligand does not come and go.
    """

    def __init__(self, angstroms: float = 1):
        self._angstroms = angstroms
        self._known: AtomColumns = {}
        self._found: AtomColumns = {}

    def __call__(self, atoms: AtomColumns) -> AtomColumns:
        known = {key: atoms[key] for key in ("name", "residue", "element")}
        if not all(np.array_equal(self._known.get(key, ()), known[key]) for key in known):
            self._known, self._found = known, self._find(atoms)
        return atoms | self._found

    def _find(self, atoms: AtomColumns) -> AtomColumns:
        xyz, elements = positions(atoms) * self._angstroms, atoms["element"]
        if (elements == "").any():
            named = named_elements(atoms["name"], atoms["residue"], xyz)
            elements = np.where(elements == "", named, elements)
        dummy, polymer = elements == VIRTUAL, polymer_of(atoms)
        found = {"element": np.where(dummy, "", elements), "dummy": dummy, "polymer": polymer}
        return found | {"solvent": solvent_of(atoms | found, polymer, xyz)}


def atom_table(name: object, rows: Callable[[], Iterator[Rows]], unit: str, **facts: Any) -> Table:
    """With the flags that its columns allow. `facts` are further fields of the heading."""
    table = batched_table(name, rows, unit, point_kind="atoms", **facts)
    flags = [flag for flag in FLAGS if flag.column in (table.heading.names or ())]
    return replace(table, heading=replace(table.heading, flags=flags))


def molecule_table(name: object, read: Frames, options: Options, unit: str, **facts: Any) -> Table:
    """A polymer without its solvent no longer fills its box, and is taken without it."""
    opening = list(islice(read(), 2))
    first, box = opening[0] if opening else ({}, None)
    if not first:
        raise no_atoms(name)
    # A table is gone through several times, and one frame is held in any case.
    frames = partial(iter, opening) if len(opening) == 1 else read
    is_alone = (
        bool(box and box.is_periodic and "polymer" in first and first["polymer"].any())
        and parse_box(options.box) == "auto"
        and not (first["solvent"].any() and "record" not in first and _wants_solvent(options))
    )
    reach = _WIDEST_RESIDUE / (10 if unit == "nm" else 1)
    is_alone = is_alone and not any(_is_cut(atoms, reach) for atoms, _ in frames())

    def rows() -> Iterator[Rows]:
        return ((atoms, None if is_alone else box) for atoms, box in frames())

    table = atom_table(name, rows, unit, **facts)
    if is_alone:
        table.taken.append("Took the polymer by itself, not repeated in its cell (undo: box=file).")
    return table


def _wants_solvent(options: Options) -> bool:
    chosen = {c.column.lower() for c in parse_where(options.where) if c.operator == "="}
    return options.flagged == "keep" or bool(chosen & {"residue", "solvent"})


def _is_cut(atoms: AtomColumns, reach: float) -> bool:
    """Whether a wall runs through a residue, so that only the box can join the polymer again."""
    polymer = atoms["polymer"]
    steps = np.linalg.norm(np.diff(positions(atoms)[polymer], axis=0), axis=1)
    return bool((steps[np.diff(residue_codes(atoms)[polymer]) == 0] > reach).any())
