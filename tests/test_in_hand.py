"""Whatever one has in hand gives in Python what its file gives in the workflow."""

import os
import pickle
import signal
import sys
from pathlib import Path

import anndata
import ase
import gudhi
import numpy as np
import pandas as pd
import polars as pl
import pytest
from pymatgen.core import Structure
from workflow.in_process import run

import alphaquilt
from alphaquilt import AlphaquiltError, api
from alphaquilt.saving import as_file

RANDOM = np.random.default_rng(0)
XY = RANDOM.random((900, 2)) * 100
IS_INSIDE = np.hypot(*(XY - 50).T) < 20
CELLS = pd.DataFrame({"area": RANDOM.random(900), "y": XY[:, 1], "x": XY[:, 0]})
CELLS["type"] = np.where(IS_INSIDE | (RANDOM.random(900) < 0.3), "tumour", "CD8")
CELL = np.array([[9.0, 0, 0], [2, 8, 0], [1, 1, 10]])
ATOMS = ase.Atoms("Si10O20", RANDOM.random((30, 3)) @ CELL, cell=CELL, pbc=True)
BONDI = np.where(ATOMS.numbers == 14, 2.1, 1.52)


def assert_same_bars(first, second):
    assert first.top_dimension == second.top_dimension
    for k in range(first.top_dimension + 1):
        np.testing.assert_array_equal(first.bars(k), second.bars(k))


def simplices(tree):
    return {tuple(simplex): value for simplex, value in tree.get_simplices()}


def annotated():
    obs = CELLS[["type"]].set_axis(CELLS.index.astype(str))
    return anndata.AnnData(np.zeros((900, 3)), obs, obsm={"spatial": XY, "X_umap": XY**2})


def crystal():
    return Structure(CELL, ATOMS.get_chemical_symbols(), ATOMS.positions, coords_are_cartesian=True)


TABLES = {
    "pandas": lambda: CELLS,
    "polars": lambda: pl.DataFrame(CELLS.to_dict("list")),
    "anndata": annotated,
    "records": lambda: CELLS.to_records(index=False, column_dtypes={"type": "U6"}),
}


@pytest.mark.parametrize("kind", TABLES)
def test_a_table_gives_its_coordinates_and_keeps_its_rows(kind, tmp_path):
    table, chosen = TABLES[kind](), np.flatnonzero(CELLS["type"] == "CD8")
    result, expected = (
        alphaquilt.persistence(table, where="type=CD8"),
        alphaquilt.persistence(XY[chosen]),
    )
    assert_same_bars(result, expected)
    np.testing.assert_array_equal(result.H1.birth_edge, chosen[expected.H1.birth_edge])
    content, stem, suffix = as_file(table)
    assert as_file(TABLES[kind]()).content == content
    (path := tmp_path / f"{stem}{suffix}").write_bytes(content)
    assert_same_bars(alphaquilt.persistence(path, where=["type=CD8"]), expected)


@pytest.mark.parametrize("names", ["ab", (0, 1), (0, 1, 2), "xyz"])
def test_a_frame_of_coordinates_alone_is_its_array(names):
    points = RANDOM.random((50, len(names)))
    frame = pd.DataFrame(points, columns=list(names))
    assert_same_bars(alphaquilt.persistence(frame), alphaquilt.persistence(points))


@pytest.mark.parametrize("make", [ATOMS.copy, crystal])
def test_a_structure_brings_its_elements_and_its_box(make, tmp_path):
    structure = make()
    places = structure.positions if make is not crystal else structure.cart_coords
    expected = alphaquilt.persistence(places, radii=BONDI, box=CELL)
    for radii in ("vdw", {"Si": 2.1, "O": 1.52}, BONDI):
        assert_same_bars(alphaquilt.persistence(structure, radii=radii), expected)
    assert alphaquilt.persistence(structure, box="none").top_dimension == 2
    assert alphaquilt.persistence(structure).null() == "none"
    (path := tmp_path / "saved.xyz").write_bytes(as_file(structure).content)
    assert_same_bars(alphaquilt.persistence(path, radii="vdw"), expected)


