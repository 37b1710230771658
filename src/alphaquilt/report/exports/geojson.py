"""Holes as polygons, for QuPath or a GIS."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.derived import Loop, Loops
from alphaquilt.numerics.arrays import Floats

# GeoJSON's sides are straight in degrees. One that spans more longitude than this is far from
# straight on the plane, as near a pole, and so is drawn in steps.
_WIDEST_SIDE = 5
_MOST_HALVINGS = 40


def write_geojson(path: Path, loops: Loops, properties: Iterable[dict[str, Any]], crs: str) -> None:
    """A polygon for each hole, in the input's coordinates."""
    with whole_file(path) as draft, draft.open("w") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for hole, own in enumerate(properties):
            file.write((", " if hole else "") + json.dumps(_feature(loops.loops(hole), own, crs)))
        file.write("]}\n")


def _feature(loops: list[Loop], properties: dict[str, Any], crs: str) -> dict[str, Any]:
    flat = [loop._replace(xy=loop.xy[:, :2]) for loop in loops]
    loops, geometry = _on_globe(flat, crs) if crs else (loops, _polygon(loops))
    own = dict(properties)
    measurements = own.pop("measurements")
    return {
        "type": "Feature",
        "geometry": geometry,
        "properties": {
            "name": f"bar {own['bar']}",
            **own,
            "rows": [loop.rows.tolist() for loop in loops],
            # QuPath shows these two and the name.
            "objectType": "annotation",
            "measurements": measurements,
        },
    }


def _closed(xy: Floats) -> Floats:
    return np.concatenate([xy, xy[:1]])


def _polygon(loops: list[Loop]) -> dict[str, Any]:
    return {"type": "Polygon", "coordinates": [_closed(loop.xy).tolist() for loop in loops]}


def _on_globe(loops: list[Loop], crs: str) -> tuple[list[Loop], dict[str, Any]]:
    """As RFC 7946 has it: outer rings run anticlockwise, and none crosses 180 degrees."""
    import shapely

    placed = [Loop(loop.rows, _degrees(loop.xy, crs)) for loop in loops]
    if any(
        _is_wide(_closed(loop.xy)[:, 0]).any() or np.ptp(loop.xy[:, 0]) > 180 for loop in placed
    ):
        outer, *islands = (_region(loop.xy, crs) for loop in loops)
        region = shapely.orient_polygons(outer.difference(shapely.union_all(islands)))
        return loops, shapely.geometry.mapping(region)
    x, y = (placed[0].xy - placed[0].xy[0]).T
    if np.dot(x, np.roll(y, -1)) < np.dot(y, np.roll(x, -1)):
        # Some maps count to the south and west, and so are mirrored.
        placed = [Loop(loop.rows[::-1], loop.xy[::-1]) for loop in placed]
    return placed, _polygon(placed)


def _degrees(xy: Floats, crs: str) -> Floats:
    from alphaquilt.reading.projection import to_degrees

    degrees = to_degrees(xy, crs)
    degrees[degrees[:, 0] > 180, 0] -= 360
    return degrees


def _is_wide(longitudes: Floats) -> Any:
    return np.abs(np.diff(np.unwrap(longitudes, period=360))) > _WIDEST_SIDE


def _region(xy: Floats, crs: str) -> Any:
    """What a loop encloses, cut at 180 degrees, and closed through a pole that it goes around."""
    import shapely

    xy = _closed(xy)
    for _ in range(_MOST_HALVINGS):
        ring = _degrees(xy, crs)
        if not len(wide := np.flatnonzero(_is_wide(ring[:, 0]))):
            break
        xy = np.insert(xy, wide + 1, (xy[wide] + xy[wide + 1]) / 2, axis=0)
    ring[:, 0] = np.unwrap(ring[:, 0], period=360)
    if turn := 360 * round((ring[-1, 0] - ring[0, 0]) / 360):
        # Laid end to end, its turns are the shore of a band that reaches the pole.
        ring = np.concatenate([ring[:-1] + np.array([turn * i, 0]) for i in range(-2, 3)])
        pole = np.copysign(90, ring[np.abs(ring[:, 1]).argmax(), 1])
        ring = np.concatenate([ring, [(ring[-1, 0], pole), (ring[0, 0], pole)]])
    rings = (ring + np.array([shift, 0]) for shift in ((0,) if turn else (-360, 0, 360)))
    copies = shapely.make_valid([*map(shapely.Polygon, rings)])
    parts = shapely.get_parts(
        shapely.get_parts(shapely.intersection(copies, shapely.box(-180, -90, 180, 90)))
    )
    return shapely.union_all(parts[shapely.area(parts) > 0])
