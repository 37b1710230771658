"""Many small clouds, beside a plain loop over GUDHI."""

import time
from collections.abc import Iterable
from pathlib import Path

import gudhi
import numpy as np
import pandas
import pyarrow
import pyarrow.csv

import alphaquilt
from alphaquilt.numerics.arrays import Floats
from benchmarks import measure

_POINTS = 5000
_GROUPS_AT_ONCE = 500


def _write_table(path: Path, groups: int) -> Path:
    """The rows of some hundred images at a time are shuffled together."""
    random = np.random.default_rng(0)
    schema = pyarrow.schema({"x": "float64", "y": "float64", "image": "string"})
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for first in range(0, groups, _GROUPS_AT_ONCE):
            images = range(first, min(first + _GROUPS_AT_ONCE, groups))
            names = pyarrow.array([f"image {image}" for image in images])
            places = random.permutation(np.repeat(np.arange(len(names)), _POINTS))
            columns = [*random.random((2, len(places))), names.take(places)]
            writer.write(pyarrow.table(columns, schema=schema))
    return path


def _write_sheet(folder: Path, count: int) -> tuple[Path, list[Path]]:
    files = [folder / f"cloud{number}.csv" for number in range(count)]
    for number, file in enumerate(files):
        points = np.random.default_rng(number).random((_POINTS, 2))
        pandas.DataFrame(points, columns=["x", "y"]).to_csv(file, index=False)
    pandas.DataFrame({"file": files}).to_csv(folder / "sheet.csv", index=False)
    return folder / "sheet.csv", files


def _groups_of(table: Path) -> Iterable[Floats]:
    for _, rows in pandas.read_csv(table, engine="pyarrow").groupby("image"):
        yield rows[["x", "y"]].to_numpy()


def gudhi_loop(clouds: Iterable[Floats]) -> tuple[float, list[list[Floats]]]:
    """From files to bars in memory, with the libraries already loaded."""
    started, found = time.perf_counter(), []
    for points in clouds:
        tree = gudhi.AlphaComplex(points=points).create_simplex_tree()
        tree.compute_persistence(homology_coeff_field=2)
        found.append([tree.persistence_intervals_in_dimension(k) for k in range(points.shape[1])])
    return time.perf_counter() - started, found


def require_agreement(run: Path, summary: str, theirs: list[list[Floats]], order: str) -> None:
    table = pandas.read_csv(run / summary)
    folders = (table.sort_values(order) if order else table)["folder"]
    for folder, bars in zip(folders, theirs, strict=True):
        result = alphaquilt.open(run / folder)
        ours = measure.Result(0, 0, [result.bars(k) for k in range(len(bars))])
        measure.require_agreement(ours, measure.Result(0, 0, bars), folder, 1e-5)


def cohorts(scratch: Path, size: int) -> None:
    groups, run, rows = size // 1000, scratch / "run", []

    def add(name: str, flow: measure.Flow, ratio: str) -> None:
        rows.append(
            measure.progress([name, f"{flow.seconds:.1f}", f"{flow.peak / 1e9:.2f}", ratio])
        )

    def beside(name: str, flow: measure.Flow, loop: float) -> None:
        add(name, flow, f"{loop / flow.seconds:.1f} times the speed of GUDHI's {loop:.1f} s")

    table = _write_table(scratch / "table.csv", groups)
    loop, bars = gudhi_loop(_groups_of(table))
    plain = measure.whole_run(run, points=table, by="image", report="false")
    require_agreement(run, "results/table/summary.csv", bars, "image")
    beside(f"one CSV, `by`, {groups:,} groups", plain, loop)
    flow = measure.whole_run(run, points=table, by="image")
    add("the same, with the report", flow, f"{flow.seconds / plain.seconds:.2f} times as long")
    flow = measure.whole_run(
        run, points=_write_table(table, 10 * groups), by="image", report="false"
    )
    add(f"{10 * groups:,} groups", flow, f"{flow.seconds / plain.seconds:.1f} times as long")

    sheet, files = _write_sheet(scratch, groups // 5)
    loop, bars = gudhi_loop(pandas.read_csv(file, engine="pyarrow").to_numpy() for file in files)
    flow = measure.whole_run(run, samples=sheet, report="false")
    require_agreement(run, "results/summary.csv", bars, "")
    beside(f"a sheet of {len(files)} files, every stage file written", flow, loop)
    header = ["input", "seconds", "largest process, GB", "ratio"]
    measure.table(f"Clouds of {_POINTS:,} points", header, rows)

    points, calls = np.random.default_rng(0).random((100, 2)), []
    for _ in range(1001):
        started = time.perf_counter()
        alphaquilt.persistence(points)
        calls.append(time.perf_counter() - started)
    print(f"\nThe Python call on 100 points: {1000 * np.median(calls):.2f} ms")
