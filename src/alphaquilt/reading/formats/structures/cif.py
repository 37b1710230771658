"""Crystals and small molecules in CIF, and macromolecules in mmCIF."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import gemmi
import numpy as np

from alphaquilt.reading.faults import chosen, excerpt, fault
from alphaquilt.reading.formats.batches import ANGSTROM, DEPOSITED, faults_of
from alphaquilt.reading.formats.structures.atoms import (
    AtomColumns,
    axes_of,
    mapped,
    no_atoms,
    subset,
)
from alphaquilt.reading.formats.structures.blocks import DataBlock, data_blocks
from alphaquilt.reading.formats.structures.copies import (
    IDENTITY,
    EntryHeader,
    Generator,
    entry_table,
)
from alphaquilt.reading.formats.structures.crystal import Sites, check_count, crystal_table
from alphaquilt.reading.formats.structures.elements import label_element, symbol_of
from alphaquilt.reading.formats.structures.molecules import atom_table
from alphaquilt.reading.formats.structures.symmetry import Symmetry, cell_box, settings_of
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Doubles, Mask, Table

_NEEDED = (
    rb"_(?:atom_site(?![._]aniso|s)|cell[._](?:length|angle|formula)|symmetry|space_group"
    rb"|chemical_formula.sum|struct_ncs_oper|pdbx_struct_(?:assembly_gen|oper_list))"
)
_GROUP_NAME = "space_group_name_h-m_alt", "symmetry_space_group_name_h-m"
# In place of a group's name, for the operations that a file lists.
_LISTED = "listed"
_FRACTIONS, _CARTESIAN = "atom_site_fract_", "atom_site_cartn_"


def read_cif(stream: Stream, options: Options) -> Table:
    """`dataset` names a block, an assembly or a space group, or is deposited."""
    blocks = data_blocks(stream, "CIF file", _NEEDED)
    placed = [k for k, b in blocks.items() if b.tags.keys() & {f"{_FRACTIONS}x", f"{_CARTESIAN}x"}]
    if not placed:
        raise no_atoms(stream)
    key = options.dataset if options.dataset in blocks or len(placed) > 1 else None
    block = blocks[chosen(stream, "structure", key, blocks, placed)]
    for tag in filter(re.compile("_cell.(length|angle)", re.I).match, block.contradicted):
        raise fault(stream, f"{tag} is given twice, with different values. Remove one.")
    options = replace(options, dataset=None) if key else options
    if block.tags.keys() & {"atom_site_label_comp_id", "atom_site_auth_comp_id"}:
        return _macromolecule(stream, block, options)
    return _small_structure(stream, block, options)


def _cell(block: DataBlock) -> gemmi.UnitCell:
    lengths = [block.number(f"cell_length_{axis}") for axis in "abc"]
    angles = [block.number(f"cell_angle_{key}", blank=90) for key in ("alpha", "beta", "gamma")]
    is_stated = all(value > 0 for value in lengths) and all(0 < value < 180 for value in angles)
    return gemmi.UnitCell(*lengths, *angles) if is_stated else gemmi.UnitCell()


def _coordinates(name: object, block: DataBlock, prefix: str) -> Doubles:
    if not len(x := block.numbers(f"{prefix}x")):
        raise no_atoms(name)
    return np.column_stack([x, *(block.numbers(prefix + axis, length=len(x)) for axis in "yz")])


def _small_structure(name: object, block: DataBlock, options: Options) -> Table:
    cell, in_fractions = _cell(block), bool(block.text(f"{_FRACTIONS}x"))
    in_fractions = in_fractions or f"{_CARTESIAN}x" not in block.tags
    sites = _sites(block, _coordinates(name, block, _FRACTIONS if in_fractions else _CARTESIAN))
    if cell.is_crystal():
        box = cell_box(name, cell)
        if not in_fractions:
            sites = replace(sites, fractions=sites.fractions @ np.linalg.inv(box.vectors))
        symmetries = _symmetries(name, block, cell, options.dataset)
        return crystal_table(name, sites, box, symmetries, options)
    if in_fractions:
        problem = "its atoms are at fractions of a cell that it does not state"
        raise fault(name, f"{problem}. Add the cell.")
    columns = {"name": sites.names, "element": sites.elements, **axes_of(sites.fractions)}
    rows = [(columns | {"alternative": sites.minor, "dummy": sites.dummy}, None)]
    table = atom_table(name, partial(iter, rows), ANGSTROM)
    return replace(table, length=len(sites.names))


def _sites(block: DataBlock, coordinates: Doubles) -> Sites:
    texts = partial(block.texts, length=len(coordinates))
    numbers = partial(block.numbers, length=len(coordinates))
    counts = re.findall(r"([A-Z][a-z]?)(\d*\.?\d+)?", block.text("chemical_formula_sum"))
    formula = {symbol: float(count or 1) for symbol, count in counts}
    names, types = texts("atom_site_label", "atom_site_type_symbol"), texts("atom_site_type_symbol")
    elements = mapped(lambda text: symbol_of(text) or label_element(text), types, "U2")
    if (unstated := elements == "").any():
        elements[unstated] = mapped(partial(label_element, present=formula), names[unstated])
    occupancy = np.nan_to_num(numbers("atom_site_occupancy"), nan=1)
    # Some programs write 0 for every site.
    occupancy = occupancy if occupancy.any() else np.ones_like(occupancy)
    dummy = (np.strings.lower(texts("atom_site_calc_flag")) == "dum") | (occupancy <= 0)
    # ICSD lists the atoms that were never located, with no coordinates.
    dummy |= np.isnan(coordinates).all(axis=1)
    disorder = texts("atom_site_disorder_assembly"), texts("atom_site_disorder_group")
    # The CSD ends the labels of a minor part with a question mark.
    minor = _minor_parts(*disorder, occupancy) | np.strings.endswith(names, "?")
    return Sites(
        names,
        elements,
        coordinates,
        occupancy,
        dummy,
        minor,
        numbers("atom_site_symmetry_multiplicity", "atom_site_site_symmetry_multiplicity"),
        formula,
        block.number("cell_formula_units_z"),
    )


def _minor_parts(assemblies: np.ndarray, groups: np.ndarray, occupancy: Doubles) -> Mask:
    """The groups of one assembly exclude each other, and the most occupied is kept.

    Without an assembly's name, unrelated groups look like one, so only distances can tell.
    """
    minor, grouped = np.zeros(len(groups), np.bool_), ~np.isin(groups, ("", "0")) & (occupancy < 1)
    for assembly in np.unique(assemblies[grouped]):
        rows = grouped & (assemblies == assembly)
        keys, codes = np.unique(groups[rows], return_inverse=True)
        means = np.bincount(codes, occupancy[rows]) / np.bincount(codes)
        if assembly or (means.sum() < 1.05 and not np.strings.startswith(keys, "-").any()):
            minor[rows] = codes != means.round(3).argmax()
    return minor


def _symmetries(
    name: object, block: DataBlock, cell: gemmi.UnitCell, dataset: str | None
) -> list[Symmetry]:
    """Those that the file can mean. Its operations decide, unless too few for its group."""
    if dataset not in (None, DEPOSITED, _LISTED):
        if not (given := settings_of(cell, dataset or "")):
            problem = f"dataset={excerpt(dataset or '')} is no structure in it, and no space group"
            raise fault(name, f"{problem}. Leave it unset, or set it to {DEPOSITED}.")
        return given
    title, hall = (
        block.text(*_GROUP_NAME),
        block.text("space_group_name_hall", "symmetry_space_group_name_hall"),
    )
    number = np.nan_to_num(block.number("space_group_it_number", "symmetry_int_tables_number"))
    origin = block.text("space_group_it_coordinate_system_code")
    triplets = block.texts("space_group_symop_operation_xyz", "symmetry_equiv_pos_as_xyz")
    with faults_of(name, "list of symmetry operations"):
        operations = [gemmi.Op(triplet) for triplet in triplets.tolist()]
    named = settings_of(cell, title, int(number), origin)
    if operations:
        listed = Symmetry.of(named[0].name.partition(":")[0] if named else _LISTED, operations)
        if dataset == _LISTED or not named or len(listed.operations) >= len(named[0].operations):
            return [listed]
        # A primitive cell of a centred lattice rightly has fewer, and does not fit the name.
        fitting = [s for s in named if _fits(cell, s) and _holds(s, listed)]
        return [*fitting, listed._replace(name="P 1" if len(operations) == 1 else _LISTED)]
    if by_hall := next((g for g in gemmi.spacegroup_table() if hall and g.hall == hall), None):
        return [Symmetry.of(by_hall.xhm(), by_hall.operations())]
    if not named and dataset != DEPOSITED:
        problem = (
            f"the space group {excerpt(title)} is not known" if title else "it names no space group"
        )
        remedy = "Add its operations, or set dataset to the Hermann-Mauguin name of its group"
        raise fault(name, f"{problem}, and it lists no symmetry operations. {remedy}.")
    return named


def _fits(cell: gemmi.UnitCell, symmetry: Symmetry) -> bool:
    metric = np.array(cell.metric_tensor().as_mat33().tolist())
    turns = symmetry.operations[:, :, :3]
    return np.allclose(turns.transpose(0, 2, 1) @ metric @ turns, metric, atol=0.01 * metric.max())


def _holds(group: Symmetry, part: Symmetry) -> bool:
    return {*map(bytes, part.operations + 0)} <= {*map(bytes, group.operations + 0)}


def _macromolecule(name: object, block: DataBlock, options: Options) -> Table:
    xyz = _coordinates(name, block, _CARTESIAN)

    def texts(*keys: str) -> np.ndarray:
        return block.texts(*(f"atom_site_{key}" for key in keys), length=len(xyz))

    def numbers(*keys: str, blank: float = np.nan) -> Doubles:
        return block.numbers(*(f"atom_site_{key}" for key in keys), length=len(xyz), blank=blank)

    atoms = {
        "record": np.where(texts("group_pdb") == "HETATM", "HETATM", "ATOM"),
        "serial": numbers("id"),
        "name": texts("auth_atom_id", "label_atom_id"),
        "residue": texts("auth_comp_id", "label_comp_id"),
        "chain": texts("auth_asym_id", "label_asym_id"),
        "residue_number": numbers("auth_seq_id", "label_seq_id"),
        **axes_of(xyz),
        "occupancy": numbers("occupancy", blank=1),
        "b_factor": numbers("b_iso_or_equiv", blank=0),
        "element": mapped(symbol_of, texts("type_symbol"), "U2"),
        "altloc": texts("label_alt_id"),
        "model": np.nan_to_num(numbers("pdbx_pdb_model_num"), nan=1).astype(np.int64),
        "insertion": texts("pdbx_pdb_ins_code"),
        "subchain": texts("label_asym_id"),
    }
    with faults_of(name, "description of its assembly"):
        missing = _matrices(block, "struct_ncs_oper")
        missing = missing[block.texts("struct_ncs_oper_code", length=len(missing)) == "generate"]
        missing = missing[~np.isclose(missing, IDENTITY).all(axis=(1, 2))]
        entry = EntryHeader(
            _cell(block), block.text(*_GROUP_NAME), missing, _assemblies(name, block)
        )
    order = np.argsort(atoms["model"], kind="stable")
    starts = np.unique(atoms["model"][order], return_index=True)[1].tolist()

    def models() -> Iterator[tuple[AtomColumns, EntryHeader]]:
        return ((subset(atoms, order[a:b]), entry) for a, b in pairwise([*starts, len(xyz)]))

    return entry_table(name, models, options)


def _matrices(block: DataBlock, category: str) -> Doubles:
    keys = [
        f"matrix[{i}][{j}]" if j < 4 else f"vector[{i}]" for i in (1, 2, 3) for j in range(1, 5)
    ]
    return np.column_stack([block.numbers(f"{category}_{key}") for key in keys]).reshape(-1, 3, 4)


def _assemblies(name: object, block: DataBlock) -> dict[str, list[Generator]]:
    """An expression such as (1-60)(61,62) is a product, of which gemmi would take one factor."""
    keys = block.texts("pdbx_struct_oper_list_id").tolist()
    matrices = {
        key: np.vstack([matrix, [0, 0, 0, 1]])
        for key, matrix in zip(keys, _matrices(block, "pdbx_struct_oper_list"), strict=True)
    }
    tags = ("assembly_id", "oper_expression", "asym_id_list")
    columns = (block.texts(f"pdbx_struct_assembly_gen_{tag}").tolist() for tag in tags)
    assemblies: dict[str, list[Generator]] = {}
    for key, expression, chains in zip(*columns, strict=True) if keys else ():
        product = np.eye(4)[None]
        for factor in re.findall(r"[^()]+", "".join(expression.split())):
            listed = [matrices[one] for part in factor.split(",") for one in _range(part)]
            check_count(name, len(product) * len(listed))
            product = (product[:, None] @ np.array(listed)).reshape(-1, 4, 4)
        generator = Generator("subchain", re.findall(r"[^,\s]+", chains), product[:, :3])
        assemblies.setdefault(key, []).append(generator)
    return assemblies


def _range(part: str) -> Iterator[str]:
    first, dash, last = part.partition("-")
    return map(str, range(int(first), int(last) + 1)) if dash else iter([part])
