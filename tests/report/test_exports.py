"""The files for other programs, in those programs' own readers."""

import csv
import importlib.util
import json
import os
import subprocess
import sys

import numpy as np
import pytest
from clouds import run_to_files

import alphaquilt
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import parse_layout
from alphaquilt.report.exports.hole_files import write_holes
from alphaquilt.workflow.sample import Sample

OVITO = """
import json, sys
from ovito.io import import_file
found = []
for path in sys.argv[1:]:
    (mesh,) = import_file(path).compute().surfaces.values()
    columns = *(mesh.vertices[name] for name in ("Position", "row", "bar")), mesh.faces["bar"]
    found.append([column[...].tolist() for column in columns])
print(json.dumps(found))
"""


@pytest.fixture(scope="module")
def meshes(foam):
    run = RunFolder(foam)
    return run.load("voids"), run.load("holes")


def check(meshes, surfaces, tubes):
    """Each has its vertices' places, rows and bars, and its triangles' bars."""
    voids, rings = meshes
    xyz, rows, bars, faces = map(np.asarray, surfaces)
    assert np.array_equal(xyz, voids.xyz) and np.array_equal(rows, voids.rows)
    assert np.array_equal(bars, voids.bar.repeat(np.diff(voids.first_point)))
    assert np.array_equal(faces, voids.bar.repeat(np.diff(voids.first_triangle)))
    xyz, rows, bars, faces = map(np.asarray, tubes)
    assert xyz.reshape(-1, 6, 3).mean(axis=1) == pytest.approx(rings.xy)
    assert np.array_equal(rows, rings.rows.repeat(6))
    assert np.array_equal(bars, rings.bar.repeat(6 * rings.points))
    assert np.array_equal(faces, rings.bar.repeat(12 * rings.points))


def test_vtk_takes_the_surfaces_and_the_loops_whole(foam, meshes):
    reading = pytest.importorskip("vtkmodules.vtkIOXML")
    from vtkmodules.util.numpy_support import vtk_to_numpy

    found, volumes = [], []
    for name in ("voids", "rings"):
        reader = reading.vtkXMLPolyDataReader(file_name=str(foam / f"{name}.vtp"))
        reader.Update()
        mesh = reader.GetOutput()
        arrays = mesh.GetPoints().GetData(), *map(mesh.GetPointData().GetArray, ("row", "bar"))
        found.append([*map(vtk_to_numpy, (*arrays, mesh.GetCellData().GetArray("bar")))])
        corners = vtk_to_numpy(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
        volumes.append(np.linalg.det(found[-1][0][corners]).sum() / 6)
    check(meshes, *found)
    voids, rings = meshes
    assert volumes[0] == pytest.approx(voids.volume.sum())
    hexagons = 2.598 * (0.05 * rings.perimeter / rings.points) ** 2
    assert volumes[1] == pytest.approx(hexagons @ rings.perimeter, rel=0.25)


@pytest.mark.slow
def test_ovito_takes_them_whole(foam, meshes):
    python = os.environ.get("OVITO_PYTHON") or (
        importlib.util.find_spec("ovito") and sys.executable
    )
    if not python:
        pytest.skip("ovito is not installed, and OVITO_PYTHON names no Python that has it")
    files = foam / "voids.vtp", foam / "rings.vtp"
    check(meshes, *json.loads(subprocess.check_output([python, "-I", "-c", OVITO, *files])))


def test_projected_holes_have_their_longitude_and_latitude(tmp_path):
    path, angles = tmp_path / "ring.csv", np.arange(60) * np.pi / 30
    degrees = np.column_stack([np.cos(angles), np.sin(angles)]) / 100 + [7.5, -46.25]
    np.savetxt(path, degrees, delimiter=",", header="longitude,latitude", comments="")
    sample = Sample("ring", path, tmp_path / "ring", parse_layout("1x1"), project="auto")
    run_to_files(sample)
    write_holes(sample.folder)
    row = next(csv.DictReader((sample.folder / "holes.csv").open()))
    assert [float(row["longitude"]), float(row["latitude"])] == pytest.approx([7.5, -46.25], 1e-6)
    assert float(row["x"]) == alphaquilt.open(sample.folder).holes()["x"][0]
