"""All that the releases offer is still offered, and all that d7fb461 stored still opens."""

import functools
import inspect
import operator
import pkgutil
import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
import scipy.sparse
import yaml
from release.describe import csv_columns, explained, features, hdf5_layout
from workflow.harness import ALPHAQUILT, execute
from workflow.in_process import run

import alphaquilt
from alphaquilt.cli import main
from alphaquilt.workflow.schema import validate
from alphaquilt.workflow.settings import check_config

HERE = Path(__file__).parent
RELEASES = [
    yaml.safe_load((HERE / f"{r}.yaml").read_bytes()) for r in ("d7fb461", "3b3db47", "10fb315")
]
SURFACE = RELEASES[0]
CELLS, OLD = HERE / "d7fb461/cells.csv", HERE / "d7fb461/results/cells"
HDF5_FILES = [(name, name.format(zone=3)) for name in SURFACE["hdf5"]]


@pytest.fixture(scope="module")
def new(tmp_path_factory):
    """Today's results of a default run on the same points."""
    folder = tmp_path_factory.mktemp("new")
    shutil.copy(CELLS, folder)
    run(folder, partition="grid", report=None)
    return folder / "results/cells"


@pytest.fixture(params=["old", "new"])
def either(request):
    return OLD if request.param == "old" else request.getfixturevalue("new")


@pytest.mark.parametrize(
    ("key", "values"), [item for release in RELEASES for item in release["settings"].items()]
)
def test_settings(key, values):
    for given, meant in values:
        validate({key: given})
        found = getattr(check_config({key: given}), key)
        assert (list(found) if isinstance(found, tuple) else found) == meant


def test_rules_and_targets(tmp_path):
    rules = set(re.findall(r"^\w+", execute([*ALPHAQUILT, "--list-rules"], tmp_path), re.M))
    for release in RELEASES:
        stages = release["stage_rules"]
        assert {*stages, *(f"to_{rule}" for rule in stages), *release["other_rules"]} <= rules


