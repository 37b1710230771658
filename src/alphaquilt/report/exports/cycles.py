"""The cycles of the longest holes, as HDF5 and GeoJSON."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.complexes import WithComplexes
from alphaquilt.analysis.barcode.overview import Hole, holes
from alphaquilt.analysis.outlines.cycles import all_cycles, find_cycles
from alphaquilt.analysis.significance.criteria import Count
from alphaquilt.artifacts.derived import Cycles
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import Parts, read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.report.exports.geojson import write_geojson


def write_cycles(
    folder: Path,
    count: Count = "auto",
    threads: int = 1,
    shares: Sequence[Cycles] = (),
    parts: Parts | None = None,
    recorded: dict[str, Any] | None = None,
) -> None:
    """Other jobs may have traced the cycles in `shares`. `parts` tells what that cost."""
    header = read_header(path_of(folder, "barcode"))
    run = RunFolder(folder, recorded or header.settings | {"cycles": count})
    store, run.parts = WithComplexes(run), parts
    cycles = all_cycles(shares) if shares else find_cycles(store, header.units, count, threads)
    write_cycles_geojson(folder / "cycles.geojson", run, cycles)
    run.save("cycles", cycles, units=header.units)


def write_cycles_geojson(path: Path, run: RunFolder, cycles: Cycles) -> None:
    filtration = read_header(path_of(run.path, "barcode")).units
    with barcode_in(run) as barcode:
        chosen = holes(barcode, cycles.bar)

    def properties(hole: Hole) -> dict[str, Any]:
        ends = {"birth": hole.birth, "death": hole.death}
        own = {"bar": hole.bar, **ends, "filtration": filtration, "zones": hole.zones}
        return own | {"measurements": ends}

    write_geojson(path, cycles, map(properties, chosen), run.load("partition", only=["crs"]).crs)
