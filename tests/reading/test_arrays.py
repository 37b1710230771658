import gzip
import io
from decimal import Decimal

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.helpers import drain, read, refusal

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import array_points, arrays

XY = np.arange(22.0).reshape(11, 2) ** 2
RECORDS = np.rec.fromarrays([np.arange(11), XY[:, 1], XY[:, 0]], names="id,y,x")


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(arrays, "CHUNK_ROWS", 4)


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def hdf5(tmp_path, datasets):
    path = tmp_path / "cells.h5ad"
    with h5py.File(path, "w") as file:
        file.update(datasets)
    return path


def test_contiguous_doubles_are_not_copied():
    chunks = [xy for xy, _ in array_points(XY).chunks()]
    assert [len(xy) for xy in chunks] == [4, 4, 3]
    assert all(np.shares_memory(xy, XY) for xy in chunks)


def test_a_source_is_read_once():
    source = array_points(XY)
    drain(source)
    with pytest.raises(RuntimeError):
        drain(source)


def test_wide_numbers_round_to_nearest():
    integers = [[2**53 + 1, 2**53 + 3], [2**63 - 1, -(2**62) - 513]]
    for values in (integers, [[10**30 + 1, 1]]):
        assert drain(array_points(values)).xy == [[float(x), float(y)] for x, y in values]
    long = 1 + np.array([[3, 1]], np.longdouble) * 2.0**-54
    assert drain(array_points(long)).xy == [[1 + 2.0**-52, 1]]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0, 0]] * 5 + [[1, np.nan]], "row 5: column 1 is nan"),
        ([[0, 0], [None, 1]], "row 1: column 0 is nan"),
        (np.ma.masked_equal([[1, 2], [3, -9]], -9), "row 1: column 1 is nan"),
        ([[-2e150, 0]], "row 0: column 0 is -2e+150, outside the range"),
        ([], "no points"),
        (np.zeros((0, 2)), "no points"),
        ([1, 2], "the shape is (2,)"),
        (np.zeros((4, 3)), "the shape is (4, 3)"),
        ([[1, 2], [3]], "not an array of numbers"),
        ([[1j, 2]], "not real numbers"),
        ([[True, False]], "not real numbers"),
    ],
)
def test_bad_arrays_are_refused(points, message):
    with pytest.raises(AlphaquiltError) as caught:
        drain(array_points(points))
    assert message in str(caught.value)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "array", [XY, np.asfortranarray(XY), XY.astype(">f4"), XY.astype("u2"), RECORDS]
)
def test_npy_in_any_layout(write, array, pack):
    result = read(write(pack(npy(array)), "cells.npy"))
    assert (result.xy, result.rows) == (XY.tolist(), list(range(11)))


@pytest.mark.parametrize("order", "CF")
def test_wide_npy_takes_columns(write, order):
    wide = np.arange(44.0).reshape(11, 4)
    path = write(npy(np.asarray(wide, order=order)), "cells.npy")
    assert "Set columns" in refusal(path)
    assert read(path, columns="2,0").xy == wide[:, [2, 0]].tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (npy(XY)[:-1], "cut short"),
        (gzip.compress(npy(XY)[:-8]), "cut short"),
        (gzip.compress(npy(XY))[:-8] + bytes(8), "damaged"),
        (npy(XY)[:30], "cut short"),
        (b"1,2\n3,4\n", "damaged"),
        (npy(XY) * 2, "more data follows"),
        (npy(XY.astype(object)), "pickled"),
        (npy(XY.T), "transpose"),
        (npy(XY[:0]), "no points"),
    ],
    ids=range(9),
)
def test_bad_npy_is_refused(write, content, message):
    assert message in refusal(write(content, "cells.npy"))


def test_rows_are_dropped_across_chunks(write):
    holed = XY.copy()
    holed[4:9, 1] = np.nan
    result = read(write(npy(holed), "cells.npy"), missing="drop")
    assert (result.rows, result.xy) == ([0, 1, 2, 3, 9, 10], XY[result.rows].tolist())
    assert "Dropped 5 rows" in result.notes and "row 4" in result.notes


@pytest.mark.parametrize(
    ("datasets", "name"),
    [
        ({"X": np.ones((11, 50)), "obsm/spatial": XY}, "obsm/spatial"),
        ({"locs": RECORDS, "info": [1]}, "locs"),
        ({"obs/x_centroid": XY[:, 0], "obs/y_centroid": XY[:, 1], "obs/area": XY[:, 0]}, "obs"),
        ({"x": XY[:, 0], "y": XY[:, 1]}, "/"),
    ],
)
def test_the_only_likely_dataset_is_found(tmp_path, datasets, name):
    result = read(hdf5(tmp_path, datasets))
    assert result.xy == XY.tolist() and f"Read the dataset {name}." in result.notes


def test_several_datasets_are_listed(tmp_path):
    path = hdf5(tmp_path, {"obsm/X_umap": XY + 1, "obsm/left": -XY, "obsm/right": XY})
    for dataset in (None, "right", "obsm"):
        listed = "obsm/left (11, 2), obsm/right (11, 2), obsm/X_umap (11, 2)"
        assert listed in refusal(path, dataset=dataset)
    assert read(path, dataset="obsm/right").xy == XY.tolist()


def test_bad_hdf5_is_refused(tmp_path, write):
    assert "11 values" in refusal(hdf5(tmp_path, {"x": XY[:, 0], "y": XY[1:, 1]}))
    assert "no datasets" in refusal(hdf5(tmp_path, {}))
    whole = hdf5(tmp_path, {"points": XY}).read_bytes()
    assert "cut short" in refusal(write(whole[:-20], "cut.h5"))


def test_parquet_types_nulls_and_z(tmp_path):
    path = tmp_path / "cells.parquet"
    decimals = [Decimal(int(i)) / 10**15 for i in np.random.default_rng(0).integers(0, 10**18, 99)]
    integers = [2**53 + 1 + i for i in range(99)]
    columns = {"name": ["a"] * 100, "y": [None, *integers], "x": [1, *decimals], "z": range(100)}
    pq.write_table(pa.table(columns), path, row_group_size=30)
    assert "row 0: y is nan" in refusal(path)
    assert "name does not hold real numbers" in refusal(path, columns="name,y")
    result = read(path, missing="drop", dimensions="2")
    assert result.xy == [[float(x), float(y)] for x, y in zip(decimals, integers, strict=True)]
    assert result.rows == list(range(1, 100))
    path.write_bytes(path.read_bytes()[:-10])
    assert "cut short" in refusal(path)
