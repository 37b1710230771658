import csv
import gzip
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.helpers import as_written, read, refusal

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, estimate_rows, open_points, sample_name

DATA = Path(__file__).resolve().parents[2].parent / "shared" / "data"
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the third-party point sets are absent")


@pytest.mark.parametrize(
    ("name", "sample"), [("a/b.csv", "b"), ("b.1.CSV.GZ", "b.1"), ("b.gz", "b"), ("b", "b")]
)
def test_sample_name(name, sample):
    assert sample_name(Path(name)) == sample


def test_bad_paths_and_settings_are_refused(tmp_path, write):
    assert "No such file" in refusal(tmp_path / "absent.csv")
    assert "folder" in refusal(tmp_path)
    assert "is for HDF5" in refusal(write("1,2\n"), dataset="points")
    with pytest.raises(AlphaquiltError, match="error or drop"):
        open_points(write("1,2\n"), Options(missing="skip"))


def test_estimates_of_text_are_close(write):
    values = np.random.default_rng(0).random(60_000).tolist()
    text = "".join(f"{i},{value},{1 - value}\r\n" for i, value in enumerate(values)).encode()
    members = b"".join(gzip.compress(text[i : i + 60_000], 1) for i in range(0, len(text), 60_000))
    for content in (text, text.decode().encode("utf-16"), gzip.compress(text, 1), members):
        assert estimate_rows(write(content)) == pytest.approx(60_000, rel=0.05)


def test_estimates_are_exact_where_the_file_says(tmp_path, write):
    np.save(tmp_path / "a.npy", np.zeros((7, 2)))
    pq.write_table(pa.table({"x": range(7), "y": range(7)}), tmp_path / "a.parquet")
    write("# 99 points\nOFF\n7 20 0\n", "a.off")
    write(json.dumps([[1, 2]] * 7), "a.json")
    assert [estimate_rows(path) for path in tmp_path.iterdir()] == [7] * 4
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.update({"a": np.zeros((7, 2)), "b": np.zeros((9, 2))})
    assert estimate_rows(tmp_path / "a.h5", "b") == 9


def test_estimates_never_raise(tmp_path, write):
    broken = [write(b"\x1f\x8bjunk", "a.gz"), write("junk", "a.npy"), write("junk", "a.h5")]
    assert [estimate_rows(path) for path in (tmp_path, tmp_path / "absent", *broken)] == [0] * 5


def test_heavy_libraries_load_only_when_needed(tmp_path, write):
    write("x;y\n1,5;2\njunk;3\n")
    np.save(tmp_path / "a.npy", np.zeros((7, 2)))
    pq.write_table(pa.table({"x": [1, None], "y": [1.0, 2.0]}), tmp_path / "a.parquet")
    script = """
import sys
from pathlib import Path
from alphaquilt.reading import Options, estimate_rows, open_points

def read(name):
    list(open_points(Path(name), Options(missing="drop")).chunks())
    print(sorted({"pyarrow", "h5py", "pandas", "numba"} & set(sys.modules)))

estimate_rows(Path("cells.csv")), estimate_rows(Path("a.npy"))
read("a.npy"), read("cells.csv"), read("a.parquet")
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert run.stdout.split() == [b"[]", b"['pyarrow']", b"['pyarrow']"], run.stderr


@needs_data
@pytest.mark.parametrize(
    ("name", "columns", "header", "x", "y"),
    [
        ("thunderstorm_ecoli.csv", None, 1, 2, 3),
        ("swiss_earthquakes.csv", None, 1, 2, 1),
        ("scbi_trees_plot.csv", "px,py", 1, 7, 8),
        ("visium_tissue_positions_list.csv", "4,5", 0, 4, 5),
    ],
)
def test_real_tables_agree_with_the_csv_module(name, columns, header, x, y):
    path = DATA / "real" / name
    rows = list(csv.reader(path.read_text().splitlines()))[header:]
    assert as_written(path, columns=columns).xy == [[float(row[x]), float(row[y])] for row in rows]


@needs_data
@pytest.mark.parametrize(("name", "above"), [("alphacomplexdoc.off", 5), ("sphere2D_80.off", 2)])
def test_real_off_files(name, above):
    path = DATA / "real" / name
    assert read(path).xy == np.loadtxt(path, skiprows=above, usecols=(0, 1)).tolist()


@needs_data
def test_real_json_files():
    paths = list(DATA.glob("hard/*.json"))
    assert paths and all(read(path).xy == json.loads(path.read_text()) for path in paths)
