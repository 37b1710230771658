"""Files that each format's own library writes."""

import bz2
import gzip
import json
import lzma
import shutil
import sqlite3
import sys
import zipfile
from contextlib import closing

import h5py
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyogrio
import pytest
import shapely
import xlsxwriter
from astropy.io import fits
from astropy.table import MaskedColumn, Table
from reading.helpers import as_written, choices, read, refusal
from scipy.io import savemat

from alphaquilt.reading import arrays, estimate_rows, files_of

XY = np.array([[1.5, 2], [3, 4], [5, 70], [8, 1]])
POINTS = XY.tolist()
DAYS = pd.to_datetime(["2020-06-01 00:00", "2020-06-02 00:00", "2020-06-02 23:30", None])
CELLS = pd.DataFrame({"x": XY[:, 0], "y": XY[:, 1], "day": DAYS, "kind": ["a", None, "b", "a"]})


def layer(path, shapes=None, crs="EPSG:4326", **how):
    shapes = shapely.points(XY) if shapes is None else shapes
    table = pa.Table.from_pandas(CELLS[["day", "kind"]][: len(shapes)])
    table = table.set_column(0, "day", table["day"].cast(pa.date32(), safe=False))
    table = table.append_column("shape", pa.array(shapely.to_wkb(shapes)))
    kind = shapes[0].geom_type
    pyogrio.write_arrow(table, path, geometry_name="shape", geometry_type=kind, crs=crs, **how)
    return path


DATED = {
    "csv": lambda path: CELLS.to_csv(path, index=False),
    "fgb": lambda path: layer(path, layer_options={"SPATIAL_INDEX": "NO"}),
    "geojson": layer,
    "gpkg": layer,
    "h5": lambda path: CELLS.to_hdf(path, key="a", format="table"),
    "hdf5": lambda path: CELLS.to_hdf(
        path, key="a", format="table", data_columns=True, nan_rep="-"
    ),
    "npz": lambda path: np.savez(
        path, x=XY[:, 0], y=XY[:, 1], day=DAYS, kind=["a", "nan", "b", "a"]
    ),
    "parquet": CELLS.to_parquet,
    "shp": layer,
    "xlsx": lambda path: CELLS.to_excel(path, index=False),
}


@pytest.mark.parametrize("suffix", DATED)
def test_dates_and_missing_text_are_alike_in_every_format(tmp_path, suffix):
    DATED[suffix](path := tmp_path / f"cells.{suffix}")
    assert as_written(path).xy == POINTS
    for where, rows in {
        "day=2020-06-02": [1, 2],
        "day<=2020-06-01": [0],
        "day>2020-06-01": [1, 2],
        "day=": [3],
        "kind!=": [0, 2, 3],
    }.items():
        assert read(path, where=where).rows == rows, where


@pytest.mark.parametrize("form", ["fixed", "table"])
def test_pandas_levels_and_dates(tmp_path, monkeypatch, form):
    names = pd.MultiIndex.from_product([["net"], ["nose", "tail"], ["x", "y", "likelihood"]])
    values = np.arange(24.0).reshape(4, 6)
    index = pd.DatetimeIndex(DAYS, name="day").tz_localize("UTC")
    pd.DataFrame(values, index, names).to_hdf(path := tmp_path / "a.h5", key="a", format=form)
    levels = CELLS.assign(kind=[1, 2, 2, 1]).set_index(["kind", "x"]).assign(x2=XY[:, 0])
    levels.to_hdf(other := tmp_path / "b.h5", key="a", format=form)
    monkeypatch.setitem(sys.modules, "pickle", None)
    assert (
        read(path, columns="tail/x,tail/y", where="day=2020-06-02").xy == values[1:3, 3:5].tolist()
    )
    assert read(other, columns="x2,y", where="kind=2,day>=2020-06-02T01:00").xy == POINTS[2:3]


def test_a_shapefile_zipped_cut_or_without_its_index(tmp_path):
    (folder := tmp_path / "trees").mkdir()
    squares = shapely.box(*(XY - 1).T, *(XY + 1).T)
    path = layer(folder / "a.shp", squares, "EPSG:2263")
    packed = shutil.make_archive(tmp_path / "trees", "zip", tmp_path, "trees")
    for result in map(read, (path, tmp_path / packed)):
        assert (result.xy, result.source.unit) == (POINTS, "ft") and "centroid" in result.notes
    assert set(files_of(path)) == set(folder.iterdir()) and estimate_rows(path) == 4
    for file in (path, path.with_suffix(".dbf")):
        file.write_bytes((whole := file.read_bytes())[:-30])
        assert "cut short" in refusal(path, missing="drop", by="kind")
        file.write_bytes(whole)
    path.with_suffix(".shx").unlink()
    assert ".shx file is missing" in refusal(path)


