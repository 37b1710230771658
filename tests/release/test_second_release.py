"""What release 3b3db47 stores is still stored, and opens whole."""

import csv
import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml
from release.describe import csv_columns, features, hdf5_layout
from workflow.in_process import run

import alphaquilt
from alphaquilt.cli import main
from alphaquilt.workflow.settings import check_config
from alphaquilt.workflow.sheet import list_samples

OLD = Path(__file__).with_name("3b3db47")
SURFACE = yaml.safe_load(OLD.with_suffix(".yaml").read_bytes())
CELLS = {"zones": "2x1", "unit": "mm", "report": "true"}
STUDY = {"points": "study.csv", "by": "image", "zones": None, "report": "true"}


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new")
    for table in OLD.glob("*.csv"):
        shutil.copy(table, folder)
    run(folder, **CELLS)
    run(folder, **STUDY)
    return folder / "results"


@pytest.mark.parametrize("file", SURFACE["hdf5"])
def test_datasets_and_attributes(file, new):
    listed = {name: form for form, names in SURFACE["hdf5"][file].items() for name in names}
    for results in (OLD / "results", new):
        assert hdf5_layout(results / file).items() >= listed.items()


def test_the_same_files_and_tables(new):
    plots = [f"plots/{plot}.{form}" for plot in SURFACE["plots"] for form in ("pdf", "svg")]
    stored = [path.relative_to(OLD / "results") for path in OLD.glob("results/*/**/[!.]*")]
    expected = [*stored, *(f"cells/{name}" for name in SURFACE["files"] + plots)]
    assert [name for name in expected if not (new / name).exists()] == []
    for name in (name for name in stored if name.suffix == ".csv"):
        assert set(csv_columns(new / name)) >= set(csv_columns(OLD / "results" / name))
        then, now = (
            list(csv.DictReader((results / name).read_text().splitlines()))
            for results in (OLD / "results", new)
        )
        for before, after in zip(then, now, strict=True):
            for column in before.keys() - {"notes", "warnings"}:
                same = before[column] == after[column]
                assert same or float(after[column]) == pytest.approx(float(before[column]))
    then, now = (features(results / "cells/holes.geojson") for results in (OLD / "results", new))
    for before, after in zip(then, now, strict=True):
        assert after["geometry"] == before["geometry"]
        assert after["properties"].keys() >= before["properties"].keys()


def test_methods_and_sheet_columns(tmp_path):
    for result in (alphaquilt.open(OLD / "results/cells"), alphaquilt.persistence(np.eye(2))):
        for name, parameters in SURFACE["result_methods"].items():
            found = list(inspect.signature(getattr(result, name)).parameters)
            assert found[: len(parameters)] == parameters
    cells = {"file": "a.csv", "unit": "ward 3", **SURFACE["sheet_columns"]}
    (tmp_path / "sheet.csv").write_text(f"{','.join(cells)}\n{','.join(cells.values())}\n")
    (sample,) = list_samples(check_config({"samples": tmp_path / "sheet.csv"}))
    assert vars(sample).items() >= SURFACE["sheet_columns"].items()
    assert sample.labels == {"unit": "ward 3"}


def test_old_files_and_folders_open_whole(new, capsys):
    for path in OLD.rglob("*.h5"):
        main(["inspect", str(path)])
        assert "every checksum is right" in capsys.readouterr().out
        if path.name != "features.h5":
            opened = alphaquilt.open(path)
            for name in hdf5_layout(path):
                if "@" not in name and not name.endswith(("indptr", "indices", "data")):
                    assert isinstance(opened[name], np.ndarray), name
    for cloud in ("cells", "study/a", "study/b"):
        then, now = alphaquilt.open(OLD / "results" / cloud), alphaquilt.open(new / cloud)
        np.testing.assert_array_equal(then.holes()["p_value"], now.holes()["p_value"])
        np.testing.assert_array_equal(then.clusters(0.3), now.clusters(0.3))
