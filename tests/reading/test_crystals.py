"""A crystal has each of its atoms once, in the setting that its file means."""

from collections import Counter
from pathlib import Path

import ase.io
import ase.spacegroup
import numpy as np
import pytest
from reading.helpers import choices, read, refusal
from scipy.spatial import KDTree

from alphaquilt.reading.weights import VDW_RADII

CASES = Path(__file__).parent / "cases"
SODALITE = {"Si": 12, "O": 24}
FORMULAE = {
    "cif_ase_molecule.cif": {"C": 6, "H": 6},
    "cif_bracketed_screw.cif": {"C": 4},
    "cif_cartesian_sites.cif": {"C": 30},
    "cif_dotted_names.cif": {"C": 1},
    "cif_dotted_tags.cif": SODALITE,
    "cif_dummy_site.cif": {"O": 3, "W": 1},
    "cif_dummy_site_dots.cif": {"O": 3, "W": 1},
    "cif_equivalent_sites_listed.cif": {"C": 3},
    "cif_every_site_half_occupied.cif": SODALITE,
    "cif_full_symbol.cif": {"Ge": 4},
    "cif_group_number_only.cif": SODALITE,
    "cif_iron_framework.cif": {"Fe": 12, "O": 24},
    "cif_labels_wat_and_oh.cif": {"Si": 12, "O": 26},
    "cif_name_with_identity_only.cif": SODALITE,
    "cif_no_label.cif": {"C": 1, "O": 1},
    "cif_number_only.cif": {"Cu": 4},
    "cif_origin_1_by_code.cif": {"Ge": 8},
    "cif_origin_choice_1.cif": {"Si": 8},
    "cif_origin_suffix_S.cif": {"Ge": 8},
    "cif_origin_unstated.cif": {"Ge": 8},
    "cif_shared_site.cif": {"La": 1, "Mn": 1, "O": 3},
    "cif_shared_site_si_al.cif": SODALITE,
    "cif_symmetry_copies_listed.cif": SODALITE,
    "cif_tag_given_twice.cif": SODALITE,
    "cif_unclosed_quote_in_citation.cif": SODALITE,
    "cssr_cell.cssr": {"C": 80},
    "pdb_crystal_with_symmetry.pdb": SODALITE,
    "poscar_cage.vasp": {"C": 80},
}


def formula(path, **settings):
    groups = read(path, by="element", **settings).groups
    return {element: len(rows) for (element,), rows in groups.items()}


def cif(group, sites, cell=(6, 6, 6, 90, 90, 90), tags="", more=""):
    keys = ("length_a", "length_b", "length_c", "angle_alpha", "angle_beta", "angle_gamma")
    columns = ["label", "fract_x", "fract_y", "fract_z", *tags.split()]
    return "\n".join(
        [
            "data_t",
            *(f"_cell_{key} {value}" for key, value in zip(keys, cell, strict=True)),
            f"_symmetry_space_group_name_H-M '{group}'",
            more,
            "loop_",
            *(f"_atom_site_{column}" for column in columns),
            *sites.split(","),
            "",
        ]
    )


def same_places(result, fractions):
    found = np.array(result.xy) @ np.linalg.inv(result.source.boxes[0].vectors) % 1 % 1
    distances, _ = KDTree(found, boxsize=1).query(fractions)
    return len(found) == len(fractions) and distances.max() < 1e-4


@pytest.mark.parametrize("name", FORMULAE)
def test_the_atoms_of_each_case(name):
    assert formula(CASES / name, radii="vdw") == FORMULAE[name]
    source = read(CASES / name).source
    assert source.boxed == (name not in ("cif_ase_molecule.cif", "cif_cartesian_sites.cif"))
    assert source.point_kind == "atoms" and not source.warnings
    assert source.left_out == ("dummy" in name)