def test_what_the_reader_warns_of_is_shown():
    with pytest.warns(UserWarning, match="CD88"):
        alphaquilt.persistence(CELLS, where="type=CD8|CD88")


def test_the_clouds_of_a_grouping_or_of_one_column_are_a_list():
    expected = alphaquilt.Features().fit_transform([part for _, part in CELLS.groupby("type")])
    np.testing.assert_array_equal(
        alphaquilt.Features().fit_transform(CELLS.groupby("type")), expected
    )
    column = pd.DataFrame({"structure": [crystal(), crystal()]})
    assert alphaquilt.Features().fit_transform(column)[:, 0].tolist() == [30, 30]


def test_types_are_shuffled_as_in_the_workflow(tmp_path):
    CELLS.to_csv(tmp_path / "cells.csv", index=False)
    asked = {"where": "type=CD8", "types": "type"}
    run(tmp_path, points="cells.csv", zones=None, **asked)
    opened, result = (
        alphaquilt.open(tmp_path / "results/cells"),
        alphaquilt.persistence(CELLS, **asked),
    )
    assert result.holes().tolist() == opened.holes().tolist()
    assert (result.null(), result.holes()[0]["p_value"]) == ("shuffled", 1 / 200)
    assert result.features() == pytest.approx(opened.features(), nan_ok=True)


def test_degrees_are_projected_and_the_result_says_so():
    quakes = pd.DataFrame({"latitude": 60 + XY[:, 1] / 100, "longitude": XY[:, 0] / 100})
    result = alphaquilt.persistence(quakes)
    assert "project=none" in repr(result)
    assert 60 < result.holes()[0]["latitude"] < 61
    assert np.sqrt(result.bars(1)[:, 1]).max() > 1000
    assert alphaquilt.persistence(quakes, project="none").bars(0)[1, 1] < 1


@pytest.mark.parametrize(
    ("given", "settings", "message"),
    [
        (CELLS.assign(image=np.arange(900) % 3), {}, "one for each image. alphaquilt.run"),
        ([ATOMS, ATOMS], {}, "use alphaquilt.run or alphaquilt.Features"),
        ([CELLS, CELLS], {}, "use alphaquilt.run"),
        ({"x": [1, 2], "y": [2, 3]}, {}, "This dict is not one cloud"),
        (iter(XY), {}, "is not one cloud"),
        (None, {}, "This NoneType"),
        ("absent.csv", {}, "absent.csv"),
        (CELLS, {"where": CELLS["x"] > 1}, r"pass table\[mask\]"),
        (XY, {"where": "x>1"}, "An array has no names"),
        (XY, {"radii": "vdw"}, "An array has no names"),
        (CELLS, {"dimensions": 4}, "dimensions=4 is not valid"),
        (CELLS, {"radii": [1, 2]}, "one for each of the 900"),
        (CELLS, {"radii": "area", "weights": 1}, "Give only one"),
    ],
)
def test_anything_else_is_refused(given, settings, message):
    with pytest.raises(AlphaquiltError, match=message):
        alphaquilt.persistence(given, **settings)


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_the_whole_simplex_tree_is_gudhis(dimensions, is_weighted):
    points = np.random.default_rng(1).random((400, dimensions))
    weights = {"weights": np.random.default_rng(2).random(400) / 100} if is_weighted else {}
    tree = alphaquilt.persistence(points, "2x2", **weights).simplex_tree()
    alpha = gudhi.AlphaComplex(points=points, precision="exact", **weights)
    assert simplices(tree) == pytest.approx(
        simplices(alpha.create_simplex_tree()), rel=1e-14, abs=0
    )


@pytest.mark.parametrize("points", [[[0, 0]], [[0, 0], [1, 0], [0, 0], [3, 0]], np.eye(3)])
def test_the_simplex_tree_of_a_degenerate_cloud_has_its_bars(points):
    result = alphaquilt.persistence(points)
    tree = result.simplex_tree()
    tree.compute_persistence(persistence_dim_max=True)
    found = tree.persistence_intervals_in_dimension(0)
    assert sorted(found.tolist()) == sorted(result.bars(0).tolist())


