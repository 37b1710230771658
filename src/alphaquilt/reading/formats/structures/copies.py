"""The copies that a PDB or mmCIF entry calls for: its assembly, or the rest of its crystal."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import gemmi
import numpy as np

from alphaquilt.errors import counted
from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import excerpt, fault, listing
from alphaquilt.reading.formats.batches import ANGSTROM, DEPOSITED
from alphaquilt.reading.formats.structures.atoms import (
    AtomColumns,
    axes_of,
    joined,
    positions,
    residue_codes,
    subset,
)
from alphaquilt.reading.formats.structures.crystal import MOST_ROOM, Sites, check_count, expanded
from alphaquilt.reading.formats.structures.molecules import Chemistry, molecule_table
from alphaquilt.reading.formats.structures.symmetry import cell_box, moved, settings_of
from alphaquilt.reading.options import Options, parse_box
from alphaquilt.reading.table import Doubles, Mask, Table

IDENTITY = np.eye(4)[None, :3]
_UNDO = f"(undo: dataset={DEPOSITED})"
# In angstroms, between an ion on an axis and its copy.
_ON_AXIS = 0.5


class Generator(NamedTuple):
    """The atoms that have one of `chains` in a column, and (k, 3, 4) operations on them."""

    column: str
    chains: Collection[str]
    operations: Doubles


@dataclass(frozen=True)
class EntryHeader:
    """What a file says of its atoms as a whole."""

    cell: gemmi.UnitCell
    space_group: str = ""
    # The non-crystallographic operations whose copies are not listed, with the shape (k, 3, 4).
    missing: Doubles = field(default_factory=lambda: np.zeros((0, 3, 4)))
    assemblies: Mapping[str, Sequence[Generator]] = field(default_factory=dict)


def entry_table(
    name: object,
    models: Callable[[], Iterator[tuple[AtomColumns, EntryHeader]]],
    options: Options,
) -> Table:
    """Each call of `models` goes through them anew."""
    chemistry, taken = Chemistry(), dict[int, list[str]]()

    def frames() -> Iterator[tuple[AtomColumns, Box | None]]:
        for i, (atoms, entry) in enumerate(models()):
            atoms = chemistry(atoms | {"alternative": _further_locations(atoms)})
            atoms["other_chain"] = np.zeros(len(atoms["x"]), np.bool_)
            atoms, box, lines = _completed(name, atoms, entry, options)
            taken.setdefault(min(i, 1), lines)
            yield atoms, box

    table = molecule_table(name, frames, options, ANGSTROM, frames="model")
    return replace(table, taken=[*taken[0], *table.taken])


def _further_locations(atoms: AtomColumns) -> Mask:
    """The atoms at any but the first location of their residue, which need not be called A."""
    letters, further = atoms["altloc"], np.zeros(len(atoms["x"]), np.bool_)
    if len(rows := np.flatnonzero(letters != "")):
        # The locations of one residue may be of different amino acids.
        residues = residue_codes({k: c for k, c in atoms.items() if k != "residue"})[rows]
        _, first, codes = np.unique(residues, return_index=True, return_inverse=True)
        further[rows] = letters[rows] != letters[rows[first]][codes]
    return further


def _completed(
    name: object, atoms: AtomColumns, entry: EntryHeader, options: Options
) -> tuple[AtomColumns, Box | None, list[str]]:
    """With the copies, the box that they fill, and a line on each thing that was done."""
    has_cell = entry.cell.is_crystal() and entry.cell.volume > 1
    has_symmetry = entry.space_group.replace(" ", "") not in ("", "P1")
    box = cell_box(name, entry.cell) if has_cell and not has_symmetry else None
    if options.dataset == DEPOSITED:
        return atoms, box, []
    wants_cell, listed, lines = parse_box(options.box) == "file", len(atoms["x"]), []
    if options.dataset or (entry.assemblies and not (wants_cell and has_cell)):
        key = options.dataset or next(iter(entry.assemblies))
        if key not in entry.assemblies:
            known = listing([*entry.assemblies, DEPOSITED])
            raise fault(name, f"it has no assembly {excerpt(key)}. Set dataset to one of {known}.")
        # Programs that rename or drop the chains leave the header as it was.
        if built := _assembled(name, atoms, entry.assemblies[key]):
            outside = built["other_chain"]
            if len(outside) > listed or outside.any():
                count = counted(int(np.count_nonzero(~outside)), "atom")
                lines = [f"Built assembly {key}: {count} from the {listed:,} deposited {_UNDO}."]
            return built, None if lines else box, lines
    if len(entry.missing):
        every = Generator("chain", np.unique(atoms["chain"]), np.vstack([IDENTITY, entry.missing]))
        atoms = _assembled(name, atoms, [every])
        count = counted(len(atoms["x"]), "atom")
        lines.append(f"Added the non-crystallographic copies: {count} from {listed:,} {_UNDO}.")
    if has_cell and has_symmetry and (wants_cell or not atoms["polymer"].any()):
        return _in_crystal(name, atoms, entry, wants_cell, lines)
    return atoms, box, lines


def _assembled(name: object, atoms: AtomColumns, generators: Sequence[Generator]) -> AtomColumns:
    """The first copy of each atom has its row, and the others follow. Empty if none is named."""
    chosen = [np.flatnonzero(np.isin(atoms[g.column], list(g.chains))) for g in generators]
    pairs = list(zip(generators, chosen, strict=True))
    check_count(name, sum(len(g.operations) * len(rows) for g, rows in pairs))
    xyz, copies = positions(atoms), np.zeros(len(atoms["x"]), np.intp)
    first, parts = xyz.copy(), []
    for generator, rows in pairs:
        for image in moved(xyz[rows], generator.operations):
            again = copies[rows] > 0
            first[rows[~again]] = image[~again]
            copies[rows] += 1
            part = subset(atoms, rows[again]) | axes_of(image[again])
            parts.append(_renamed(part, copies[rows[again]]))
    if not copies.any():
        return {}
    whole = joined([atoms | axes_of(first) | {"other_chain": copies == 0}, *parts])
    return _once_on_axes(whole, len(xyz))


def _renamed(atoms: AtomColumns, copies: np.ndarray) -> AtomColumns:
    """The second copy of the chain A is A-2."""
    suffixes = np.array(["", "", *(f"-{i}" for i in range(2, copies.max(initial=1) + 1))])
    return atoms | {"chain": np.strings.add(atoms["chain"], suffixes[copies])}


def _once_on_axes(atoms: AtomColumns, listed: int) -> AtomColumns:
    """An ion or a water on an axis is its own copy."""
    rows = np.flatnonzero(~atoms["polymer"] & ~atoms["other_chain"] & ~atoms["alternative"])
    if not (rows >= listed).any():
        return atoms
    from scipy.spatial import KDTree

    tree = KDTree(np.nan_to_num(positions(atoms)[rows]))
    later = rows[tree.query_pairs(_ON_AXIS, output_type="ndarray")[:, 1]]
    return subset(atoms, np.delete(np.arange(len(atoms["x"])), later[later >= listed]))


def _in_crystal(
    name: object, atoms: AtomColumns, entry: EntryHeader, is_wanted: bool, lines: list[str]
) -> tuple[AtomColumns, Box | None, list[str]]:
    box, listed = cell_box(name, entry.cell), len(atoms["x"])
    settings = settings_of(entry.cell, entry.space_group)
    order = max((len(symmetry.operations) for symmetry in settings), default=192)
    # A ligand that was cut out of a protein's file still has the protein's cell.
    if not is_wanted and entry.cell.volume > MOST_ROOM * listed * order:
        return atoms, None, lines
    if len(settings) != 1:
        problem = "has two origins. Add :1 or :2 to it" if settings else "is not known. Correct it"
        remedy = f"or set dataset={DEPOSITED} for the listed atoms alone"
        raise fault(name, f"the space group {excerpt(entry.space_group)} {problem}, {remedy}.")
    vectors = np.array(box.vectors)
    fractions = (positions(atoms) - box.origin) @ np.linalg.inv(vectors)
    sites = Sites.plain(atoms["name"], atoms["element"], fractions)
    sites = replace(sites, dummy=np.isnan(fractions.sum(axis=1)), minor=atoms["alternative"])
    cell = expanded(name, sites, vectors, settings[0])
    rows = np.argsort(cell.operation, kind="stable")
    filled = subset(atoms, cell.site[rows]) | axes_of(cell.fractions[rows] @ vectors + box.origin)
    line = f"Filled the cell by the symmetry {settings[0].name}: {counted(len(rows), 'atom')}"
    return (
        _renamed(filled, cell.operation[rows] + 1),
        box,
        [*lines, f"{line} from {listed:,} {_UNDO}."],
    )
