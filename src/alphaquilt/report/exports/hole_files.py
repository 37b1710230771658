"""The most prominent holes, as HDF5, CSV and GeoJSON."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.analysis.outlines.holes import all_holes, find_holes
from alphaquilt.analysis.significance.criteria import PLAIN, Count, HoleCriteria
from alphaquilt.analysis.significance.stored import hole_test_at
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import NO_HOLE, Holes, Located, Voids
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import Parts, read_header
from alphaquilt.artifacts.kinds import LISTS
from alphaquilt.artifacts.paths import path_of
from alphaquilt.reading.projection import is_sky, to_degrees
from alphaquilt.report.exports import ply, vtp
from alphaquilt.report.exports.csv_text import csv_line
from alphaquilt.report.exports.geojson import write_geojson


def write_holes(
    folder: Path,
    count: Count = "auto",
    threads: int = 1,
    shares: Sequence[Holes] = (),
    parts: Parts | None = None,
    recorded: dict[str, Any] | None = None,
    criteria: HoleCriteria = PLAIN,
    origin: str = "",
    dimension: int = 1,
) -> None:
    """Other jobs may have outlined the holes in `shares`. `parts` tells what that cost."""
    header = read_header(path_of(folder, "barcode"))
    run = RunFolder(folder, recorded or header.settings | {"holes": count})
    hole_test, run.parts = hole_test_at(folder, criteria, origin, threads, dimension), parts
    holes = all_holes(hole_test, shares, count) if shares else find_holes(hole_test, count)
    write_hole_texts(folder, holes, run.load("partition", only=["crs"]).crs)
    run.save(LISTS[dimension], holes, units=header.units)


def write_hole_texts(folder: Path, holes: Holes | Voids, crs: str) -> None:
    """holes.csv and holes.geojson, or voids.csv and the surfaces. What is not known is left out."""
    table = hole_rows(holes, crs)
    columns, rows = list(table.dtype.names or ()), table.tolist()
    rows = [[_cell(*pair) for pair in zip(columns, row, strict=True)] for row in rows]
    _write_csv(
        folder / ("voids.csv" if isinstance(holes, Voids) else "holes.csv"), [columns, *rows]
    )
    if isinstance(holes, Voids):
        ply.write_surfaces(folder / "voids.ply", holes)
        vtp.write_surfaces(folder / "voids.vtp", holes)
        return
    named = ({c: v for c, v in zip(columns, row, strict=True) if v != ""} for row in rows)
    properties = (
        row | {"level": level, "measurements": _numbers_in(row)}
        for row, level in zip(named, holes.level.tolist(), strict=True)
    )
    write_geojson(folder / "holes.geojson", holes, properties, crs)


def hole_rows(holes: Located, crs: str) -> NDArray[Any]:
    """Its table, which for a projected cloud ends with each place in degrees."""
    table = holes.table()
    if not crs:
        return table
    names = ["ra", "dec"] if is_sky(crs) else ["longitude", "latitude"]
    wide = np.empty(len(table), table.dtype.descr + [(name, np.float64) for name in names])
    wide[list(table.dtype.names or ())] = table
    wide[names[0]], wide[names[1]] = to_degrees(holes.places[:, :2], crs).T
    return wide


def _cell(column: str, value: Any) -> Any:
    is_unknown = value != value or (column == "part_of" and value == NO_HOLE)
    return "" if is_unknown else value


def _numbers_in(row: dict[str, Any]) -> dict[str, Any]:
    """QuPath refuses a measurement that is a text."""
    return {column: value for column, value in row.items() if not isinstance(value, str)}


def write_ring_files(folder: Path, rings: Holes) -> None:
    ply.write_loops(folder / "rings.ply", rings)
    vtp.write_tubes(folder / "rings.vtp", rings)


def write_contents(folder: Path, dimension: int = 1) -> None:
    rows = RunFolder(folder).load(LISTS[dimension], part="contents").rows()
    _write_csv(folder / "contents.csv", [("bar", "type", "count"), *rows])


def _write_csv(path: Path, rows: Iterable[Sequence[Any]]) -> None:
    with whole_file(path) as draft:
        draft.write_text("".join(map(csv_line, rows)), "utf-8", "backslashreplace", newline="")
