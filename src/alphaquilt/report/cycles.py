"""The cycles of the longest holes, as HDF5 and GeoJSON."""

from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.analysis.blocks import longest
from alphaquilt.analysis.complexes import WithComplexes
from alphaquilt.analysis.overview import Hole, holes
from alphaquilt.analysis.ranking import Count
from alphaquilt.artifacts.derived import Cycles
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.report.geojson import write_geojson

_AUTOMATIC = 10
# In noise, a long bar's hole at its birth can be a maze across a fair part of the cloud, which
# takes minutes and gigabytes to trace. cycles=auto stops before it has read this many points.
_POINTS_READ = 25_000_000


def write_cycles(folder: Path, count: Count = "auto", threads: int = 1) -> None:
    # Imported here, so that writing a stored cycle does not load Numba.
    from alphaquilt.analysis.trace import trace

    header = read_header(path_of(folder, "barcode"))
    run = RunFolder(folder, header.settings | {"cycles": count})
    with run.view("barcode") as barcode:
        found = longest(barcode.H1.bars, _AUTOMATIC if count == "auto" else count)
        if count == "auto":
            counts = run.load("partition", part="counts")
            reading = np.cumsum([counts[hole.zones].sum() for hole in holes(barcode, found.places)])
            count = int(np.searchsorted(reading, _POINTS_READ, "right"))
    bar = found.places[:count]
    loops = trace(WithComplexes(run), header.units, bar, threads=threads)
    cycles = Cycles(**vars(loops), bar=bar, bars=found.bars[:count])
    write_cycles_geojson(folder / "cycles.geojson", run, cycles)
    run.save("cycles", cycles, units=header.units)


def write_cycles_geojson(path: Path, run: RunFolder, cycles: Cycles) -> None:
    filtration = read_header(path_of(run.path, "barcode")).units
    with run.view("barcode") as barcode:
        chosen = holes(barcode, cycles.bar)

    def properties(hole: Hole) -> dict[str, Any]:
        ends = {"birth": hole.birth, "death": hole.death}
        own = {"bar": hole.bar, **ends, "filtration": filtration, "zones": hole.zones}
        return own | {"measurements": ends}

    write_geojson(path, cycles, map(properties, chosen), run.load("partition", only=["crs"]).crs)
