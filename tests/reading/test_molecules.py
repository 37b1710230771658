"""Proteins and other molecules: their copies, elements and solvent."""

from pathlib import Path
from unittest import mock

import gemmi
import numpy as np
import pytest
from reading.helpers import read, refusal

from alphaquilt.given import given_cloud
from alphaquilt.reading import estimate_rows
from alphaquilt.reading.formats.structures import pdb as pdb_format
from alphaquilt.reading.formats.structures.elements import is_monomer, label_element

CASES = Path(__file__).parent / "cases"


def pdb(*atoms):
    """Each is its record, name, residue, residue number, x, y and z, and perhaps its chain."""
    form = "{:6}{:5} {:^4} {:4}{}{:>4}    {:8.3f}{:8.3f}{:8.3f}\n"
    lines = []
    for i, atom in enumerate(atoms, 1):
        record, name, residue, number, x, y, z, chain = [*atom.split(), "A"][:8]
        lines.append(form.format(record, i, name, residue, chain, number, *map(float, (x, y, z))))
    return "".join(lines)


def elements(path, **settings):
    result = read(path, by="element", **settings)
    return [result.source.groups[code][0] for code in result.codes]


def radii(path, **settings):
    return (np.array(read(path, **{"radii": "vdw"} | settings).xy)[:, 3] ** 0.5).round(3).tolist()


@pytest.mark.parametrize(
    ("name", "atoms", "left_out"),
    [
        ("gro_ase_no_box.gro", 12, 0),
        ("mmcif_charge_as_decimal.cif", 120, 0),
        ("pdb_assembly_dimer.pdb", 16, 0),
        ("pdb_cage_by_biomt.pdb", 236, 0),
        ("pdb_ligand_fills_pocket.pdb", 120, 9),
        ("pdb_line_numbers_in_last_columns.pdb", 120, 0),
        ("pdb_ncs_not_given.pdb", 16, 0),
        ("pdb_old_id_columns.pdb", 8, 0),
        ("pdb_tip3_water.pdb", 4, 6),
    ],
)
def test_the_atoms_of_each_case(name, atoms, left_out):
    result = read(CASES / name, radii="vdw")
    assert (len(result.xy), result.source.left_out, result.source.boxed) == (atoms, left_out, False)
    assert 0.8 < estimate_rows(CASES / name) / (atoms + left_out) < 1.3


def test_rows_and_models_are_counted_as_they_come():
    assert [x for x, *_ in read(CASES / "pdb_residue_numbers_repeat.pdb").xy] == [*range(8)]
    groups = read(CASES / "pdb_every_model_is_1.pdb").groups
    assert {key: len(rows) for key, rows in groups.items()} == {("1",): 60, ("2",): 60, ("3",): 60}


def test_the_elements_of_each_case():
    assert elements(CASES / "pdb_left_aligned_names.pdb") == [*"NCCOHC"]
    assert elements(CASES / "pdb_no_element_column.pdb") == ["Na", "Cl", "Na", "Cl", "Si", "Ca"]
    assert radii(CASES / "pdb_ions_without_element.pdb")[-4:] == [2.27, 1.75, 2.75, 2.27]
    heavy = elements(CASES / "pdb_left_justified_names.pdb", where="element!=H")
    assert len(heavy) == 72 and {*heavy} == {*"CNO"}
    assert radii(CASES / "gro_ase_salt.gro") == [0.227, 0.175, 0.231]
    assert " ".join(elements(CASES / "gro_ions.gro")) == "Na Cl K Ca Na Al Na Li C Se"
    for name in ("xyz_atomic_numbers.xyz", "xyz_numbered_labels.xyz"):
        assert radii(CASES / name) == [1.7] * 60
    assert radii(CASES / "lammps_ase_masses.data") == [2.11, 1.9, 1.9, 2.11]
    assert radii(CASES / "lammps_type_labels.data", radii="big=1,small=0.5") == [1, 0.5] * 2
    dump = CASES / "dump_force_field_types.lammpstrj"
    assert "type 'ca' does not tell the element" in refusal(dump, radii="vdw,ha=1.2")