def test_the_layers_of_a_geopackage(tmp_path, write):
    path = layer(tmp_path / "a.gpkg", layer="trees")
    assert as_written(write(gzip.compress(path.read_bytes()))).xy == POINTS
    with zipfile.ZipFile(packed := tmp_path / "a b.zip", "w") as archive:
        archive.write(path, "a.gpkg")
    assert as_written(packed).xy == POINTS
    layer(path, [shapely.MultiPoint(XY[:3]), shapely.MultiPoint(XY[3:])], layer="groves")
    assert "several layers. Set dataset to one of 'trees', 'groves'" in refusal(path)
    assert read(path, dataset="groves", by="kind").groups == {("a",): [0, 1, 2], ("",): [3]}
    with closing(sqlite3.connect(other := tmp_path / "b.db")) as database:
        database.execute("create table a (x, y)")
    assert "an SQLite database" in refusal(other)


@pytest.mark.parametrize(
    "spell",
    [shapely.to_wkt, lambda s: "SRID=4326;" + s.wkt, lambda s: shapely.to_wkb(s, hex=True)],
    ids=["WKT", "EWKT", "WKB"],
)
@pytest.mark.parametrize("suffix", ["csv", "parquet", "xlsx"])
def test_columns_of_shapes(tmp_path, spell, suffix):
    shapes = [shapely.Point(POINTS[0]), shapely.box(2, 3, 4, 5), shapely.MultiPoint(XY[2:])]
    table = pd.DataFrame({"name": [*"abcd"], "geom": [*map(spell, shapes), None]})
    path = tmp_path / f"a.{suffix}"
    getattr(table, f"to_{suffix}".replace("xlsx", "excel"))(path, index=False)
    result = as_written(path, missing="drop", by="name")
    assert (result.xy, result.codes, result.source.dropped) == (POINTS, [0, 1, 2, 2], 1)


def test_shapes_alone_broken_or_beside_plain_positions(write):
    assert read(write("WKT\nPOINT (1 2)\nPOINT Z (3 4 5)\n")).xy == [[1, 2], [3, 4]]
    assert read(write("Trees;\nWKT;height\nPOINT (1.5 2);12,1\n")).xy == [[1.5, 2]]
    assert "is cut short or not valid" in refusal(
        write("WKT\n" + "POINT (1 2)\n" * 4 + "POINT (3 4\n")
    )
    empty = write("WKT\nPOINT (1 2)\nPOINT EMPTY\nPOLYGON EMPTY\nPOINT Z EMPTY\n")
    assert "line 3" in refusal(empty) and read(empty, missing="drop").source.dropped == 3
    assert read(write("WKT,x,y\nPOINT (1 2),5,6\n")).xy == [[5, 6]]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_fits_tables(tmp_path, write, monkeypatch, pack):
    monkeypatch.setattr(arrays, "CHUNK_ROWS", 3)
    table = Table({"X": XY[:, 0], "Y": XY[:, 1].astype("u2"), "pos": -XY, "kind": [*"abab"]})
    table["n"], table["X"].unit, table["Y"].unit = (
        MaskedColumn([1, 2, 3, 4], mask=[0, 1, 0, 0]),
        "pix",
        "pix",
    )
    parts = [fits.PrimaryHDU(np.ones((3, 3))), fits.BinTableHDU(table, name="SOURCES")]
    parts.append(fits.BinTableHDU(Table({"start": [1.0], "stop": [2.0]}), name="GTI"))
    fits.HDUList(parts).writeto(tmp_path / "a.fits")
    path = write(pack(whole := (tmp_path / "a.fits").read_bytes()))
    result = read(path, where="kind=b")
    assert (result.xy, result.source.unit) == (POINTS[1::2], "px")
    assert read(path, columns="pos/0,pos/1", where="n>0").xy == (-XY[[0, 2, 3]]).tolist()
    assert read(path, dataset="2", columns="0,1").xy == [[1, 2]]
    assert "a FITS image" in refusal(write(pack(whole[:5760])))
    assert "cut short" in refusal(write(pack(whole[:8700])))


