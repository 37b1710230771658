"""Packings, containers, and the formats of other programs."""

import bz2
import gzip
import io
import json
import lzma
import pickle
import sys
import zipfile

import h5py
import hdf5plugin
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
import zarr
from reading.helpers import as_written, choices, read, refusal
from scipy.io import savemat

from alphaquilt.reading import estimate_rows, files_of, sample_name, streams

XY = np.array([[1.5, 2], [3, 4], [5, 700], [8, 1]])
POINTS = XY.tolist()
CSV = "x,y\n" + "".join(f"{x},{y}\n" for x, y in POINTS)


def zipped(content, **others):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in {"data/cells.csv": content, **others}.items():
            archive.writestr(name, data)
    return stream.getvalue()


def parquet(columns, **metadata):
    stream = io.BytesIO()
    pq.write_table(pa.table(columns, metadata=metadata), stream)
    return stream.getvalue()


PACKINGS = {
    "bz2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zst": lambda data: pa.compress(data, "zstd", asbytes=True),
    "zip": lambda data: zipped(data, **{"README.txt": "hello", "__MACOSX/._cells.csv": "x"}),
    "gz": gzip.compress,
}


@pytest.mark.parametrize(("suffix", "pack"), PACKINGS.items(), ids=PACKINGS)
def test_packed_files(write, suffix, pack):
    path = write(pack(CSV.encode()), f"cells.csv.{suffix}")
    assert (read(path).xy, sample_name(path), estimate_rows(path)) == (POINTS, "cells", 5)
    assert read(write(pack(parquet({"x": XY[:, 0], "y": XY[:, 1]})))).xy == POINTS
    long = pack("".join(f"{i * i},{i}\n" for i in range(5000)).encode())
    for content in (long[:-6], long[: len(long) // 2]):
        assert "cut short or damaged" in refusal(write(content))


def test_a_zip_of_several_tables_asks_which(write):
    path = write(zipped(CSV, **{"b.csv.gz": gzip.compress(b"x,y\n9,9\n")}), "two.zip")
    assert "Set dataset to one of 'data/cells.csv', 'b.csv.gz'" in refusal(path)
    assert read(path, dataset="b.csv.gz").xy == [[9, 9]]


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (pickle.dumps(POINTS), "a Python pickle"),
        (gzip.compress(b"X\n\0\0\0\3" + bytes(40)), "R data"),
        (b"\xd0\xcf\x11\xe0" + bytes(40), "an old Excel workbook"),
        (b"II*\0" + bytes(40), "a TIFF image"),
        (zipped("", **{"content.xml": ""}), "an OpenDocument file"),
        (np.random.default_rng(0).bytes(5000), "neither text nor a known format"),
    ],
    ids=range(6),
)
def test_other_formats_are_refused_by_name(write, content, name):
    message = refusal(write(content))
    assert name in message and "\\x" not in message and message.isprintable()


