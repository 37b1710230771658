"""Small files that claim or unpack to far more, read under a cap on memory and processor time."""

import gzip
import json
import subprocess
import sys
import zipfile

import h5py
import numpy as np
import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import zarr

# A file that needs more than these ends the process, and so fails the test.
CAPPED = """
import json, resource, sys
from pathlib import Path
import h5py, openpyxl, pyarrow.parquet, zarr
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, estimate_rows, files_of, open_points

held = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (held + (600 << 20),) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sorted(Path(sys.argv[1]).iterdir()):
    files_of(path)
    options = Options("0,1" if "wide" in path.name else None)
    try:
        said = f"{sum(len(xy) for xy, _ in open_points(path, options).chunks())} points"
    except AlphaquiltError as error:
        said = str(error)
    print(json.dumps([path.name, said, estimate_rows(path)]), flush=True)
"""


def doubled_links(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        group = file
        for _ in range(30):
            group["b"] = group = group.create_group("a")
        group["up"] = file
    if path.suffix == ".mat":
        path.write_bytes(b"MATLAB 7.3 MAT-file" + path.read_bytes()[19:])


def unwritten(path):
    with h5py.File(path, "w") as file:
        file.create_dataset("xy", (10**12, 2), "f8", chunks=(1000, 2))


def far_row(path):
    book = openpyxl.Workbook()
    for row in (["x", "y"], [1, 2], [3, 4]):
        book.active.append(row)
    book.save(path)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data.replace(b'<row r="3"', b'<row r="2000000000"'))


def multipoint(path):
    start = b'{"type": "MultiPoint", "coordinates": ['
    path.write_bytes(
        gzip.compress(start) + gzip.compress(b"[1,2]," * 10**5) * 100 + gzip.compress(b"[1,2]]}")
    )


def long_labels(path, size, coded):
    count = (300 << 20) // size
    labels = pa.DictionaryArray.from_arrays(np.zeros(count, "i4"), ["a" * size])
    table = pa.table({"x": np.ones(count), "y": np.ones(count), "image": labels})
    table = pa.concat_tables([table] * 4) if coded else table
    pq.write_table(table, path, compression="zstd", use_dictionary=coded, store_schema=False)


def many_columns(path):
    pq.write_table(pa.table({f"{axis}_{i}": [1.0] for i in range(2000) for axis in "xy"}), path)


FILES = {
    "wide.npy": (lambda path: np.save(path, np.zeros((2, 3_000_000), "u1")), "transpose it"),
    "wide.parquet": (many_columns, "1 points"),
    "many.parquet": (many_columns, "more than one pair"),
    "claim.off": (lambda path: path.write_text("OFF\n1000000000000 0 0\n1 2 3"), "ends after 1 of"),
    "claim.xyz": (lambda path: path.write_text("1000000000000\n\nC 1 2 3\n"), "cut short"),
    "claim.h5": (unwritten, "claims 1,000,000,000,000 rows"),
    "claim.zarr": (lambda path: zarr.create_array(path, shape=(10**12, 2), dtype="f8"), "claims"),
    "links.h5": (doubled_links, "no datasets"),
    "links.mat": (doubled_links, "no datasets"),
    "row.xlsx": (far_row, "beyond 1,048,576 rows"),
    "multipoint.geojson.gz": (multipoint, "2,000,000 values"),
    "labels.parquet": (lambda path: long_labels(path, 1 << 20, False), "'image' unpacks from"),
    "coded.parquet": (lambda path: long_labels(path, 1 << 20, True), "1200 points"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_each_is_refused_or_read_within_the_caps(tmp_path):
    for name, (make, _) in FILES.items():
        make(tmp_path / name)
    run = subprocess.run([sys.executable, "-c", CAPPED, tmp_path], capture_output=True, text=True)
    assert run.returncode == 0, run.stdout + run.stderr
    found = {name: rest for name, *rest in map(json.loads, run.stdout.splitlines())}
    for name, (_, words) in FILES.items():
        said, estimate = found[name]
        assert words in said and estimate < 10_000, name
