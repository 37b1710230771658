"""What comes along with the points, and which files they come from."""

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zarr
from reading.helpers import read, refusal

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import ExtraColumn, Options, files_of, open_points, points

TABLE = "x,y,kind,mass\n1,2,b,0.5\n3,,c,1\n5,6,a,\n7,8,,2\n9,1,z,3\n2,3,b,4\n4,,a,5\n"
FURTHER = [ExtraColumn("types", "kind", is_label=True), ExtraColumn("weights", "mass")]


def columns(path, further=FURTHER, **settings):
    source = open_points(path, Options(**settings), further)
    parts = zip(*source.grouped_chunks(), strict=True)
    return source, [np.concatenate(part).tolist() for part in parts]


@pytest.mark.parametrize("suffix", ["csv", "parquet", "npy"])
def test_further_columns_follow_where_and_missing(write, any_block_size, suffix):
    path = write(TABLE)
    table = np.genfromtxt(path, "f8,f8,U1,f8", delimiter=",", names=True)
    if suffix == "npy":
        np.save(path := path.with_suffix(".npy"), table)
    if suffix == "parquet":
        pq.write_table(pa.table({name: table[name].copy() for name in table.dtype.names}), path)
    source, (_, rows, _, kinds, masses) = columns(path, where="kind!=z", missing="drop")
    assert (rows, kinds, masses) == ([0, 3, 5], [0, 1, 0], [0.5, 2, 4])
    assert source.labels == {"types": ["b", ""]} and source.dropped == 3
    with pytest.raises(AlphaquiltError, match=r"(line 4|row 2): mass is .* Set missing=drop"):
        columns(path, where="y>0")
    with pytest.raises(AlphaquiltError, match=r"no column 'id'.* Give merge a name"):
        columns(path, [ExtraColumn("merge", "id", is_label=True)])


def test_labels_are_not_limited_as_groups_are(write, monkeypatch):
    monkeypatch.setattr(points, "MAX_GROUPS", 2)
    source, _ = columns(write(TABLE), FURTHER[:1], missing="drop")
    assert source.labels["types"] == ["b", "a", "", "z"]


def test_each_group_counts_its_dropped_rows(write, any_block_size):
    result = read(write(TABLE + "1,,c,1\n1,,z,1\n"), by="kind", where="kind!=z", missing="drop")
    assert result.source.dropped_by_group == {("c",): 2, ("a",): 1}
    assert result.source.groups == [("b",), ("a",), ("",)]


def test_the_files_of_a_zarr_store_are_all_but_the_chunks_of_pictures(tmp_path):
    root = zarr.open_group(tmp_path)
    for key, shape in {"X": 3, "obs/labels": 3, "labels": (3, 2), "images/a": (2, 2, 2)}.items():
        root.create_array(key, data=np.ones(shape))
    names = {path.relative_to(tmp_path).as_posix() for path in files_of(tmp_path)}
    assert {name for name in names if "/c/" in name} == {"X/c/0", "obs/labels/c/0", "labels/c/0/0"}
    assert "images/a/zarr.json" in names


def test_parts_behind_links_or_without_a_suffix_are_read(tmp_path):
    table, elsewhere = tmp_path / "table", tmp_path / "elsewhere"
    paths = [table / "a.parquet", table / "b_0", elsewhere / "c.parquet", table / "_k=v/d.pq"]
    for x, path in enumerate(paths):
        path.parent.mkdir(exist_ok=True)
        pq.write_table(pa.table({"x": [x], "y": [1]}), path)
    (table / "linked").symlink_to(elsewhere)
    (table / "_SUCCESS").touch()
    (table / "rest.csv").write_text("x,y\n9,9\n")
    result = read(table)
    assert sorted(x for x, _ in result.xy) == [0, 1, 2, 3] and "'rest.csv'" in result.notes
    assert files_of(table) == [paths[3], *paths[:2], table / "linked/c.parquet"]
    (table / "round").symlink_to(table)
    assert "round: it leads to a folder that was read already" in refusal(table)
    (table / "linked").unlink()
    (table / "linked").symlink_to("absent")
    assert "linked: it leads to no file" in refusal(table)
