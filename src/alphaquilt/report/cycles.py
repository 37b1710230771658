"""The cycles of the longest holes, as HDF5 and GeoJSON."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.analysis.blocks import longest
from alphaquilt.analysis.overview import Hole, holes
from alphaquilt.analysis.trace import trace
from alphaquilt.analysis.zones import Zones
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import Cycles, Loop
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.numerics.arrays import offsets
from alphaquilt.stages.sample import Sample

AUTOMATIC = 10
# In noise, a long bar's hole at its birth can be a maze across a fair part of the cloud, which
# takes minutes and gigabytes to trace. cycles=auto stops before it has read this many points.
_POINTS_READ = 25_000_000


def write_cycles(sample: Sample) -> None:
    header = read_header(path_of(sample.folder, "barcode"))
    run = RunFolder(sample.folder, header.settings | {"cycles": sample.cycles})
    zones = Zones(run)
    with run.view("barcode") as barcode:
        found = longest(barcode.H1.bars, AUTOMATIC if sample.cycles == "auto" else sample.cycles)
        chosen = holes(barcode, found.places)
        if sample.cycles == "auto":
            counts = run.load("partition", part="counts")
            reading = np.cumsum([counts[hole.zones].sum() for hole in chosen])
            chosen = chosen[: np.searchsorted(reading, _POINTS_READ, "right")]
        # Zone by zone, so that a zone is mostly read once.
        ranks = sorted(range(len(chosen)), key=lambda rank: chosen[rank].zones)
        traced = {i: trace(barcode, chosen[i].bar, zones, found.places[:i]) for i in ranks}
    cycles = [traced[rank] for rank in range(len(chosen))]
    loops = [loop for cycle in cycles for loop in cycle]
    write_geojson(sample.folder / "cycles.geojson", zip(chosen, cycles, strict=True), header.units)
    record = Cycles(
        found.places[: len(chosen)],
        found.bars[: len(chosen)],
        offsets([len(cycle) for cycle in cycles]),
        offsets([len(loop.rows) for loop in loops]),
        np.concatenate([np.empty(0, np.int64), *(loop.rows for loop in loops)]),
        np.concatenate([np.empty((0, 2)), *(loop.xy for loop in loops)]),
    )
    run.save("cycles", record, units=header.units)


def write_geojson(path: Path, cycles: Iterable[tuple[Hole, list[Loop]]], filtration: str) -> None:
    features = [_feature(hole, loops, filtration) for hole, loops in cycles]
    with whole_file(path) as draft:
        draft.write_text(json.dumps({"type": "FeatureCollection", "features": features}) + "\n")


def _feature(hole: Hole, loops: list[Loop], filtration: str) -> dict[str, Any]:
    rings = [[*loop.xy.tolist(), loop.xy[0].tolist()] for loop in loops]
    ends = {"birth": hole.birth, "death": hole.death}
    return {
        "type": "Feature",
        "geometry": {"type": "Polygon", "coordinates": rings},
        "properties": {
            "name": f"bar {hole.bar}",
            "bar": hole.bar,
            **ends,
            "filtration": filtration,
            "zones": hole.zones,
            "rows": [loop.rows.tolist() for loop in loops],
            # QuPath shows these two and the name.
            "objectType": "annotation",
            "measurements": ends,
        },
    }
