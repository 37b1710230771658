"""groups.h5, against selecting each group's rows from the whole table."""

import subprocess
import sys

import h5py
import numpy as np
import pytest

import alphaquilt
from alphaquilt.artifacts import datasets, groups
from alphaquilt.artifacts.groups import open_groups, read_index, write_groups
from alphaquilt.engines.common import grouping
from alphaquilt.numerics import spool
from alphaquilt.reading import Options, PointSource, open_points


def written(folder, xy, codes, values, pieces=1, rows=None):
    rows = np.arange(len(xy)) if rows is None else rows
    arrays = (np.array_split(array, pieces) for array in (xy, rows, np.int32(codes)))
    source = PointSource(zip(*arrays, strict=True), ("x", "y"), by=("image",), groups=values)
    write_groups(folder / "groups.h5", source, {}, folder)
    return folder / "groups.h5"


@pytest.mark.parametrize("small_buffers", [False, True])
@pytest.mark.parametrize("is_sorted", [False, True])
@pytest.mark.parametrize(("size", "count"), [(3, 1), (2048, 3), (5000, 150)])
def test_each_group_has_its_own_rows(size, count, is_sorted, small_buffers, tmp_path, monkeypatch):
    if small_buffers:
        monkeypatch.setattr(spool, "_MEMORY_BYTES", 20_000)
        monkeypatch.setattr(grouping, "_LEAST_BLOCK", 512)
        monkeypatch.setattr(datasets, "CHUNK_ROWS", 512)
        monkeypatch.setattr(groups, "_CHUNK_ROWS", 300)
    rng = np.random.default_rng(size)
    xy, rows = rng.normal(size=(size, 2)), 2**33 + 3 * np.arange(size)
    codes = (count * rng.random(size) ** 6).astype(int)
    codes = np.sort(codes) if is_sorted else codes
    # The last code has no points.
    numbers = rng.permutation(count + 1)
    path = written(tmp_path, xy, codes, [(f"image {n}",) for n in numbers], min(size, 11), rows)
    with open_groups(path) as file:
        assert file.index.values == [(f"image {n}",) for n in range(count + 1)]
        for group in range(count + 1):
            own = numbers[codes] == group
            found_xy, found_rows = zip((xy[:0], rows[:0]), *file.chunks(group), strict=False)
            np.testing.assert_array_equal(np.concatenate(found_xy), xy[own])
            np.testing.assert_array_equal(np.concatenate(found_rows), rows[own])
            assert file.index.counts[group] == own.sum()
    with h5py.File(path) as plain:
        order = np.argsort(numbers[codes], kind="stable")
        np.testing.assert_array_equal(plain["points/xy"], xy[order])


def test_more_groups_than_sixteen_bits_can_number(tmp_path):
    codes = np.random.default_rng(0).integers(0, 70_000, 20_000)
    path = written(tmp_path, np.zeros((len(codes), 2)), codes, [(str(n),) for n in range(70_000)])
    rows = alphaquilt.open(path)["points/rows"]
    np.testing.assert_array_equal(rows, np.argsort(codes, kind="stable"))


def test_any_text_comes_back_in_natural_order(tmp_path):
    texts = ["-3", "-1", "0.25", "0.5", "02", "2", "10", "1e3", "", "2b", "10a", "\0"]
    texts += ["A2", "a2", "a10", "a" + "9" * 5000, "nan", 'é"\n', "\udcff"]
    values = [(text,) for text in texts]
    path = written(tmp_path, np.zeros((len(texts), 2)), range(len(texts)), values[::-1])
    assert read_index(path).values == values


def test_a_checksum_tells_of_its_own_groups_points_and_rows_alone(tmp_path):
    xy, codes = np.random.default_rng(0).random((60, 2)), np.arange(60) % 3

    def checksums(xy, **options):
        path = written(tmp_path, xy, codes, [("a",), ("b",), ("c",)], **options)
        return np.array(read_index(path).checksums)

    first = checksums(xy)
    assert (checksums(xy, pieces=7) == first).all()
    assert (checksums(xy, rows=np.arange(60) + 1) != first).all()
    for changed in (xy[[4, 1]], -xy[[1, 4]], xy[[1, 4], ::-1], xy[[1, 4]] * [1, -1]):
        other = xy.copy()
        other[[1, 4]] = changed
        assert (checksums(other) == first).tolist() == [True, False, True]


@pytest.fixture
def from_a_table(tmp_path):
    table = (
        "x [nm],y [nm],Image,Class,qv\n0,1,b,T,30\n2,3,a,T,30\n4,,a,T,30\n6,7,a,T,1\n8,9,b,T,30\n"
    )
    (tmp_path / "cells.csv").write_text(table)
    options = Options(by="Image,Class", where="qv>=20", missing="drop")
    source = open_points(tmp_path / "cells.csv", options)
    write_groups(tmp_path / "groups.h5", source, {"by": "Image,Class"}, tmp_path)
    return tmp_path / "groups.h5", source


def test_the_index_has_what_the_reader_found(from_a_table):
    path, source = from_a_table
    index = read_index(path)
    assert (index.by, index.values) == (("Image", "Class"), [("a", "T"), ("b", "T")])
    assert index.facts == {name: getattr(source, name) for name in index.facts}
    assert (index.rows_read, sum(index.dropped)) == (5, 1)
    assert index.notes.endswith("Left out 1 of the file's 5 rows in all.")
    assert index.header.settings == {"by": "Image,Class"}


def test_it_opens_like_any_other_file(from_a_table):
    path = from_a_table[0]
    assert alphaquilt.open(path)["points/rows"].tolist() == [1, 0, 4]
    path.write_bytes(path.read_bytes()[:-100])
    for read in (alphaquilt.open, read_index):
        with pytest.raises(alphaquilt.AlphaquiltError, match="truncated or corrupted"):
            read(path)


def test_the_index_needs_no_heavy_library(from_a_table):
    code = (
        "import pathlib, sys; sys.modules.update(numba=None, pyarrow=None, resource=None); "
        "from alphaquilt.artifacts.groups import read_index; read_index(pathlib.Path(sys.argv[1]))"
    )
    subprocess.run([sys.executable, "-c", code, from_a_table[0]], check=True)
