"""Structures and scans, mostly as other libraries write them."""

import gzip
from pathlib import Path

import ase.io
import ase.spacegroup
import gemmi
import gsd.hoomd
import laspy
import numpy as np
import plyfile
import pypcd4
import pyproj
import pytest
from reading.helpers import choices, read, refusal
from reading.test_files import DATA, needs_data
from reading.test_misreadings import is_ring
from scipy.spatial import KDTree

from alphaquilt.reading import estimate_rows
from alphaquilt.reading.formats import las, meshes
from alphaquilt.reading.formats.structures import gro

CASES = Path(__file__).parent / "cases"
XYZ = np.array([[1.5, 2, 9], [3, 4, 0.25], [5, 7, 1], [8, 1, 3]])
POINTS = XYZ.tolist()
CELL = np.array([[10, 0, 0], [1, 11, 0], [2, 3, 12.0]])
ATOMS = ase.Atoms("CONS", XYZ, cell=CELL, pbc=True)


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module in (gro, las, meshes):
        monkeypatch.setattr(module, "BATCH_ROWS", 3)


# The name of the format, x and y by position, and the ring's centre and radius.
RINGS = {
    "ring.cif": ("CIF", "2,3", (50, 50), 10),
    "ring.gro": ("GRO", "3,4", (5, 5), 1),
    "ring.pcd": ("PCD", "0,1", (50, 50), 10),
    "ring.pdb": ("PDB", "6,7", (50, -100), 10),
    "ring_count_line.pts": ("PTS", "0,1", (50, 50), 10),
    "ring_lammps.data": ("LAMMPS data", "2,3", (50, 50), 10),
    "ring_mesh.obj": ("OBJ", "1,2", (50, 50), 10),
    "ring_mesh.ply": ("PLY", "0,1", (50, 50), 10),
    "ring_mesh_four_properties.ply": ("PLY", "0,1", (50, 50), 10),
    "ring_touching_columns_first.pdb": ("PDB", "6,7", (50, -93), 10),
}


@pytest.mark.parametrize("name", RINGS)
def test_a_structure_in_space_and_in_two_named_columns(write, any_block_size, name):
    kind, columns, *ring = RINGS[name]
    path = CASES / name
    result, flat = read(path, dimensions="3"), read(path, columns=columns)
    assert is_ring(flat.xy, *ring) and [point[:2] for point in result.xy] == flat.xy
    assert len(result.source.columns) == 3 and not result.warnings
    assert result.source.boxed == (kind in ("CIF", "GRO", "LAMMPS data"))
    assert 20 < estimate_rows(path) < 30
    assert (
        read(write(gzip.compress(path.read_bytes()), f"{name}.gz"), dimensions="3").xy == result.xy
    )


def to_mmcif(path):
    ase.io.write(path, ATOMS, "proteindatabank")
    gemmi.read_pdb(str(path)).make_mmcif_document().write_file(str(path))


WRITERS = {
    "a.pdb": (lambda path: ase.io.write(path, ATOMS), 1),
    "a.mmcif": (to_mmcif, 1),
    "a.cif": (lambda path: ase.io.write(path, ATOMS), 1),
    "a.gro": (lambda path: ase.io.write(path, ATOMS), 10),
    **{
        f"{style}.data": (
            lambda path: ase.io.write(
                path, ATOMS, "lammps-data", masses=True, atom_style=path.stem
            ),
            1,
        )
        for style in ("atomic", "charge", "full")
    },
}


@pytest.mark.parametrize("name", WRITERS)
def test_atoms_their_elements_and_their_cell(tmp_path, name):
    make, angstroms = WRITERS[name]
    make(path := tmp_path / name)
    result = read(path, box="file", radii="vdw", where="element!=N")
    found, [box] = np.array(result.xy), result.source.boxes
    found[:, 3] **= 0.5
    wanted = np.column_stack([XYZ, [1.7, 1.52, 1.55, 1.8]])[[0, 1, 3]]
    if name == "a.cif":
        wanted[:, :3] = ATOMS.get_positions(wrap=True)[[0, 1, 3]]
    np.testing.assert_allclose(found * angstroms, wanted, atol=0.006)
    np.testing.assert_allclose(np.array(box.vectors) * angstroms, CELL, atol=0.006)


def atom(x, altloc=" ", residue="GLY"):
    return (
        f"ATOM      1  CA {altloc}{residue} A   1    {x:8.3f}{x % 3:8.3f}{x % 2:8.3f}  1.00 20.00\n"
    )