def test_excel_formulas_totals_and_hidden_sheets(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        old, sheet = book.add_worksheet("old"), book.add_worksheet("new")
        old.write_row(0, 0, ["x", "y"]), old.write_row(1, 0, [9, 9])
        sheet.activate(), old.hide()
        sheet.write_row(0, 0, ["name", "x", "y", "later", "running"])
        sheet.merge_range("A2:A4", "a")
        for row, (x, y) in enumerate(POINTS, 2):
            sheet.write(f"B{row}", x)
            sheet.write_formula(f"C{row}", f"=B{row}*2", value=y)
            sheet.write_formula(f"D{row}", f"=B{row}*3")
            sheet.write_formula(f"E{row}", f"=SUM(B$2:B{row})", value=1)
        sheet.write_row(5, 0, ["all", "=AVERAGE(B2:B5)", "=AVERAGE(C2:C5)"])
    result = read(path, by="name")
    assert (result.xy, result.codes) == (POINTS, [0, 0, 0, 1]) and "totals in row 6" in result.notes
    assert "formulas in later were never" in refusal(path, where="later>0")
    assert read(path, dataset="old").xy == [[9, 9]]


def test_rows_of_formulas_without_results_are_not_blank(tmp_path):
    book = openpyxl.Workbook()
    for row in [["x", "y"], *POINTS, ["=A5+1", "=B5+1"]]:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert "never calculated" in refusal(tmp_path / "a.xlsx", missing="drop")


@pytest.mark.parametrize(
    "pack", [bz2.compress, lzma.compress, gzip.compress, lambda b: pa.compress(b, "zstd", True)]
)
def test_every_stream_of_a_file_is_read_or_the_run_stops(write, pack):
    first, second = pack(b"x,y\n1,2\n"), pack(b"3,4\n")
    for gap in (b"", bytes(4), bytes(20_000)):
        assert read(write(first + gap + second + gap)).xy == [[1, 2], [3, 4]]
    for rest in (b"?" + second[1:], second[:3], b"3,4\n"):
        assert "cut short or damaged" in refusal(write(first + rest))


def test_a_zip_with_one_name_twice(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive, pytest.warns(UserWarning):
        archive.writestr("a.csv", "1,2\n"), archive.writestr("a.csv", "3,4\n")
    assert "have one name" in refusal(path)


def collection(points, **members):
    features = [{"geometry": {"type": "Point", "coordinates": xy}} for xy in points]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def test_collections_that_follow_each_other(write, any_block_size):
    first, second = collection(POINTS[:1], n=123456789.125), collection(POINTS[1:])
    for text in (
        first + second,
        f"\x1e{first}\n\x1e{second}\n",
        f"[{first},{second}]",
        f"var a = [{first},{second}];",
    ):
        assert as_written(write(text, "a.geojson")).xy == POINTS
    assert "something else follows" in refusal(write(first + "1,2\n"))
    swiss = collection(POINTS, crs={"properties": {"name": "EPSG:2056"}})
    assert read(write(swiss)).source.unit == "m"
    assert "different reference systems" in refusal(write(first + swiss))
    assert "item 0 is not" in refusal(write(first.replace("Point", "Circle")))
    assert "thousands of digits" in refusal(write(first.replace("1.5", "9" * 5000)))


def test_parquet_parts_that_are_named_as_images(tmp_path):
    for name, table in {"left": CELLS, "right": CELLS[["y", "x", "kind", "day"]]}.items():
        table.to_parquet(tmp_path / f"{name}.parquet")
    assert choices(tmp_path)[0] == {"by": "file"}
    assert read(tmp_path, where="file=right").xy == POINTS


@pytest.mark.parametrize("encoding", ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_parquet_labels_in_any_encoding(tmp_path, encoding):
    how = {"use_dictionary": False, "column_encoding": {"kind": encoding}}
    pq.write_table(pa.Table.from_pandas(CELLS), tmp_path / "a.parquet", **how)
    assert read(tmp_path / "a.parquet", where="kind=a").rows == [0, 3]


def test_matlab_cells_of_texts_or_numbers_are_columns(tmp_path):
    cells = {"kind": np.array([*"abab"], object), "n": np.array([1, 2, [], 4], object)}
    savemat(path := tmp_path / "a.mat", {"xy": XY, **cells, "image": np.array([XY, 1], object)})
    assert read(path, where="kind=b,n>2", by="none").xy == POINTS[3:]
    assert "image is not read" in refusal(path)


def test_the_files_that_hdf5_links_to_are_part_of_the_input(tmp_path):
    for name in "xy":
        with h5py.File(tmp_path / f"{name}.h5", "w") as file:
            file["values"] = CELLS[name]
    layout = h5py.VirtualLayout((4,), float)
    layout[:] = h5py.VirtualSource("y.h5", "values", (4,))
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["x"] = h5py.ExternalLink("x.h5", "values")
        file.create_virtual_dataset("y", layout)
    assert read(path).xy == POINTS and set(files_of(path)) == set(tmp_path.iterdir())