def test_a_name_in_doubt_is_settled_by_a_bond_or_stops(write):
    bonded = pdb("HETATM CA XYZ 1 0 0 0", "HETATM O1 XYZ 1 1.2 .3 .2")
    assert elements(write(bonded, "a.pdb")) == ["C", "O"]
    assert elements(write(bonded.replace("CA", "Ca"), "a.pdb")) == ["C", "O"]
    path = write(bonded.replace("1.200", "2.400"), "a.pdb")
    assert "'CA' does not tell the element" in refusal(path, radii="vdw")
    beads = write(pdb("ATOM BB ALA 1 0 0 0", "ATOM SC1 ALA 1 3 1 1"), "a.pdb")
    assert "'BB', 'SC1'" in refusal(beads, radii="vdw")


@pytest.mark.parametrize(
    ("labels", "wanted"),
    [
        ("CA si O", "Ca,Si,O"),
        ("1 8 1", "H,O,H"),
        ("1 2 1", "1,2,1"),
        ("CA CB N", ",C,N"),
        ("ca ha ca", ",ha,"),
    ],
)
def test_the_labels_of_xyz(write, labels, wanted):
    rows = "".join(f"{label} {i} {i * i} {i**3}\n" for i, label in enumerate(labels.split()))
    assert ",".join(elements(write(f"3\n\n{rows}", "a.xyz"))) == wanted


@pytest.mark.parametrize(
    ("label", "formula", "wanted"),
    [("CaM2", (), "Ca"), ("Osi", (), ""), ("Os1", ("O", "Si"), "O"), ("W1", ("O", "Si"), "")],
)
def test_the_labels_of_sites(label, formula, wanted):
    assert label_element(label, formula) == wanted


def test_the_residues_of_force_fields():
    assert all(map(is_monomer, ("HIE", "LYSH", "NALA", "CHIP", "DA5")))
    assert not any(map(is_monomer, ("DPPC", "POPC", "CHOL", "SOL", "NA")))


PROTEIN = pdb(
    "ATOM CA HIS 1 0 0 0",
    "ATOM NE2 HIS 1 3 0 0",
    "HETATM C ACE 2 -1.4 0 .3",
    "HETATM C1 NAG 3 -2.8 .2 0",
    "HETATM FE HEM 4 5.1 0 0",
    "HETATM NA HEM 4 5.1 2 0",
    "HETATM C CMO 5 6.9 0 0",
    "HETATM CL CL 6 0 9 0",
    "HETATM CA GLU 7 0 0 8",
    "HETATM O HOH 8 0 2.8 1",
)


def test_what_is_bound_to_a_polymer_stays_and_the_rest_goes(write):
    path = write(PROTEIN, "a.pdb")
    assert elements(path) == ["C", "N", "C", "C", "Fe", "N"] and read(path).rows == [*range(6)]
    assert len(read(path, flagged="keep").xy) == 10
    assert read(path, where="residue=CMO|HOH").rows == [6, 9]
    assert len(read(write(PROTEIN.replace("HIS", "XYZ"), "a.pdb")).xy) == 10


def test_an_unmarked_ion_stays_only_within_the_polymer(write):
    text = (CASES / "pdb_ions_without_element.pdb").read_text()
    assert read(write(text.replace("  23.750", "  43.750"), "a.pdb")).rows == [*range(123)]


def test_a_protein_s_cell_is_no_box_unless_it_is_asked_for_or_cuts_it(write):
    assert len((whole := read(CASES / "pdb_ncs_not_given.pdb", box="file")).xy) == 16
    assert whole.source.boxed and "box=file" in read(CASES / "pdb_ncs_not_given.pdb").taken
    crystal = read(CASES / "pdb_assembly_dimer.pdb", box="file")
    assert len(crystal.xy) == 32 and crystal.source.boxed
    cell = "CRYST1   60.000   60.000   60.000  90.00  90.00  90.00 P 1           1\n"
    cut = pdb("ATOM N ALA 1 59 1 1", "ATOM CA ALA 1 0.4 2 2", "ATOM C ALA 1 1 3 1")
    assert read(write(cell + cut, "a.pdb")).source.boxed


@pytest.mark.parametrize("name", ["pdb_cage_by_biomt.pdb", "pdb_ncs_not_given.pdb"])
def test_copies_are_those_of_gemmi_in_either_format(write, name):
    structure = gemmi.read_pdb(str(CASES / name))
    structure.setup_entities()
    listed = [site.atom.pos.tolist() for site in structure[0].all()]
    text = structure.make_mmcif_document().as_string()
    naming = gemmi.HowToNameCopiedChain.AddNumber
    if structure.assemblies:
        structure.transform_to_assembly("1", naming)
    else:
        structure.expand_ncs(naming)
    wanted = [site.atom.pos.tolist() for site in structure[0].all()]
    for path in (CASES / name, write(text, "a.cif")):
        np.testing.assert_allclose(read(path).xy, wanted, atol=1e-9)
        assert read(path, dataset="deposited").xy == listed
        assert [*read(path, by="chain").groups][:2] == [("A",), ("A-2",)]