def test_models_other_locations_and_water(write, any_block_size):
    model = "".join(map(atom, range(1, 7)))
    for text in (
        f"MODEL        1\n{model}ENDMDL\nMODEL        2\n{model}ENDMDL\nEND\n",
        f"{model}END\n" * 2,
    ):
        path = write(text, "a.pdb")
        assert choices(path)[0] == {"by": "model"}
        assert [*read(path, by="model").groups] == [("1",), ("2",)]
    for more, count in ((atom(7, "A") + atom(7.1, "B"), 7), (atom(9, residue="HOH"), 6)):
        path = write(model + more, "a.pdb")
        assert len(read(path).xy) == count
    overflowed = f"{model}END\n{model}".replace("   5.000", "********").replace(
        "********", "   5.000", 1
    )
    assert "line 12: the atom has no three numbers" in refusal(
        write(overflowed, "a.pdb"), columns="x,y"
    )


@pytest.mark.parametrize("letters", ["AB", "BC", "12"])
def test_each_residue_keeps_its_first_location_whatever_it_is_called(write, letters):
    second = (atom(7, "A") + atom(8, "B")).replace("A   1", "A   2")
    path = write(atom(1, letters[0]) + atom(2, letters[1]) + second, "a.pdb")
    assert read(path).rows == [0, 2]


def test_any_trajectory_has_a_column_frame(write):
    assert [*read(write(f"{atom(1)}END\n" * 2, "a.pdb"), by="frame").groups] == [("1",), ("2",)]
    dump = CASES / "lammps_two_frames.lammpstrj"
    assert read(dump, by="frame").groups == read(dump, by="timestep").groups


def test_no_advice_on_an_empty_column_would_drop_every_row(write):
    path = write((atom(1) + atom(2)).replace("A   1", "    1"), "a.pdb")
    assert read(path, by="chain").warnings.startswith("Every row has an empty chain")
    assert 'radii="vdw,1=R"' in refusal(CASES / "ring_lammps.data", dimensions="3", radii="vdw")


def test_the_elements_of_gro(write):
    atoms = {"ALA CA": "C", "CA CA": "Ca", "NA+ NA": "Na", "HEM FE": "Fe", "HEM NA": "N"}
    rows = ("    1{:5}{:>5}    1   1.000   2.000   3.000\n".format(*key.split()) for key in atoms)
    path = write(f"title\n5\n{''.join(rows)}9 9 9\n", "a.gro")
    assert [key for (key,) in read(path, by="element", flagged="keep").groups] == [*atoms.values()]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("MOL2", "# made\n\n@<TRIPOS>MOLECULE\na\n"),
        ("SDF", "a\n  RDKit\n\n  3  2  0  0  0  0  0  0  0  0999 V2000\n"),
    ],
)
def test_other_structures_are_refused_by_name(write, name, text):
    assert name in refusal(write(text)).removeprefix(str(write(text)))


QUARTZ = """data_quartz
_cell_length_a 4.916
_cell_length_b 4.916
_cell_length_c 5.405
_cell_angle_alpha 90
_cell_angle_beta 90
_cell_angle_gamma 120
_symmetry_space_group_name_H-M 'P 32 2 1'
loop_
_atom_site_label
_atom_site_fract_x
_atom_site_fract_y
_atom_site_fract_z
_atom_site_occupancy
Si1 0.4697(1) 0 0.66667 1
O1 0.4135 0.2669 0.7858 1
"""


def test_a_crystal_is_expanded_as_ase_expands_it(write):
    result = read(path := write(QUARTZ, "a.cif"))
    wanted = ase.io.read(path)
    fractions = np.array(result.xy) @ np.linalg.inv(result.source.boxes[0].vectors) % 1 % 1
    distances, _ = KDTree(fractions, boxsize=1).query(wanted.get_scaled_positions())
    assert len(fractions) == len(wanted) == 9 and distances.max() < 1e-4
    assert "partly occupied" in read(write(QUARTZ.replace("7858 1", "7858 0.5"))).taken
    assert "'Q' is not known" in refusal(write(QUARTZ.replace("P 32 2 1", "Q")))
    assert "'quartz', 'other'" in refusal(write(QUARTZ + QUARTZ.replace("quartz", "other")))


def test_the_frames_of_gro_in_any_precision(write):
    def frame(side, digits):
        rows = (
            f"{1:5}{'NA':5}{'NA':>5}{i:5}" + f"{{:{digits + 5}.{digits}f}}" * 3 for i in range(4)
        )
        return "\n".join(
            ["t= 0", "4", *(r.format(*p) for r, p in zip(rows, XYZ, strict=True)), f"{side} 9 9\n"]
        )

    path = write(text := frame(8, 3) + frame(9, 5), "a.gro")
    result = read(path, by="frame", box="file", where="element=Na")
    assert result.xy == POINTS * 2 and [box.vectors[0][0] for box in result.source.boxes] == [8, 9]
    assert "cut short" in refusal(write(text[:-6], "a.gro"), columns="x,y")
    assert "line 4: " in refusal(write(text.replace("3.000", "*****", 1), "a.gro"), columns="x,y")


