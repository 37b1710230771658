"""The cycles of the longest holes, as HDF5 and GeoJSON."""

from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.analysis.blocks import longest
from alphaquilt.analysis.overview import Hole, holes
from alphaquilt.analysis.ranking import Count
from alphaquilt.analysis.trace import trace
from alphaquilt.analysis.zones import Zones
from alphaquilt.artifacts.derived import Cycles
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.numerics.arrays import offsets
from alphaquilt.report.geojson import write_geojson

AUTOMATIC = 10
# In noise, a long bar's hole at its birth can be a maze across a fair part of the cloud, which
# takes minutes and gigabytes to trace. cycles=auto stops before it has read this many points.
_POINTS_READ = 25_000_000


def write_cycles(folder: Path, count: Count = "auto", threads: int = 1) -> None:
    header = read_header(path_of(folder, "barcode"))
    run = RunFolder(folder, header.settings | {"cycles": count})
    zones = Zones(run)
    with run.view("barcode") as barcode:
        found = longest(barcode.H1.bars, AUTOMATIC if count == "auto" else count)
        chosen = holes(barcode, found.places)
        if count == "auto":
            counts = run.load("partition", part="counts")
            reading = np.cumsum([counts[hole.zones].sum() for hole in chosen])
            chosen = chosen[: np.searchsorted(reading, _POINTS_READ, "right")]
        # Zone by zone, so that a zone is mostly read once.
        ranks = sorted(range(len(chosen)), key=lambda rank: chosen[rank].zones)
        traced = {i: trace(barcode, chosen[i].bar, zones, found.places[:i]) for i in ranks}
    cycles = [traced[rank] for rank in range(len(chosen))]
    loops = [loop for cycle in cycles for loop in cycle]
    record = Cycles(
        offsets([len(cycle) for cycle in cycles]),
        offsets([len(loop.rows) for loop in loops]),
        np.concatenate([np.empty(0, np.int64), *(loop.rows for loop in loops)]),
        np.concatenate([np.empty((0, 2)), *(loop.xy for loop in loops)]),
        found.places[: len(chosen)],
        found.bars[: len(chosen)],
    )
    write_cycles_geojson(folder / "cycles.geojson", run, record)
    run.save("cycles", record, units=header.units)


def write_cycles_geojson(path: Path, run: RunFolder, cycles: Cycles) -> None:
    filtration = read_header(path_of(run.path, "barcode")).units
    with run.view("barcode") as barcode:
        chosen = holes(barcode, cycles.bar)

    def properties(hole: Hole) -> dict[str, Any]:
        ends = {"birth": hole.birth, "death": hole.death}
        own = {"bar": hole.bar, **ends, "filtration": filtration, "zones": hole.zones}
        return own | {"measurements": ends}

    write_geojson(path, cycles, map(properties, chosen), run.load("partition", only=["crs"]).crs)
