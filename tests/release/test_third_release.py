"""What release 10fb315 stores is still stored, and opens whole."""

import inspect
import operator
import pkgutil
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import yaml
from release.describe import csv_columns, hdf5_layout
from workflow.in_process import run

import alphaquilt
from alphaquilt.cli import main
from alphaquilt.workflow.settings import DECLARED

OLD = Path(__file__).with_name("10fb315")
SURFACE = yaml.safe_load(OLD.with_suffix(".yaml").read_bytes())
STORED = sorted(path.relative_to(OLD / "results") for path in OLD.glob("results/**/[!.]*.*"))
RUNS = {
    "cells": {"where": "type=T", "types": "type", "zones": "1x1"},
    "foam": {"columns": "x,y,z", "radii": "r", "box": "1,1,1", "zones": "2x1x1"},
    "study": {"by": "image,dose", "compare": "dose", "zones": None},
}


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new")
    for table in OLD.glob("*.csv"):
        shutil.copy(table, folder)
    for name, settings in RUNS.items():
        run(folder, points=f"{name}.csv", report=None, **settings)
    run(folder, points="bare.csv", zones=None)
    return folder / "results"


def test_the_same_files_datasets_and_columns(new):
    listed = [f"{sample}/{name}" for sample, names in SURFACE["files"].items() for name in names]
    assert [name for name in (*STORED, *listed) if not (new / name).exists()] == []
    for name in STORED:
        if name.suffix == ".h5":
            then, now = hdf5_layout(OLD / "results" / name), hdf5_layout(new / name)
            assert {key: now.get(key) for key in then} == then, name
        elif name.suffix == ".csv":
            gone = set(csv_columns(OLD / "results" / name)) - set(csv_columns(new / name))
            assert gone <= set(SURFACE["withdrawn"]), name


@pytest.mark.parametrize("name", [name for name in STORED if name.suffix == ".h5"], ids=str)
def test_an_old_file_opens_whole(name, capsys):
    path = OLD / "results" / name
    main(["inspect", str(path)])
    assert "every checksum is right" in capsys.readouterr().out
    opened = alphaquilt.open(path)
    with h5py.File(path) as plain:
        assert plain.attrs["format_version"] == (2 if name.parts[0] == "foam" else 1)
        for key in hdf5_layout(path):
            if "@" not in key and not key.endswith(("indptr", "indices", "data")):
                stored = plain[key].asstr() if plain[key].dtype == object else plain[key]
                np.testing.assert_array_equal(opened[key], stored[:], key)


@pytest.mark.parametrize("cloud", ["cells", "foam", "study/1_b"])
def test_an_old_folder_gives_its_bars_and_its_lists(cloud, new, capsys):
    folder = OLD / "results" / cloud
    then, now = alphaquilt.open(folder), alphaquilt.open(new / cloud)
    for dimension in range(4 if cloud == "foam" else 2):
        assert then.bars(dimension).tobytes() == now.bars(dimension).tobytes()
    np.testing.assert_array_equal(then.clusters(0.1), now.clusters(0.1))
    for name in ("holes", "voids") if cloud == "foam" else ("holes",):
        written = np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True, ndmin=1)
        for column in written.dtype.names:
            np.testing.assert_array_equal(getattr(then, name)()[column], written[column], column)
    assert then.plot().axes
    main(["inspect", str(folder), "--all"])
    assert "barcode.h5" in capsys.readouterr().out


def test_an_old_cohort_opens(capsys):
    cohort = alphaquilt.open(OLD / "results/study")
    assert list(cohort) == ["study/0_a", "study/1_b", "study/2_a", "study/3_b"]
    assert cohort.features["points"].tolist() == cohort.summary["rows_read"].tolist() == [14] * 4
    assert cohort.plot().axes
    main(["inspect", str(OLD / "results/study")])
    assert "dose" in capsys.readouterr().out


def test_python_and_the_columns_of_a_sheet():
    table = np.loadtxt(OLD / "foam.csv", delimiter=",", skiprows=1)
    barcode = alphaquilt.persistence(table[:, :3], radii=table[:, 3], box=[1, 1, 1])
    stored = alphaquilt.open(OLD / "results/foam/barcode.h5")
    for name in SURFACE["glued_attributes"]:
        found = operator.attrgetter(name)(barcode)
        np.testing.assert_array_equal(found, stored[name.replace(".", "/")], name)
    for name, keywords in SURFACE["keywords"].items():
        assert set(keywords) <= inspect.signature(pkgutil.resolve_name(name)).parameters.keys()
    for result in (barcode, alphaquilt.open(OLD / "results/foam")):
        for name, parameters in SURFACE["result_methods"].items():
            found = list(inspect.signature(getattr(result, name)).parameters)
            assert found[: len(parameters)] == parameters
        for question in SURFACE["questions"]:
            assert result.voids(3, **question)["death_radius"].min() > 0.1
            assert result.holes(3, **question)["death_radius"].min() > 0.1
    plain = alphaquilt.persistence(table[:30, :3])
    assert plain.voids(others=table[30:, :3])["others"].max() <= 10
    assert all(DECLARED[column].in_sheet for column in SURFACE["sheet_columns"])