@pytest.mark.parametrize(
    ("command", "words"), [item for release in RELEASES for item in release["commands"].items()]
)
def test_commands(command, words, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    assert set(words) <= set(re.findall(r"[\w-]+", capsys.readouterr().out))


def test_signatures():
    results = alphaquilt.open(OLD)
    for find, table in (
        (pkgutil.resolve_name, SURFACE["functions"]),
        (functools.partial(getattr, results), SURFACE["folder_methods"]),
    ):
        for name, parameters in table.items():
            found = find(name)
            if parameters is not None:
                assert list(inspect.signature(found).parameters)[: len(parameters)] == parameters


def test_the_python_call_gives_the_same_barcode():
    points = np.loadtxt(CELLS, delimiter=",", skiprows=1)
    barcode, old = alphaquilt.persistence(points, "2x2", 2, partition="grid"), alphaquilt.open(OLD)
    stored = alphaquilt.open(OLD / "barcode.h5")
    for name in SURFACE["barcode_attributes"]:
        found = operator.attrgetter(name)(barcode)
        if not callable(found):
            np.testing.assert_array_equal(found, stored[name.replace(".", "/")], name, strict=True)
    np.testing.assert_array_equal(barcode.bars(1), old.bars(1))
    assert barcode.zones(1, 3) == old.zones(1, 3)


def test_a_default_run_makes_the_same_files(new):
    plots = [f"plots/{plot}.{form}" for plot in SURFACE["plots"] for form in ("pdf", "svg")]
    stored = [name.format(zone=zone) for name in SURFACE["hdf5"] for zone in range(4)]
    assert [name for name in SURFACE["files"] + plots + stored if not (new / name).exists()] == []


@pytest.mark.parametrize(("kind", "file"), HDF5_FILES)
def test_datasets_and_attributes(kind, file, either):
    tables = SURFACE["every_hdf5_file"], SURFACE["hdf5"][kind]
    listed = {name: form for table in tables for form, names in table.items() for name in names}
    found = hdf5_layout(either / file)
    assert {name: found.get(name) for name in listed} == listed
    assert explained(either / file) >= explained(OLD / file)
    assert either != OLD or found == listed


def test_the_same_bars(new):
    found = alphaquilt.open(new / "barcode.h5")
    for name, expected in alphaquilt.open(OLD / "barcode.h5").items():
        np.testing.assert_array_equal(found[name], expected, name)


def test_the_same_cycles(new):
    for bar in alphaquilt.open(OLD / "cycles.h5")["bar"]:
        found, old = (alphaquilt.open(folder).cycle(bar) for folder in (new, OLD))
        assert [loop.rows.tolist() for loop in found] == [loop.rows.tolist() for loop in old]


def test_tables_of_a_sample_sheet(new, tmp_path):
    folder = shutil.copytree(new.parents[1], tmp_path / "copy")
    columns = SURFACE["columns"]
    (folder / "sheet.csv").write_text(",".join(columns["sheet"]) + "\ncells,cells.csv,,,2x2\n")
    run(folder, "all", "to_barcode_csv", points=None, samples="sheet.csv", partition="grid")
    assert set(csv_columns(folder / "results/summary.csv")) >= set(columns["summary.csv"])
    assert csv_columns(OLD / "barcode.csv") == columns["barcode.csv"]
    assert (folder / "results/cells/barcode.csv").read_text() == (OLD / "barcode.csv").read_text()


def test_cycles_as_text(either, tmp_path, capsys):
    main(["cycle", str(either), "3"])
    assert capsys.readouterr().out.splitlines()[0].split(",") == SURFACE["columns"]["cycle"]
    main(["cycle", str(either), "3", "--geojson", str(tmp_path / "one.geojson")])
    for feature in features(either / "cycles.geojson") + features(tmp_path / "one.geojson"):
        assert set(feature["properties"]) >= set(SURFACE["columns"]["cycles.geojson"])


@pytest.mark.parametrize("file", sorted(str(path.relative_to(OLD)) for path in OLD.rglob("*.h5")))
def test_an_old_file_opens_whole(file, capsys):
    opened = dict(alphaquilt.open(OLD / file))
    main(["inspect", str(OLD / file)])
    shown = capsys.readouterr().out
    with h5py.File(OLD / file) as plain:
        for name in hdf5_layout(OLD / file):
            owner, _, member = name.rpartition("/")
            if "@" in name or member in ("indptr", "data"):
                continue
            if member == "indices":
                parts = tuple(plain[owner][part][:] for part in ("data", "indices", "indptr"))
                expected = scipy.sparse.csc_array(parts, shape=plain[owner].attrs["shape"])
                np.testing.assert_array_equal(opened[owner].toarray(), expected.toarray(), name)
            else:
                np.testing.assert_array_equal(opened[name], plain[name][:], name, strict=True)
                assert member in shown
        for name in set(plain.attrs) & set(opened):
            assert opened[name] == plain.attrs[name]


def test_a_folder_opens_whole(either, capsys):
    main(["inspect", str(either), "--all"])
    assert "barcode.h5" in capsys.readouterr().out
    results = alphaquilt.open(either)
    (bar,) = results.longest(1)
    (ring,) = results.cycle(bar)
    assert (len(results.bars(0)), results.zones(1, bar)) == (34, [3])
    assert sorted(ring.rows) == list(range(16, 34))
    np.testing.assert_array_equal(ring.xy, np.loadtxt(CELLS, delimiter=",", skiprows=1)[ring.rows])
    assert results.bars(1)[bar].tolist() in results.bars(1, 3).tolist()
    tree = results.simplex_tree(0, 1)
    tree.compute_persistence()
    theirs = tree.persistence_intervals_in_dimension(0)
    assert sorted(theirs.tolist()) == sorted(results.bars(0, 0, 1).tolist())
    on_file = alphaquilt.open(either / "zones/0/complex.h5").simplex_tree(1)
    assert on_file.num_simplices() == tree.num_simplices()
    page = alphaquilt.open(either / "zones/3/first_page.h5")
    np.testing.assert_array_equal(page.bars(1), results.bars(1, 3))