def test_the_styles_of_lammps_data(write):
    text = "title\n2 atoms\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\nAtoms # sphere\n\n"
    text += "1 1 3 1 4 5 6 0 0 1 # first\n2 1 1 1 7 8 9 0 0 0\n\nVelocities\n\n1 0 0 0 0 0 0\n"
    assert read(write(text), radii="radius").xy == [[4, 5, 6, 2.25], [7, 8, 9, 0.25]]
    assert "one of full, amoeba, sphere" in refusal(path := write(text.replace(" # sphere", "")))
    assert read(path, dataset="sphere").xy == [[4, 5, 6], [7, 8, 9]]
    for count, problem in ((1, "more lines than"), (3, "ends after 2 of the 3")):
        assert problem in refusal(write(text.replace("2 atoms", f"{count} atoms")), columns="x,y")


def test_gsd(tmp_path):
    with gsd.hoomd.open(path := tmp_path / "a.gsd", "w") as frames:
        for side in (20, 30):
            frame = gsd.hoomd.Frame()
            frame.configuration.box = [side, 20, 20, 0.5, 0, 0]
            frame.particles.N, frame.particles.position = 4, XYZ
            frame.particles.types, frame.particles.typeid = ["A", "B"], [0, 1, 1, 0]
            frames.append(frame)
    result = read(path, by="frame", box="file", radii="A=1,B=2")
    assert result.xy == np.column_stack([XYZ, [1, 4, 4, 1]]).tolist() * 2
    assert result.source.boxes[1] == (((30, 0, 0), (10, 20, 0), (0, 0, 20)), (-20, -10, -10))
    assert estimate_rows(path) == 8 and is_ring(read(CASES / "ring.gsd").xy, (0, 0))


@pytest.mark.parametrize("suffix", ["las", "laz"])
def test_las(tmp_path, write, suffix):
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.offsets, header.scales = (places := XYZ + np.array([5e5, 5e6, 0]))[0], [0.25] * 3
    header.add_crs(pyproj.CRS("EPSG:32632"))
    scan = laspy.LasData(header)
    scan.xyz, scan.classification = places, [2, 2, 7, 2]
    scan.write(path := tmp_path / f"a.{suffix}")
    result = read(path, flagged="keep")
    assert (result.xy, result.source.unit) == (places.tolist(), "m")
    assert read(path).rows == [0, 1, 3]
    assert "cut short" in refusal(write(path.read_bytes()[:-30]), columns="x,y")


@pytest.mark.parametrize("how", [{"text": True}, {"byte_order": "<"}, {"byte_order": ">"}])
def test_ply(tmp_path, write, how):
    vertices = np.rec.fromarrays([[1, 2, 1, 2], *XYZ.T], formats="u1,f4,f8,f4", names="red,x,y,z")
    faces = np.array([([0, 1, 2],)], [("vertex_indices", "i4", 3)])
    elements = map(plyfile.PlyElement.describe, (vertices, faces), ("vertex", "face"))
    plyfile.PlyData(list(elements), **how).write(path := tmp_path / "a.ply")
    assert read(path, where="red=2").xy == POINTS[1::2]
    assert "it ends" in refusal(write(path.read_bytes()[:-16]), columns="x,y")


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_pcd(tmp_path, encoding):
    points = np.tile(XYZ, (50, 1))
    pypcd4.PointCloud.from_xyz_points(points).save(
        path := tmp_path / "a.pcd", pypcd4.Encoding(encoding)
    )
    assert read(path).xy == points.tolist() and encoding.encode() in path.read_bytes()


def test_obj_and_pts_in_several_parts(write, any_block_size):
    text = "o a\nv 1 2 3\nvn 0 0 1\nvt 0 1\nf 1 1 1\no b\nv 4 5 6 # last\n"
    assert read(write(text, "a.obj")).xy == [[1, 2, 3], [4, 5, 6]]
    result = read(write("1\n1 2 3 9\n2\n4 5 6 9\n7 8 9 9\n", "a.pts"), by="scan")
    assert result.groups == {("0",): [0], ("1",): [1, 2]}


@needs_data
def test_real_structures():
    crystal = read(DATA / "space/IRMOF-1.cif")
    assert (len(crystal.xy), crystal.warnings) == (424, "")
    path = DATA / "space/receptor.pdb"
    rows = [line for line in path.read_text().splitlines() if line.startswith("ATOM")]
    heavy = [line for line in rows if line[12:16].strip().lstrip("123")[0] != "H"]
    wanted = [[float(line[i : i + 8]) for i in (30, 38, 46)] for line in heavy]
    assert read(path, where="element!=H").xy == wanted
    path = DATA / "space/lamppost.pcd"
    assert read(path).xy == np.loadtxt(path, skiprows=11).tolist()
