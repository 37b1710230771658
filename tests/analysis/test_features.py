import csv

import h5py
import numpy as np
import pandas as pd
import pytest
from clouds import circle, noisy_circle, run_to_files, sample_of, uniform
from gudhi import representations
from oracles import alpha_tree, tree_bars

import alphaquilt
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.artifacts.features import read_features
from alphaquilt.report.exports.tables import write_tables

CLOUDS = {
    "noise": (uniform(150), "1x1", "squared_radius"),
    "ring": (np.concatenate([noisy_circle(90), uniform(30) + 1]) / 4, "2x1", "radius"),
    "pair": (np.array([[0, 0], [0.1, 0], [0, 0]]), "1x1", "squared_radius"),
}


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    found = []
    for name, (points, zones, filtration) in CLOUDS.items():
        sample = sample_of(points, tmp_path_factory.mktemp(name), zones, filtration=filtration)
        run_to_files(sample)
        found.append(Member(name, sample.folder))
    return found


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("block_rows", [7, 2**18])
def test_every_feature_is_gudhis(members, tmp_path, monkeypatch, block_rows):
    for module in (
        "barcode.blocks",
        "cohort.cohort_table",
        "cohort.cloud_features",
        "cohort.features",
    ):
        monkeypatch.setattr(f"alphaquilt.analysis.{module}.BLOCK_ROWS", block_rows)
    write_tables(members[:2], tmp_path, 0.15)
    table = pd.read_csv(tmp_path / "features.csv")
    with h5py.File(tmp_path / "features.h5") as file:
        stored = {name: dataset[:] for name, dataset in file.items()}
    curve = representations.BettiCurve(predefined_grid=np.linspace(0, 0.15, 100))
    landscape = representations.Landscape(5, 100, sample_range=[0, 0.15])
    image = representations.PersistenceImage(0.15 / 19, lambda bar: bar[1], [20, 20], [0, 0.15] * 2)
    for i, row in table.iterrows():
        for d, bars in enumerate(map(np.sqrt, tree_bars(alpha_tree(CLOUDS[row["sample"]][0])))):
            finite = bars[np.isfinite(bars[:, 1])]
            assert row[f"h{d}_count"] == len(bars)
            assert row[f"h{d}_entropy"] == pytest.approx(representations.Entropy()(finite)[0])
            assert np.array_equal(stored[f"betti_{d}"][i], curve(bars))
            assert stored[f"landscape_{d}"][i].ravel() == pytest.approx(landscape(finite))
            pixels = image(finite).reshape(20, 20)
            assert stored[f"image_{d}"][i] == pytest.approx(pixels if d else pixels[:, 0])
            births, deaths = finite.T
            each = {"death": deaths, "midpoint": finite.mean(axis=1), "lifespan": deaths - births}
            for name, values in (each | {"birth": births} if d else each).items():
                quantiles = np.percentile(values, [0, 10, 25, 50, 75, 90, 100])
                found = row.filter(like=f"h{d}_{name}_").tolist()
                assert found == pytest.approx([values.mean(), values.std(), *quantiles])


def test_the_holes_that_stand_out_are_counted_and_measured(members, tmp_path):
    write_tables(members, tmp_path)
    table = pd.read_csv(tmp_path / "features.csv", index_col="sample")
    assert table.holes_standing_out.tolist() == [0, 1, 0]
    assert table.holes_area.tolist() == pytest.approx([0, np.pi / 16, 0], rel=0.2)
    assert table.max_ratio["ring"] == pytest.approx(
        alphaquilt.open(members[1].folder).holes()[0][3]
    )
    assert table.loc["pair", ["points", "h0_count", "h0_death_max"]].tolist() == [3, 2, 0.05]
    assert np.isfinite(table).all(axis=None)