def test_a_missing_library_names_its_extra(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    assert "the extra [excel]" in refusal(write(zipped("", **{"xl/workbook.xml": ""})))


def test_what_is_held_in_memory_is_limited_when_unpacked(tmp_path, write, monkeypatch):
    monkeypatch.setattr(streams, "MAX_HELD_BYTES", 1 << 20)
    savemat(tmp_path / "a.mat", {"xy": XY, "image": np.zeros((400, 400))}, do_compression=True)
    workbook = write(zipped("", **{"xl/workbook.xml": bytes(1 << 21)}), "a.xlsx")
    packed = write(gzip.compress(b"PAR1\x15" + bytes(1 << 21)))
    for path in (tmp_path / "a.mat", workbook, packed):
        assert "limited to 1 MiB unpacked" in refusal(path)
    assert read(tmp_path / "a.mat", dataset="xy").xy == POINTS


def test_excel_sheets_titles_and_row_numbers(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "cells.xlsx"
    book.active.append(["About this study"])
    sheet = book.create_sheet("cells")
    for row in [["Slide 4"], [], ["x", "y", "note"], [*POINTS[0], "two\nlines"], *POINTS[1:]]:
        sheet.append(row)
    book.save(path)
    assert read(path).xy == POINTS
    book.copy_worksheet(sheet).append([1, None, "a"])
    book.save(path)
    assert "Set dataset to one of 'cells', 'cells Copy'" in refusal(path)
    assert "sheet cells Copy, line 8: y is empty" in refusal(path, dataset="cells Copy")


def anndata(root, put, text):
    """The layout of AnnData's specification, through `put(group, name, array)`."""
    obs = root.create_group("obs")
    obs.attrs.update({"_index": "_index", "column-order": ["kind", "depth", "donor", "age"]})
    put(obs, "_index", text(["a", "b", "c", "d"]))
    put(obs, "age", np.arange(4))
    for name, parts in {
        "kind": {"codes": np.array([1, 0, -1, 1], "i1"), "categories": text(["B", "T"])},
        "depth": {"values": np.array([7, 7, 7, 8]), "mask": np.array([0, 1, 0, 0], bool)},
        "donor": {"values": text(["p", "p", "q", "p"]), "mask": np.array([0, 0, 1, 0], bool)},
    }.items():
        column = obs.create_group(name)
        for key, values in parts.items():
            put(column, key, values)
    obsm = root.create_group("obsm")
    put(obsm, "spatial", XY), put(obsm, "X_umap", -XY), put(root.create_group("uns"), "pos", -XY)


def anndata_in_hdf5(path):
    with h5py.File(path, "w") as file:
        anndata(file, h5py.Group.__setitem__, lambda words: words)


def anndata_in_zarr(path, version=3):
    def put(group, name, values):
        group.create_array(name, data=values)

    anndata(zarr.open_group(path, zarr_format=version), put, lambda words: np.array(words, "T"))


@pytest.mark.parametrize(
    "make", [anndata_in_hdf5, anndata_in_zarr, lambda p: anndata_in_zarr(p, 2)]
)
def test_anndata_obs_serves_the_points_in_obsm(tmp_path, make):
    make(path := tmp_path / "cells")
    result = read(path, by="kind,depth,donor")
    assert result.xy == POINTS and estimate_rows(path) == 4
    assert [*result.groups] == [("T", "7", "p"), ("B", "", "p"), ("", "7", ""), ("T", "8", "p")]
    assert read(path, where="kind=T,depth<8").rows == [0]
    listed = "0 'kind', 1 'depth', 2 'donor', 3 'age', 4 '_index'"
    assert listed in refusal(path, dataset="obs")


def test_a_data_frame_of_positions_outranks_an_embedding(tmp_path):
    anndata_in_hdf5(path := tmp_path / "a.h5ad")
    with h5py.File(path, "a") as file:
        del file["obsm/spatial"]
        file.create_group("obsm/spatial").update({"0": XY[:, 0], "1": XY[:, 1]})
        file["obsm/spatial"].attrs["column-order"] = ["0", "1"]
    assert read(path, where="age>0").xy == POINTS[1:]


def test_spatialdata_elements(tmp_path):
    store = tmp_path / "slide.zarr"
    zarr.open_group(store).create_group("points").create_group("spots")
    parts = store / "points/spots/points.parquet"
    parts.mkdir()
    for number, (x, y) in zip((0, 2, 9, 10), POINTS, strict=True):
        (parts / f"part.{number}.parquet").write_bytes(parquet({"x": [float(x)], "y": [float(y)]}))
    assert read(store).xy == read(parts.parent).xy == POINTS
    assert parts / "part.10.parquet" in files_of(store) and sample_name(store) == "slide"
    zarr.open_group(store).create_group("tables")
    anndata_in_zarr(store / "tables/table")
    assert "points/spots (Parquet), tables/table/obsm/spatial (4, 2)" in refusal(store)
    assert read(store, dataset="points/spots").xy == read(store, dataset="tables/table").xy


def test_folders_of_a_partitioned_table_are_columns(tmp_path):
    for image in ("a%20b", "c"):
        (tmp_path / f"image={image}").mkdir()
        (tmp_path / f"image={image}/0.parquet").write_bytes(parquet({"x": XY[:, 0], "y": XY[:, 1]}))
    groups = read(tmp_path, **choices(tmp_path)[0]).groups
    assert groups == {("a b",): [0, 1, 2, 3], ("c",): [4, 5, 6, 7]}
    (tmp_path / "other.parquet").write_bytes(parquet({"lon": [1], "lat": [2]}))
    assert "its columns are not those of" in refusal(tmp_path)


def test_blosc_is_read(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("xy", data=np.tile(XY, (99, 1)), **hdf5plugin.Blosc())
    assert read(tmp_path / "a.h5").xy == POINTS * 99


def test_pandas_columns_are_read_by_name_and_never_unpickled(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        fixed = file.create_group("fixed")
        fixed.attrs["pandas_type"] = b"frame"
        fixed.update({"axis0": np.array([b"image", b"y", b"x"]), "axis1": range(4)})
        fixed.update({"block0_items": np.array([b"y", b"x"]), "block0_values": XY[:, ::-1]})
        fixed["block1_items"] = np.array([b"image"])
        fixed.create_dataset("block1_values", (1,), h5py.vlen_dtype("u1"))

        def pickled(value):
            return np.bytes_(pickle.dumps(value, 0))

        table = file.create_group("appended")
        table.attrs.update(pandas_type=b"frame_table", info=pickled({}))
        table.attrs["non_index_axes"] = pickled([(1, ["kind", "y", "x"])])
        fields = [("index", "i8"), ("values_block_0", "f8", 2), ("kind", "S1")]
        table["table"] = np.array([*zip(range(4), XY[:, ::-1], "abab", strict=True)], fields)
        table["table"].attrs["values_block_0_kind"] = pickled(["y", "x"])
    assert "image is not read" in refusal(path, dataset="fixed")
    assert read(path, dataset="fixed", by="none").xy == POINTS
    assert "Not read: image. pandas pickled it" in refusal(path, dataset="fixed", by="image")
    assert read(path, dataset="appended", where="kind=b").xy == POINTS[1::2]


def test_the_levels_of_a_pandas_index_are_columns(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file.attrs["pandas_type"] = b"frame"
        file.update(dict.fromkeys(("axis0", "block0_items"), np.array([b"x", b"y"])))
        file.update({"block0_values": XY, "axis1_level0": [7, 9], "axis1_label0": [1, 0, 0, 1]})
        file["axis1_level0"].attrs["name"] = b"frame"
    assert read(path, by="frame").groups == {("9",): [0, 3], ("7",): [1, 2]}


def test_matlab_structs_and_transposed_matrices(tmp_path):
    cells = np.array([(xy, area) for area, xy in enumerate(XY)], [("Centroid", "O"), ("Area", "O")])
    savemat(path := tmp_path / "a.mat", {"stats": cells, "title": "slide 4"})
    assert read(path, where="Area>0").xy == POINTS[1:]
    assert "cut short" in refusal(write_over(path, path.read_bytes()[:-40]))
    with h5py.File(path, "w", userblock_size=512) as file:
        file.update({"xy": XY.T, "kind": [[1], [2], [1], [2]]})
    write_over(path, b"MATLAB 7.3 MAT-file" + path.read_bytes()[19:])
    assert read(path, where="kind=2").xy == POINTS[1::2]


def write_over(path, content):
    path.write_bytes(content)
    return path


# An L of three unit squares, whose centroid is not the mean of its corners.
ELL = shapely.Polygon([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)])


@pytest.mark.parametrize(("facts", "unit"), [({}, "degrees"), ({"crs": None}, None)])
def test_geoparquet(write, facts, unit):
    geo = json.dumps({"primary_column": "shape", "columns": {"shape": facts}})
    shapes = [ELL.wkb, None, shapely.Point(3, 4).wkb]
    result = as_written(write(parquet({"shape": shapes}, geo=geo)), missing="drop")
    np.testing.assert_allclose(result.xy, [[5 / 6, 5 / 6], [3, 4]])
    assert (result.rows, result.source.unit) == ([0, 2], unit)


def feature(shape, **properties):
    return {"type": "Feature", "geometry": shape.__geo_interface__, "properties": properties}


@pytest.mark.parametrize(
    "dump",
    [
        lambda features: json.dumps({"type": "FeatureCollection", "features": features}, indent=1),
        json.dumps,
        lambda features: "\n".join(map(json.dumps, features)),
    ],
    ids=["collection", "list", "lines"],
)
def test_geojson_of_qupath(write, any_block_size, monkeypatch, dump):
    monkeypatch.setattr("alphaquilt.reading.formats.geojson.BATCH_ROWS", 1)
    features = [
        feature(shapely.box(0, 0, 9, 9), objectType="annotation"),
        feature(ELL, objectType="cell", measurements=[{"name": "CD8", "value": float("nan")}]),
        feature(shapely.MultiPoint(XY), objectType="cell", classification={"name": "T"}),
    ]
    path = write(dump(features))
    result = read(path, by="classification.name")
    np.testing.assert_allclose(result.xy, [[5 / 6, 5 / 6], *POINTS])
    assert result.groups == {("",): [1], ("T",): [2, 3, 4, 5]} and result.source.unit is None
    assert "cut short" in refusal(write(dump(features)[:-1].removesuffix("]\n")))


def dump(step, names, rows, box="0 10\n0 10\n0 1"):
    head = f"TIMESTEP\n{step}", f"NUMBER OF ATOMS\n{len(rows)}", f"BOX BOUNDS pp pp pp\n{box}"
    return "".join(f"ITEM: {item}\n" for item in (*head, "\n".join([f"ATOMS {names}", *rows])))


def test_lammps_frames_are_a_column(write, any_block_size):
    frames = (0, ["1 1 2", "2 3 4"]), (5, []), (10, ["1 5 6"])
    text = "".join(dump(step, "id x y", rows) for step, rows in frames)
    assert read(write(text), by="timestep").groups == {("0",): [0, 1], ("10",): [2]}
    assert read(write(text), where="timestep>5").xy == [[5, 6]]
    assert "line 30: y is 'oops'" in refusal(write(text.replace("5 6", "5 oops")))
    assert "cut short" in refusal(write(text.removesuffix("1 5 6\n")))


def test_lammps_fractions_are_scaled_by_a_sheared_box(write):
    # The cell has its origin at (2, 10) and the sides (8, 0) and (-1, 20).
    text = dump(0, "id xs ys", ["1 0 0", "2 0.5 1"], "1 10 -1\n10 30 0\n0 1 0")
    assert read(write(text)).xy == [[2, 10], [5, 30]]


def test_xyz_frames_and_plain_rows(write, any_block_size):
    text = "2\n7 8 9\nC 1 2 0\nO 3 4 0\n1\n\nC 5 6 1\n"
    result = read(write(text, "a.xyz"), by="frame", where="element=C")
    assert result.groups == {("0",): [0], ("1",): [2]} and result.xy == [[1, 2], [5, 6]]
    assert "line 4: 'O 3 4 0' does not begin" in refusal(write("1" + text[1:], "a.xyz"))
    extended = "1\nProperties=id:I:1:species:S:1:pos:R:3\n7 C 1 2 3\n"
    assert read(write(extended, "a.xyz"), dimensions="3").xy == [[1, 2, 3]]
    assert read(write("1 2 3\n4 5 6\n", "a.xyz"), columns="0,1").xy == [[1, 2], [4, 5]]
