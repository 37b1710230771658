"""Holes as polygons, for QuPath or a GIS."""

import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import Loop, Loops


def write_geojson(path: Path, loops: Loops, properties: Iterable[dict[str, Any]], crs: str) -> None:
    """A polygon for each hole, in the input's coordinates."""
    if crs:
        from alphaquilt.reading.projection import to_degrees

        loops = replace(loops, xy=to_degrees(loops.xy, crs))
    with whole_file(path) as draft, draft.open("w") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for hole, own in enumerate(properties):
            file.write(", " * (hole > 0) + json.dumps(_feature(loops.loops(hole), own)))
        file.write("]}\n")


def _feature(loops: list[Loop], properties: dict[str, Any]) -> dict[str, Any]:
    rings = [[*loop.xy.tolist(), loop.xy[0].tolist()] for loop in loops]
    own = dict(properties)
    measurements = own.pop("measurements")
    return {
        "type": "Feature",
        "geometry": {"type": "Polygon", "coordinates": rings},
        "properties": {
            "name": f"bar {own['bar']}",
            **own,
            "rows": [loop.rows.tolist() for loop in loops],
            # QuPath shows these two and the name.
            "objectType": "annotation",
            "measurements": measurements,
        },
    }