def test_an_area_that_cannot_be_had_is_empty_and_warned_of(slim, tmp_path):
    (slim.folder / "holes.h5").unlink()
    write_tables([Member("slim", slim.folder)], tmp_path)
    assert read_table(tmp_path / "features.csv")[0]["holes_area"] == ""
    assert "keep=all" in read_table(tmp_path / "summary.csv")[0]["warnings"]


def test_the_grid_reaches_past_real_holes_and_not_to_far_points(members, run, tmp_path):
    def radius(folder):
        write_tables([Member("", folder)], tmp_path)
        return read_features(tmp_path / "features.h5", "radii")["radii"][-1]

    far = run(np.concatenate([uniform(150), circle(4, radius=1000)]), "1x1")
    assert radius(far.folder) == pytest.approx(radius(members[0].folder), rel=0.3)
    assert 0.22 < radius(members[1].folder) < 0.3


def test_every_member_has_its_row_in_each_file(members, sample, tmp_path, monkeypatch):
    monkeypatch.setattr("alphaquilt.artifacts.features._CHUNK_ROWS", 2)
    (sample.folder / "barcode.h5").write_bytes(b"damaged")
    failed = [
        Member("never", tmp_path / "never"),
        Member("damaged", sample.folder),
        Member("told", members[0].folder, {}, "Out of memory."),
    ]
    write_tables([members[0], *failed, members[2]], tmp_path)
    summary, features = (read_table(tmp_path / f"{name}.csv") for name in ("summary", "features"))
    vectors = read_features(tmp_path / "features.h5", "sample", "betti_0")
    names = ["noise", "never", "damaged", "told", "pair"]
    assert [[row["sample"] for row in table] for table in (summary, features)] == [names] * 2
    assert vectors["sample"].tolist() == names
    np.testing.assert_array_equal(vectors["betti_0"][:, 0], [150, np.nan, np.nan, np.nan, 2])
    assert [row["h0_count"] for row in features] == ["150", "", "", "", "2"]
    assert [row["status"] for row in summary] == ["ok", *["failed"] * 3, "ok"]
    assert "barcode.h5 is truncated or corrupted" in summary[2]["notes"]
    assert summary[3]["notes"] == "Out of memory."
    assert (summary[4]["rows_read"], summary[4]["duplicates_merged"]) == ("3", "1")
    bars = alphaquilt.open(summary[0]["folder"]).bars(1)
    bar = np.diff(bars).argmax()
    longest = [float(summary[0][f"longest_h1_{name}"]) for name in ("bar", "birth", "death")]
    assert longest == [bar, *bars[bar]]


def test_labels_keep_their_text_and_never_take_our_columns(members, tmp_path):
    labels = {"points": "a\rb", "label_points": 'µ, "m"', "=head": "=1+1", "dose": "-1.5"}
    write_tables([Member("@x", members[0].folder, labels), members[2]], tmp_path)
    expected = {"label_label_points": "a\rb", "label_points": 'µ, "m"', "'=head": "'=1+1"}
    for name in ("summary.csv", "features.csv"):
        first, second = read_table(tmp_path / name)
        assert first.items() >= (expected | {"sample": "'@x", "dose": "-1.5"}).items()
        assert second["dose"] == ""
    assert first["points"] == "150"


def test_processes_change_no_byte(members, tmp_path, monkeypatch):
    monkeypatch.setattr("alphaquilt.report.exports.tables._LEAST_SHARE", 1)
    for threads in (1, 3):
        write_tables(
            [*members, Member("never", tmp_path), *members], tmp_path / f"{threads}", 1, threads
        )
    for name in ("summary.csv", "features.csv", "features.h5"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "3" / name).read_bytes()


def test_no_members_and_a_wrong_radius(tmp_path):
    write_tables([], tmp_path)
    assert read_features(tmp_path / "features.h5", "image_1")["image_1"].shape == (0, 20, 20)
    with pytest.raises(alphaquilt.AlphaquiltError, match="feature_radius=0 is not a radius"):
        write_tables([], tmp_path, 0)
