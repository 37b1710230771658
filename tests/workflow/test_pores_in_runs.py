"""Pores through the workflow: one structure, a folder, and a rerun."""

import numpy as np
import pandas as pd
import pytest
from workflow.in_process import fail, run

import alphaquilt

PLAIN = {"zones": None, "report": None}


def write_cubic(path, side, copies=1):
    """One argon atom in each cube."""
    sites = np.indices([copies] * 3).reshape(3, -1).T * side + 0.3
    lattice = " ".join(map(str, (np.eye(3) * side * copies).ravel()))
    lines = (f"Ar {x} {y} {z}\n" for x, y, z in sites)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f'{len(sites)}\nLattice="{lattice}" pbc="T T T"\n' + "".join(lines))


def test_a_structure_leads_with_its_pores_and_follows_its_probe(tmp_path):
    write_cubic(tmp_path / "cube.xyz", 4, 2)
    settings, folder = PLAIN | {"points": "cube.xyz", "radii": "1.5"}, tmp_path / "results/cube"
    out = run(tmp_path, **settings | {"probe": 1.5, "zones": "2x1x1"})
    assert out.index("fits is 3.93") < out.index("passes through is 2.66") < out.index("voids")
    assert "passes nowhere, but fits in 8 cavities" in out
    regions = pd.read_csv(folder / "pores.csv")
    assert regions.lining.tolist() == ["Ar8"] * 8 and not regions.dimensions.any()
    assert regions.lcd.tolist() == pytest.approx([4 * 3**0.5 - 3] * 8)
    assert set(regions[["x", "y", "z"]].round(6).to_numpy().ravel()) == {2.3, 6.3}
    assert "Channels and cavities" in (folder / "report.html").read_text()

    out = run(tmp_path, **settings | {"probe": 0.25, "zones": "2x1x1"})
    assert "pores" in out.steps and "barcode" not in out.steps
    pores = alphaquilt.open(folder).pores()
    assert pores["accessible_volume"] == pytest.approx(8 * (64 - 4 / 3 * np.pi * 1.75**3))
    assert pores["regions"]["dimensions"].tolist() == [3]

    out = run(tmp_path, **settings | {"zones": "2x1x1"})
    assert "fits is 3.93" in out and not (folder / "pores.csv").exists()


def test_a_folder_ends_in_one_table_despite_a_bad_file(tmp_path):
    for name, side, copies in (("a", 4, 1), ("b", 4, 2), ("c", 6, 1)):
        write_cubic(tmp_path / f"cubes/{name}.xyz", side, copies)
    (tmp_path / "cubes/bad.xyz").write_text('2\nLattice="4 0 0 0 4 0 0 0 4"\nAr 0 0 0\nAr 1 x 1\n')
    out = fail(tmp_path, **PLAIN, points="cubes", probe=1.4)
    table = pd.read_csv(tmp_path / "results/features.csv", index_col="sample")
    assert table.loc["bad"].isna().all() and "bad.xyz" in out
    table = table.drop("bad")
    assert table.pld.tolist() == pytest.approx(np.array([4, 4, 6]) * 2**0.5 - 2 * 1.88)
    assert table.channel_dimensions.tolist() == [0, 0, 3]
    of_the_box = ["points", "enclosed_volume"]
    assert table.loc["b", of_the_box].tolist() == pytest.approx(8 * table.loc["a", of_the_box])
    cell, supercell = table.drop(columns=of_the_box).to_numpy()[:2]
    np.testing.assert_allclose(supercell, cell, rtol=1e-9, atol=1e-12)
    assert "passes through 1 of them" in out
    assert "What passes against what fits" in (tmp_path / "results/report.html").read_text()


def test_a_cloud_past_the_limit_runs_without_pores_and_refuses_a_probe(tmp_path, monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.pores.measure.MOST_ATOMS_UNASKED", 7)
    monkeypatch.setattr("alphaquilt.artifacts.pores.MOST_ATOMS", 7)
    write_cubic(tmp_path / "cube.xyz", 4, 2)
    settings = {"zones": None, "points": "cube.xyz", "radii": "1.5"}
    assert "Set probe for the pores of over 7 atoms." in run(tmp_path, **settings)
    assert "probe is for up to 7" in fail(tmp_path, **settings, probe=1)
