"""The most prominent holes, as HDF5, CSV and GeoJSON."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from alphaquilt.analysis.complexes import WithComplexes
from alphaquilt.analysis.holes import all_holes, find_holes
from alphaquilt.analysis.ranking import Count
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import HOLE_COLUMNS, Holes
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import Parts, read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.report.geojson import write_geojson


def write_holes(
    folder: Path,
    count: Count = "auto",
    threads: int = 1,
    shares: Sequence[Holes] = (),
    parts: Parts | None = None,
    recorded: dict[str, Any] | None = None,
) -> None:
    """Other jobs may have outlined the holes in `shares`. `parts` tells what that cost."""
    header = read_header(path_of(folder, "barcode"))
    run = RunFolder(folder, recorded or header.settings | {"holes": count})
    store, run.parts = WithComplexes(run), parts
    holes = all_holes(shares) if shares else find_holes(store, header.units, count, threads)
    write_hole_texts(folder, holes, run.load("partition", only=["crs"]).crs)
    run.save("holes", holes, units=header.units)


def write_hole_texts(folder: Path, holes: Holes, crs: str) -> None:
    """holes.csv and holes.geojson."""
    rows = holes.table().tolist()
    with whole_file(folder / "holes.csv") as draft:
        draft.write_text("".join(f"{','.join(map(str, row))}\n" for row in [HOLE_COLUMNS, *rows]))
    named = (dict(zip(HOLE_COLUMNS, row, strict=True)) for row in rows)
    properties = (
        row | {"level": level, "measurements": row}
        for row, level in zip(named, holes.level.tolist(), strict=True)
    )
    write_geojson(folder / "holes.geojson", holes, properties, crs)