@pytest.mark.parametrize(
    ("name", "number", "setting", "cell"),
    [
        ("P 21/n 21/m 21/a", 62, 1, (9, 10, 11, 90, 90, 90)),
        ("P 1 2(1)/c 1", 14, 1, (9, 10, 11, 90, 100, 90)),
        ("I 41/a 2/m 2/d Z", 141, 2, (19, 19, 21, 90, 90, 90)),
        ("I4_1/amd:1", 141, 1, (19, 19, 21, 90, 90, 90)),
        ("P n -3 m (origin choice 2)", 224, 2, (25, 25, 25, 90, 90, 90)),
        ("P 63/m 2/m 2/c", 194, 1, (19, 19, 21, 90, 90, 120)),
        ("R -3 2/m", 166, 2, (19, 19, 19, 70, 70, 70)),
        ("R-3m", 166, 1, (19, 19, 21, 90, 90, 120)),
        ("P 2/m", 10, 2, (9, 10, 11, 90, 90, 100)),
    ],
)
def test_a_group_by_any_name_gives_the_atoms_that_ase_gives(write, name, number, setting, cell):
    site = (0.113, 0.271, 0.419)
    wanted = ase.spacegroup.crystal("C", [site], spacegroup=number, setting=setting, cellpar=cell)
    path = write(cif(name, "C1 {} {} {}".format(*site), cell), "a.cif")
    assert same_places(read(path), wanted.get_scaled_positions())


def test_an_origin_that_nothing_tells_is_asked_for(write):
    path = write(cif("F d -3 m", "Ge1 0 0 0"), "a.cif")
    assert [len(read(path, **choice).xy) for choice in choices(path)] == [8, 16]
    # Spinel's formula holds in one origin alone.
    sites = "Mg1 0.125 0.125 0.125,Al1 0.5 0.5 0.5,O1 0.2624 0.2624 0.2624"
    text = cif("F d -3 m", sites, (8.08,) * 3 + (90,) * 3, more="_chemical_formula_sum 'Al2 Mg O4'")
    assert formula(write(text, "a.cif")) == {"Mg": 8, "Al": 16, "O": 32}


def test_a_whole_cell_under_a_group_s_name_is_not_multiplied(write):
    identity = "_symmetry_equiv_pos_as_xyz x,y,z"
    shifted = "Cu1 .05 0 0,Cu2 .55 .5 0,Cu3 .55 0 .5,Cu4 .05 .5 .5"
    assert formula(write(cif("F m -3 m", shifted, more=identity), "a.cif")) == {"Cu": 4}


def test_an_unknown_group_is_never_taken_for_p1(write):
    path = write(cif("Q", "Cu1 0 0 0"), "a.cif")
    assert "'Q' is not known" in refusal(path) and "P 1" not in refusal(path)
    assert formula(path, dataset="Fm-3m") == {"Cu": 4}


def test_deposited_gives_the_listed_sites_without_a_box():
    for name in ("cif_group_number_only.cif", "pdb_crystal_with_symmetry.pdb"):
        result = read(CASES / name, dataset="deposited")
        assert len(result.xy) == 2 and not result.source.boxed
        assert "dataset=deposited" in read(CASES / name).taken


def test_partial_occupancy(write):
    assert "occupancy above 0.125" in refusal(CASES / "cif_all_sites_partial.cif")
    assert len(read(CASES / "cif_all_sites_partial.cif", flagged="keep").xy) == 16
    assert "site_occupancy down to 0.5" in read(CASES / "cif_every_site_half_occupied.cif").taken
    # A shared site is full, so that no selection by occupancy empties it.
    assert formula(CASES / "cif_shared_site_si_al.cif", where="site_occupancy>0.99") == SODALITE
    split = cif("P 1", "Zn1 .5 .5 .5 1,O1 .05 .1 .1 .3,O2 .92 .1 .1 .7", tags="occupancy")
    assert read(write(split, "a.cif")).rows == [0, 2]
    assert read(write(split, "a.cif"), flagged="keep").rows == [0, 1, 2]
    mirrored = cif("P -1", "Zn1 .5 .5 .5 1,O1 .06 0 0 .5", tags="occupancy")
    assert formula(write(mirrored, "a.cif")) == {"Zn": 1, "O": 1}


def test_each_disordered_assembly_keeps_its_major_part(write):
    sites = (
        "Zn 0 0 0 1 . .,C1 .2 .2 .2 .4 A 1,C2 .5 .2 .2 .6 A 2,N1 .2 .7 .6 .8 B 1,N2 .5 .7 .6 .2 B 2"
    )
    text = cif("P 1", sites, tags="occupancy disorder_assembly disorder_group")
    assert read(write(text, "a.cif")).rows == [0, 2, 3]