def test_a_result_from_memory_and_an_opened_one_are_alike(finished, points):
    opened = alphaquilt.open(finished.folder)
    result = pickle.loads(
        pickle.dumps(alphaquilt.persistence(points, "2x2", partition=finished.partition))
    )
    public = [{name for name in dir(each) if name[0] != "_"} for each in (result, opened)]
    assert public[0] == public[1] > {"longest", "extension", "locate", "vectors", "pores"}
    for ask in (
        lambda r: r.longest(5),
        lambda r: r.bars(0, 0, 1),
        lambda r: r.H1.birth_edge,
        lambda r: r.extension().matrix.toarray(),
        lambda r: simplices(r.simplex_tree()),
        lambda r: r.simplex_tree(1).num_simplices(),
        lambda r: repr(r).partition(": ")[2],
    ):
        np.testing.assert_array_equal(ask(result), ask(opened))
    assert f"{len(result.bars(1))} in H1" in repr(result)


def test_a_point_is_located_in_its_hole():
    result = alphaquilt.persistence(XY[~IS_INSIDE])
    bar = result.holes()[0]["bar"]
    found = result.locate(XY[np.hypot(*(XY - 50).T) < 17], 1)
    assert set(found) == {bar}
    assert result.locate([[-5, -5], [50, 50]]).tolist() == [-2, bar]
    assert result.locate(np.empty((0, 2))).tolist() == []


@pytest.mark.parametrize("kind", TABLES)
def test_every_row_of_a_table_is_located(kind):
    result = alphaquilt.persistence(table := TABLES[kind](), where="type=CD8")
    found = result.locate(table, 1)
    np.testing.assert_array_equal(found, result.locate(XY, 1))
    assert np.mean(found[IS_INSIDE] == result.holes()[0]["bar"]) > 0.9


def test_degrees_are_located_on_the_clouds_own_plane():
    quakes = pd.DataFrame({"latitude": 60 + XY[:, 1] / 200, "longitude": XY[:, 0] / 100})
    result = alphaquilt.persistence(quakes[~IS_INSIDE])
    # By themselves, these would be projected around another centre.
    some = quakes[(np.hypot(*(XY - 50).T) < 17) & (XY[:, 0] > 58)]
    assert set(result.locate(some, 1)) == {result.holes()[0]["bar"]}
    assert set(result.locate(some.assign(longitude=some["longitude"] + 0.3), 1)) == {-2}
    with pytest.raises(AlphaquiltError, match="was projected"):
        result.locate(quakes.to_numpy())


def test_features_plots_and_vectors_take_a_question():
    result, others = alphaquilt.persistence(XY[~IS_INSIDE]), XY[IS_INSIDE]
    assert result.features(others=others)["others_in_hole"] > 0.8 * len(others)
    assert result.features(hole_radius=(10, None))["holes_counted"] == 1
    assert result.plot(others=others).axes
    assert (
        result.holes(others=CELLS[IS_INSIDE][["x", "y"]]).tolist()
        == result.holes(others=others).tolist()
    )
    assert result.vectors(30, hole_radius="10..")["betti_1"].max() == 1
    assert result.vectors(30)["betti_1"].max() > 10
    with pytest.raises(TypeError, match="Use one of rank"):
        result.features(radius=3)


def test_a_crystals_features_do_not_depend_on_its_origin():
    moved = ATOMS.copy()
    moved.translate([1.3, 2.9, -4.1])
    transformer = alphaquilt.Features(probe=0.5, vectors=True)
    table = transformer.fit_transform([ATOMS, moved, crystal(), ase.Atoms()])
    names = transformer.get_feature_names_out().tolist()
    assert np.isfinite(table).all()
    np.testing.assert_allclose(table[1:3], table[[0, 0]], rtol=1e-6, atol=1e-9)
    assert not table[3].any()
    pores = alphaquilt.persistence(ATOMS, radii="vdw").pores(0.5)
    assert table[0, names.index("accessible_volume")] == pores["accessible_volume"] > 0


