"""A file that we parse ourselves gives points or our own error, however it is cut or changed."""

import io
import json
import lzma
import os
import random
from pathlib import Path

import numpy as np
import pytest
from reading.helpers import read

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import estimate_rows
from alphaquilt.reading.formats.pandas_store import _literal

CASES = Path(__file__).parent / "cases"
TRIALS = int(os.environ.get("ALPHAQUILT_DAMAGE_TRIALS", "60"))
WORDS = [
    b"9" * 5000,
    b"1e999",
    b"-",
    b"nan",
    b"null",
    b"[]",
    b"{}",
    b"\n",
    b'"',
    b" 0 ",
    b"\xc2\xb2",
]


def saved(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


MADE = {
    "a.off": b"OFF\n# a remark\n3 1 0\n1 2 3\n4 5 6\n7 8 0\n3 0 1 2\n",
    "a.json": json.dumps([[1.5, 2], [3, "4"], [5, 6e2]]).encode(),
    "a.npy": saved(np.ones(3, [("x", "f4"), ("y", "i2"), ("image", "U2")])),
    "a.csv": 'title\n"x [µm]";y;image\n1,5;2;"a\nb"\n3;1.234,5;c\n'.encode(),
    "a.ply": b"ply\nformat binary_big_endian 1.0\nelement vertex 2\n"
    + b"".join(b"property short %c\n" % axis for axis in b"xyz")
    + b"end_header\n123456789012",
    "a.csv.xz": lzma.compress(b"x,y\n1,2\n") + lzma.compress(b"3,4\n"),
}
STORED = [
    "cif_origin_unstated.cif",
    "cssr_cell.cssr",
    "gro_ions.gro",
    "lammps_type_labels.data",
    "mmcif_charge_as_decimal.cif",
    "pdb_assembly_dimer.pdb",
    "pdb_crystal_with_symmetry.pdb",
    "poscar_cage.vasp",
    "pqr_with_spaces.pqr",
    "star_particles.star",
    "cloudcompare.txt",
    "dot_slash_member.zip",
    "dump_general_triclinic.lammpstrj",
    "ext_frames_differ.xyz",
    "extxyz_bracket_name.extxyz",
    "lammps_xsu.dump",
    "nad83.geojson",
    "qupath_planes.geojson",
    "rapidstorm.txt",
    "ring.gro",
    "ring.pcd",
    "ring.pdb",
    "ring_count_line.pts",
    "ring_lammps.data",
    "ring_mesh.obj",
    "ring_mesh.ply",
    "wkt_points.csv",
]


def damaged(data, rng):
    # Most of what is parsed by hand is at the top.
    at = rng.randrange(min(len(data), rng.choice([200, 10**6])))
    new = rng.choice(
        [bytes([rng.randrange(256)]), bytes([rng.choice(data)]), rng.choice(WORDS), b""]
    )
    return data[:at] if rng.random() < 0.2 else data[:at] + new + data[at + 1 :]


@pytest.mark.parametrize("name", [*MADE, *STORED])
def test_damage_gives_points_or_our_error(write, name):
    data, rng, refused = MADE.get(name) or (CASES / name).read_bytes(), random.Random(name), 0
    for _ in range(TRIALS):
        path = write(damaged(data, rng), name)
        assert 0 <= estimate_rows(path) < 10**8
        try:
            settings = {"missing": rng.choice(["error", "drop"]), "dimensions": "auto"}
            assert np.isfinite(read(path, **settings).xy).all()
        except AlphaquiltError as error:
            assert str(error).startswith(str(path))
            refused += 1
    assert refused


def test_what_a_pickle_would_run_is_not_run(tmp_path):
    made = tmp_path / "made"
    assert _literal(f"(lp0\ncos\nmkdir\n(V{made}\ntRaVx\na.".encode()) == [None, "x"]
    assert not made.exists()