def test_labels_are_read_by_the_formula_and_stop_where_in_doubt(write):
    sites = "CA1 0 0 0,CO1 .5 .5 .5,OH2 .5 0 0,SI1 0 .3 .6"
    text = cif("P 1", sites, more="_chemical_formula_sum 'Ca Co O Si'")
    assert formula(write(text, "a.cif")) == Counter(["Ca", "Co", "O", "Si"])
    path = write(cif("P 1", sites), "a.cif")
    assert "'CA1', 'CO1' does not tell the element" in refusal(path, radii="vdw")
    assert [p[3] for p in read(path, radii="vdw,CA1=2,CO1=1").xy] == [4, 1, 1.52**2, 2.1**2]


@pytest.mark.parametrize(
    "slip",
    [
        "_publ_section_title 'open",
        "loop_\n_publ_author_name\n_publ_author_address\nO'Keeffe M. Tempe",
        "_journal_name_full Acta Cryst\xe9",
        "_refine_special_details\n;\n_cell_length_a 1\n;\n_journal_volume",
    ],
)
def test_a_slip_beside_the_structure_does_no_harm(write, slip):
    text = cif("F m -3 m", "Cu1 0 0 0", more=slip)
    result = read(write(text, "a.cif"))
    assert len(result.xy) == 4 and result.source.boxes[0].vectors[0][0] == 6
    assert "cut short" in refusal(write(text[:-3], "a.cif"))


def test_the_habits_of_databases(write):
    sites = "T1(o) 0 0 0 '0.75Si + 0.25Al',H1 . . . H,C1 .5 .5 .5 C,C1? .5 .5 .65 C"
    path = write(cif("P 1", sites, tags="type_symbol"), "a.cif")
    assert formula(path) == {"Si": 1, "C": 1} and read(path).source.left_out == 2


@pytest.mark.parametrize("name", ["a.cif", "a.pdb", "a.pqr"])
def test_a_structure_with_no_atoms(write, name):
    text = "data_x\n_cell_length_a 3\n" if name == "a.cif" else "REMARK nothing\nEND\n"
    assert "it lists no atom" in refusal(write(text, name))


def test_slips_in_the_structure_itself(write):
    text = cif("F m -3 m", "Cu1 0 0 0")
    unquoted = text.replace("'", "").replace("_cell_length_a", "_journal_year\n_cell_length_a")
    assert formula(write(unquoted, "a.cif")) == {"Cu": 4}
    assert "_cell_length_b is given twice" in refusal(write(text + "_cell_length_b 7\n", "a.cif"))
    assert "no room" in refusal(write(text.replace("_a 6", "_a 0.06"), "a.cif"))
    sheet = cif("P 6/m m m", "C1 0.3333 0.6667 0", (2.46, 2.46, 300, 90, 90, 120))
    assert formula(write(sheet, "a.cif")) == {"C": 2}


def test_poscar_in_its_forms(tmp_path, write):
    atoms = ase.Atoms("SiO2", [[1, 2, 3], [4, 1, 2], [0, 5, 1]], cell=[7, 8, 9, 80, 85, 95], pbc=1)
    for direct in (True, False):
        ase.io.write(path := tmp_path / "CONTCAR", atoms, "vasp", direct=direct)
        assert same_places(read(path), atoms.get_scaled_positions())
        assert formula(path) == {"Si": 1, "O": 2}
    old = "Si O\n-1000\n1 0 0\n0 1 0\n0 0 1\n1 1\nSelective\nDirect\n0 0 0 T T T\n.1 .2 .3 F F F\n"
    assert np.allclose(read(write(old, "POSCAR"), where="element=O").xy, [[1, 2, 3]])
    assert "cut short" in refusal(write(old[:-15], "POSCAR"))
    ase.io.write(path := tmp_path / "XDATCAR", [atoms] * 3, "vasp-xdatcar")
    assert len(read(path, by="frame").groups) == 3


def test_cssr_with_symmetry_and_exponents(write):
    text = "  REFERENCE STRUCTURE = 00000   A,B,C =   3.600   3.600   3.600\n"
    text += "   ALPHA,BETA,GAMMA =  90.000  90.000  90.000    SPGR =225 F M -3 M\n   1   0\n\n"
    assert formula(write(text + "   1 Cu1  1e-09 0.0 0.0  0 0 0 0 0 0 0 0  0.000\n")) == {"Cu": 4}


def test_radii_cover_the_periodic_table_and_keep_bondi_s():
    assert {*ase.data.chemical_symbols[1:103]} <= {*VDW_RADII}
    assert [VDW_RADII[key] for key in ("H", "Zn", "Cu", "Fe", "Zr")] == [1.2, 1.39, 1.4, 2.04, 2.23]