def test_vectors_are_those_of_a_cohorts_file(tmp_path):
    table = CELLS.assign(image=np.arange(900) % 3)
    table.to_csv(tmp_path / "cells.csv", index=False)
    run(tmp_path, points="cells.csv", zones=None, by="image")
    stored = alphaquilt.open(tmp_path / "results/cells/features.h5")
    images = [image for _, image in table.groupby("image")]
    transformer = alphaquilt.Features(vectors=True).fit(images)
    assert transformer.feature_radius_ == stored["feature_radius"]
    rows = pd.DataFrame(transformer.transform(images), columns=transformer.get_feature_names_out())
    vectors = alphaquilt.persistence(images[1]).vectors(stored["feature_radius"])
    for name in ("betti_0", "landscape_1", "image_1"):
        np.testing.assert_allclose(vectors[name], stored[name][1], rtol=1e-6)
        np.testing.assert_array_equal(rows.filter(like=name).iloc[1], vectors[name].ravel())


def test_an_empty_cloud_has_no_bars_unless_all_are_empty():
    transformer = alphaquilt.Features(where="type=CD8")
    table = transformer.fit_transform([CELLS[:0], CELLS, CELLS[IS_INSIDE]])
    assert table[:, 0].tolist() == [0, np.count_nonzero(CELLS["type"] == "CD8"), 0]
    assert not table[[0, 2]].any()
    assert alphaquilt.Features().transform([np.empty((0, 2)), XY, []])[:, 0].tolist() == [0, 900, 0]
    with pytest.raises(AlphaquiltError, match="no row meets"):
        alphaquilt.Features(where="type=CD88").fit([CELLS])
    with pytest.raises(AlphaquiltError, match=r"Cloud 1 of the list: It is in space"):
        alphaquilt.Features().fit_transform([XY, ATOMS])
    with pytest.raises(AlphaquiltError, match="a list of clouds, not one DataFrame"):
        transformer.transform(CELLS)


@pytest.mark.parametrize(
    ("cores", "count", "workers"), [(8, 100, 1), (8, 60_000, 4), (2, 60_000, 2)]
)
def test_with_no_workers_it_takes_the_cores_that_pay(cores, count, workers, monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(cores), raising=False)
    assert api.run_of(api.given_cloud(np.zeros((count, 2))), workers=None).threads == workers


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (CELLS, {"zone_count": 3}, "zone_count is not a setting"),
        (CELLS, {"thin": -1}, "thin=-1 is not valid"),
        ([], {}, "is empty|no points"),
        ([XY, XY], {"labels": {"class": [1]}}, "2 values in each column"),
        (None, {}, "run needs a file"),
    ],
)
def test_a_run_refuses_before_it_starts(source, settings, message, tmp_path):
    with pytest.raises(AlphaquiltError, match=message):
        alphaquilt.run(source, outdir=tmp_path, **settings)


@pytest.mark.slow
def test_a_run_from_python(tmp_path, monkeypatch, capsys):
    def state():
        loaded = {name for name in sys.modules if name.startswith("snakemake")}
        return dict(os.environ), Path.cwd(), signal.getsignal(signal.SIGINT), loaded

    monkeypatch.chdir(tmp_path)
    before = state()
    table = CELLS.assign(image=np.arange(900) % 6, group=np.arange(900) % 2)
    cohort = alphaquilt.run(table, by=["image", "group"], compare="group", report=False)
    assert cohort.summary["image"].tolist() == list("012345")
    assert_same_bars(cohort["2_0"], alphaquilt.persistence(XY[2::6]))
    assert "group" in capsys.readouterr().out
    with pytest.raises(AlphaquiltError, match="absent"):
        alphaquilt.run(table, where="absent=1", by="none", quiet=True)

    crystals = alphaquilt.run({"a": ATOMS, "b": crystal()}, radii=1.0, report=False, outdir="two")
    assert_same_bars(crystals["a"], alphaquilt.persistence(ATOMS, radii=1.0))
    assert state() == before