def test_an_assembly_leaves_out_other_chains_and_has_an_ion_on_its_axis_once(write):
    remarks = (CASES / "pdb_assembly_dimer.pdb").read_text().partition("CRYST1")[0]
    remarks += remarks.replace("BIOMOLECULE: 1", "BIOMOLECULE: 2").replace("NS: A", "NS: B")
    atoms = pdb("ATOM CA GLY 1 9 9 9 B", "ATOM CA GLY 1 4 1 0", "ATOM N GLY 1 2 0 1")
    path = write(remarks + atoms + pdb("HETATM ZN ZN 2 0 0 1.5"), "a.pdb")
    assert read(path).rows == [1, 2, 3, 4, 5] and read(path).xy[3] == [-4, -1, 0]
    assert read(path, flagged="keep").rows == [1, 2, 3, 4, 5] and "Left out" not in read(path).taken
    assert read(path, dataset="2", dimensions="3").xy == [[9, 9, 9], [-9, -9, 9]]
    assert "one of 1, 2, deposited" in refusal(path, dataset="3")


def test_a_product_of_operations(write):
    text = (CASES / "mmcif_charge_as_decimal.cif").read_text()
    tags = [
        f"matrix[{i}][{j}]" if j < 4 else f"vector[{i}]" for i in (1, 2, 3) for j in range(1, 5)
    ]
    text += "loop_\n" + "".join(f"_pdbx_struct_oper_list.{tag}\n" for tag in ("id", *tags))
    text += "1 1 0 0 0 0 1 0 0 0 0 1 0\n2 -1 0 0 0 0 -1 0 0 0 0 1 0\nX 1 0 0 5 0 1 0 0 0 0 1 0\n"
    for tag in ("assembly_id 1", "oper_expression (1-2)(X)", "asym_id_list A"):
        text += f"_pdbx_struct_assembly_gen.{tag}\n"
    found = read(write(text, "a.cif")).xy
    np.testing.assert_allclose(found[::120], [[25.326, 19.193, 26.925], [-25.326, -19.193, 26.925]])


def test_the_models_of_a_built_assembly_are_one_cloud(write):
    text = (CASES / "pdb_every_model_is_1.pdb").read_text()
    assert not read(write(text, "1abc.pdb1")).source.by


def test_a_ligand_with_its_protein_s_cell_is_no_crystal(write):
    cell = "CRYST1   60.000   70.000   80.000  90.00  90.00  90.00 P 21 21 21    4\n"
    result = read(write(cell + pdb("HETATM C1 LIG 1 1 2 3", "HETATM O LIG 1 2 3 4"), "a.pdb"))
    assert result.xy == [[1, 2, 3], [2, 3, 4]] and not result.source.boxed


@pytest.mark.parametrize("name", ["pqr_in_pdb_columns.pqr", "pqr_with_spaces.pqr"])
def test_pqr(write, name):
    assert radii(CASES / name, radii="radius") == [1.9] * 120
    assert read(write((CASES / name).read_text(), "a.txt")).xy[0] == [20.326, 19.193, 26.925]


def test_pqr_whose_columns_touch(write):
    text = "ATOM      1  CA  ALA A1001    -100.326-119.193-126.925 -0.1000 1.9000\n"
    text += "HETATM10002  O   HOH A1002       1.000   2.000   3.000 -0.8000 1.5000\n"
    assert read(write(text, "a.pqr"), dimensions="3").xy == [[-100.326, -119.193, -126.925]]


def test_a_structure_of_one_model_is_parsed_once(tmp_path):
    path = tmp_path / "one.pdb"
    path.write_text(pdb("ATOM N ALA 1 0 0 0", "ATOM CA ALA 1 1.5 0 0", "ATOM C ALA 1 2 1.4 0.3"))
    with mock.patch.object(pdb_format, "Fields", wraps=pdb_format.Fields) as parsing:
        assert given_cloud(path).count == 3
    assert parsing.call_count == 1
