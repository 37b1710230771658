import json
import shutil

import h5py
import numpy as np
import pytest
from matplotlib.image import imread

import alphaquilt
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.artifacts.paths import path_of
from alphaquilt.cli import main
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.report.exports.tables import write_tables


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        main(list(map(str, arguments)))
        return capsys.readouterr().out

    return command


def flip_a_bit(path, dataset):
    content = bytearray(path.read_bytes())
    with h5py.File(path) as file:
        stored = file[dataset]
        data = (
            stored.id.read_direct_chunk((0,) * stored.ndim)[1]
            if stored.chunks
            else stored[:].tobytes()
        )
    content[content.index(data) + len(data) // 2] ^= 1
    path.write_bytes(content)


def has_colour(picture):
    return np.ptp(imread(picture)[..., :3], axis=2).max() > 0.3


@pytest.mark.parametrize("kind", [*SEQUENCE.kinds, "cycles", "holes"])
def test_every_file_is_described_and_drawn(command, finished, kind):
    path = path_of(finished.folder, kind, 0)
    text = command("inspect", path, "--plot")
    assert f"Kind:     {kind}" in text
    assert f"alphaquilt {alphaquilt.__version__}" in text
    assert "zones=2x2" in text
    meanings = []
    with h5py.File(path) as file:
        file.visititems(lambda _, node: meanings.append(node.attrs.get("meaning", "")))
    assert any(meanings)
    assert all(meaning in text for meaning in meanings)
    assert imread(f"{path.stem}.png")[..., :3].min() < 0.5
    assert has_colour(f"{path.stem}.png") or kind in ("points", "lifts", "extension")


def test_a_folder_is_summed_up(command, finished):
    text = " ".join(command("inspect", finished.folder, "--plot", "folder.svg").split())
    assert "zones/*/complex.h5 4 of 4" in text
    assert "All 28 files belong together, and every checksum is right." in text
    assert "252 read, 2 duplicates merged" in text


def test_an_unfinished_folder_is_no_error(command, sample):
    for name in ("barcode.h5", "zones/1/lifts.h5"):
        (sample.folder / name).unlink()
    text = " ".join(command("inspect", sample.folder).split())
    assert "lifts.h5 3 of 4" in text
    assert text.endswith("There is no barcode yet.")


@pytest.mark.parametrize(
    ("name", "dataset"),
    [("zones/2/points.h5", "xy"), ("seam.h5", "pairs/edges/indices"), ("barcode.h5", "H1/zone")],
)
def test_one_flipped_bit_is_found(command, sample, name, dataset):
    flip_a_bit(sample.folder / name, dataset)
    for path in (sample.folder / name, sample.folder):
        with pytest.raises(SystemExit, match=f"{name} is truncated or corrupted"):
            command("inspect", path)


def test_a_large_folder_says_what_it_left_unread(command, sample, monkeypatch):
    monkeypatch.setattr("alphaquilt.cli.inspection.folders._BYTES_VERIFIED", 1)
    flip_a_bit(sample.folder / "zones/2/points.h5", "xy")
    assert "Add --all to read the last 27 files" in command("inspect", sample.folder)
    with pytest.raises(SystemExit, match="corrupted"):
        command("inspect", sample.folder, "--all")


@pytest.fixture
def cohort(sample, tmp_path):
    write_tables([Member("cloud", sample.folder), Member("lost", tmp_path, {}, "no y")], tmp_path)
    return tmp_path


def test_a_cohorts_features_are_described_and_drawn(command, cohort):
    (cohort / "features.h5").rename("renamed.h5")
    text = " ".join(command("inspect", "renamed.h5", "--plot").split())
    assert "Holds: clouds 2" in text
    assert "betti_0 float64 2 x 100, 1 to 250" in text
    with h5py.File("renamed.h5") as file:
        assert all(f" {name} " in text and file[name].attrs["meaning"] in text for name in file)
    assert imread("renamed.png")[..., :3].min() < 0.5


def test_a_cohorts_folder_is_summed_up_and_checked(command, cohort):
    text = command("inspect", cohort, "--all", "--plot", "curves.svg")
    assert "Holes stand out in 1 of 1 cloud, and 1 more failed." in text
    assert "lost: no y" in text
    assert "holes (H1)" in (cohort / "curves.svg").read_text()
    flip_a_bit(cohort / "cloud/zones/2/points.h5", "xy")
    assert "Add --all to check each cloud's files" in command("inspect", cohort)
    with pytest.raises(SystemExit, match=r"points\.h5 is truncated or corrupted"):
        command("inspect", cohort, "--all")
    flip_a_bit(cohort / "features.h5", "landscape_1")
    for path in (cohort, cohort / "features.h5"):
        with pytest.raises(SystemExit, match=r"features\.h5 is truncated or corrupted"):
            command("inspect", path)


def test_a_chosen_matrix_is_drawn_and_a_wrong_name_lists_the_choices(command, finished):
    path = finished.folder / "zones/0/first_page.h5"
    command("inspect", path, "--plot", "m.png", "--dataset", "sent/pairs_in_zone/H0")
    assert has_colour("m.png")
    with pytest.raises(SystemExit, match=r"Use one of .*sent/closing"):
        command("inspect", path, "--plot", "--dataset", "nothing")
    with pytest.raises(SystemExit, match=r"must end in \.png"):
        command("inspect", path, "--plot", path)


def test_a_file_on_its_own(command, finished, tmp_path):
    for name in ("second_page/row0.h5", "zones/0/complex.h5"):
        shutil.copy(finished.folder / name, tmp_path)
    assert "Plot: row0.png" in command("inspect", "row0.h5", "--plot")
    with pytest.raises(SystemExit, match=r"points\.h5 is needed to draw"):
        command("inspect", "complex.h5", "--plot")


def test_the_cycle_of_a_bar_that_was_not_stored(command, finished, points, tmp_path):
    results = alphaquilt.open(finished.folder)
    bar = results.longest(4)[-1]
    header, *lines = command("cycle", finished.folder, bar).splitlines()
    table = np.loadtxt(lines, delimiter=",")
    rows = table[:, 1].astype(int)
    assert header == "loop,row,x,y"
    assert np.array_equal(table[:, 2:], points[rows])
    assert set(alphaquilt.open(finished.folder / "barcode.h5")["H1/birth_edge"][bar]) < set(rows)

    command("cycle", finished.folder, bar, "--geojson", "hole.geojson")
    (feature,) = json.loads((tmp_path / "hole.geojson").read_text())["features"]
    assert feature["properties"]["rows"] == [rows.tolist()]
    assert feature["properties"]["death"] == results.bars(1)[bar, 1]
