"""What simulations and tomograms leave."""

from pathlib import Path

import numpy as np
import pytest
from MDAnalysis.lib.formats.libdcd import DCDFile
from MDAnalysis.lib.formats.libmdaxdr import TRRFile, XTCFile
from reading.helpers import read, refusal

from alphaquilt.reading import estimate_rows, files_of

CASES = Path(__file__).parent / "cases"
FRAMES = np.random.default_rng(0).uniform(0, 3, (3, 12, 3)).round(2).astype(np.float32)
SIDES = (3, 4, 5)


def trajectory(path):
    box = np.diag(SIDES).astype(np.float32)
    with {".xtc": XTCFile, ".trr": TRRFile, ".dcd": DCDFile}[path.suffix](str(path), "w") as file:
        if path.suffix == ".dcd":
            file.write_header("", 12, 0, 1, 1.0, True)
        for i, xyz in enumerate(FRAMES):
            if path.suffix == ".xtc":
                file.write(xyz, box, i, i)
            elif path.suffix == ".trr":
                file.write(xyz, None, None, box, i, i, 0, 12)
            else:
                file.write(xyz, [3, 90, 4, 90, 90, 5])
    return path


@pytest.mark.parametrize(("suffix", "unit"), [("xtc", "nm"), ("trr", "nm"), ("dcd", "\xc5")])
def test_each_frame_is_a_cloud_in_its_box(tmp_path, suffix, unit):
    result = read(path := trajectory(tmp_path / f"md.{suffix}"))
    np.testing.assert_allclose(result.xy, FRAMES.reshape(-1, 3), atol=1e-6)
    assert [*result.groups] == [("0",), ("1",), ("2",)] and result.source.unit == unit
    np.testing.assert_allclose(result.source.boxes[2].vectors, np.diag(SIDES), atol=1e-6)
    assert estimate_rows(path) == 36 and [*tmp_path.iterdir()] == [path]
    path.write_bytes(path.read_bytes()[:-20])
    assert "cut short" in refusal(path)


def test_names_come_from_the_structure_beside_it(tmp_path, write):
    path = trajectory(tmp_path / "md.xtc")
    names = write((CASES / "gro_ase_no_box.gro").read_text(), "md.gro")
    assert read(path, where="element=H,frame=1", radii="vdw").rows == [*range(18, 24)]
    assert files_of(path) == [path, names]
    write((CASES / "gro_ase_salt.gro").read_text(), "md.gro")
    assert "12 atoms, and md.gro" in refusal(path)


@pytest.mark.parametrize("name", ["lammps_bpm_sphere.data", "lammps_sph.data"])
def test_lammps_styles_of_eight_columns(write, name):
    assert read(CASES / name).xy[0] == [1.5, 2.5, 3.5]
    text = (CASES / name).read_text()
    assert "bpm/sphere" in refusal(write(text.replace(" #", "\n#"), "a.data"))


@pytest.mark.parametrize("middle", ["7 2 -0.8", "7 2", "2 -0.8"], ids=["full", "bond", "charge"])
@pytest.mark.parametrize("crossings", ["", " 0 -1 0"])
def test_a_usual_lammps_style_shows_in_its_types(write, middle, crossings):
    text = "t\n1 atoms\n2 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n"
    text += f"Masses\n1 1.008\n2 15.999\nAtoms\n1 {middle} 1.5 2.5 3.5{crossings}\n"
    assert read(write(text), where="element=O", dimensions="3").xy == [[1.5, 2.5, 3.5]]


def test_the_boxes_and_radii_that_files_state():
    for name, side in (("xyz_lattice_of_three.xyz", 9), ("rockstar_halos.list", 12)):
        assert np.array_equal(read(CASES / name).source.boxes[0].vectors, side * np.eye(3))
    weights = {point[3] for point in read(CASES / "gsd_sphere_shapes.gsd", radii="radius").xy}
    assert weights == {1.5**2, 0.7**2}


def test_the_sides_of_a_wide_gro_box_touch(write):
    text = (CASES / "gro_ions.gro").read_text().replace("3 3 3", "4000.00000" * 3)
    assert np.array_equal(read(write(text, "a.gro")).source.boxes[0].vectors, 4000 * np.eye(3))


def test_star():
    result = read(CASES / "star_particles.star")
    assert {key: len(rows) for key, rows in result.groups.items()} == {("TS_1",): 40, ("TS_2",): 40}
    assert result.source.columns == tuple(f"rlnCoordinate{axis}" for axis in "XYZ")
    listed = read(CASES / "star_with_lists_of_frames.star")
    assert listed.xy == result.xy and listed.xy[0] == [426.01, 482.53, 101.8]


def test_the_micrographs_of_an_old_star_file_are_planar(write):
    text = "data_\nloop_\n_rlnMicrographName #1\n_rlnCoordinateX #2\n_rlnCoordinateY #3\n"
    result = read(write(text + "a.mrc 1 2\na.mrc 3 5\n", "a.star"))
    assert result.xy == [[1, 2], [3, 5]] and result.source.unit == "px"
