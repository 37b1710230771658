"""GeoJSON, a feature at a time: points, the centroids of other shapes, and their properties."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.column_names import fold
from alphaquilt.reading.faults import fault, library, no_points
from alphaquilt.reading.formats.json_items import FeatureStream
from alphaquilt.reading.options import Options
from alphaquilt.reading.projection import stated_system
from alphaquilt.reading.shapes import AXES, CENTROIDS, MULTIPOINTS, axis_units, centroids
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Heading, Request, Table, as_numbers, batch_of

BATCH_ROWS = 2000
_OF_QUPATH = {"objectType", "object_type", "isLocked"}
# QuPath names the plane only of what is not in the first.
_FIRST_PLANE = {"plane.t": 0, "plane.z": 0}

Row = tuple[list[Any], dict[str, Any]]


def read_geojson(stream: Stream, options: Options) -> Table:
    features, found, top = FeatureStream(stream), dict[str, None](), []
    rows = _rows(stream, features, False, {})
    for xyz, values in islice(rows, BATCH_ROWS):
        found |= dict.fromkeys(values)
        top.append(xyz)
    if not top:
        raise no_points(stream)
    in_pixels = not _OF_QUPATH.isdisjoint(found)
    found |= dict.fromkeys(_FIRST_PLANE if in_pixels else ())
    system = next(filter(None, features.systems), None)
    unit, crs = (None, "") if in_pixels else _system(system, top)
    # A property may first appear far down, as the class of the first cell that has one.
    sought = set(map(fold, options.named)) - set(map(fold, (*AXES, *found)))
    while sought and (row := next(rows, None)):
        new = dict.fromkeys(key for key in row[1] if key not in found)
        found |= new
        sought -= {fold(key).removesuffix(end) for key in new for end in ("", ".name")}
    names = [*AXES, *found]

    def read(request: Request) -> Iterator[Batch]:
        features, notes, positions = FeatureStream(stream), dict[str, None](), request.positions
        cells = (
            [
                xyz[i] if i < 3 else values.get(names[i], _FIRST_PLANE.get(names[i]))
                for i in positions
            ]
            for xyz, values in _rows(stream, features, unit == "degrees", notes)
        )
        while some := list(islice(cells, BATCH_ROWS)):
            columns = map(_column, zip(*some, strict=True))
            yield batch_of(request, dict(zip(positions, columns, strict=True)))
        if len({stated_system(_name_of(each) or "OGC:CRS84") for each in features.systems}) > 1:
            problem = "its collections are in different reference systems"
            raise fault(stream, f"{problem}. Export them in one.")
        table.notes.extend(notes)

    systems = {0: crs} if crs else {}
    units = axis_units(_name_of(system) or "OGC:CRS84")[0] if unit else []
    heading = Heading(len(names), names, units=units, axes=(0, 1, 2), systems=systems)
    table = Table(stream, heading, read)
    return table


def _column(values: tuple[Any, ...]) -> Any:
    if set(map(type, values)) == {float}:
        return np.array(values)
    return np.array([str(v) if isinstance(v, list | dict) else v for v in values], object)


def _name_of(system: Any) -> str | None:
    """Before RFC 7946, a file could name its reference system."""
    facts = system.get("properties") if isinstance(system, dict) else None
    if not isinstance(facts, dict):
        return None
    return str(facts.get("name") or f"EPSG:{facts.get('code')}")


def _system(stated: Any, top: list[list[Any]]) -> tuple[str | None, str]:
    """The standard says degrees, but many programs write pixels or metres."""
    unit, crs = stated_system(_name_of(stated) or "OGC:CRS84")
    x, y = (as_numbers(_column(tuple(xyz[i] for xyz in top))) for i in (0, 1))
    beyond = ((abs(x) > 360) | (abs(y) > 90)).any()
    return (None, "") if unit == "degrees" and beyond else (unit, crs)


def _rows(
    stream: Stream, features: FeatureStream, in_degrees: bool, notes: dict[str, None]
) -> Iterator[Row]:
    for number, feature in enumerate(features):
        try:
            geometry = feature.get("geometry", feature)
            values = dict(_flat(feature.get("properties") or {}))
            if geometry and "plane" in geometry:
                values |= {key: geometry["plane"].get(key[-1], 0) for key in _FIRST_PLANE}
            for place in _places(stream, geometry, in_degrees, notes):
                yield [*place[:3], None, None, None][:3], values
        except AlphaquiltError:
            raise
        except Exception:
            # Shapely has errors of its own, and passes on those of whatever it is given.
            problem = f"item {number} is not a GeoJSON feature with a valid geometry"
            raise fault(stream, f"{problem}. Mend it, or export the points as CSV.") from None


def _places(stream: Stream, geometry: Any, in_degrees: bool, notes: dict[str, None]) -> list[Any]:
    if geometry is None or geometry["type"] == "Point":
        return [geometry["coordinates"] if geometry else []]
    if geometry["type"] == "MultiPoint":
        notes[MULTIPOINTS] = None
        return geometry["coordinates"] or [[]]
    notes[CENTROIDS] = None
    shape = library("shapely.geometry", "geo", f"{stream}: its geometry").shape(geometry)
    return centroids(np.array([shape]), in_degrees).tolist()


def _flat(properties: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested properties under names such as classification.name."""
    for key, value in properties.items():
        if isinstance(value, list) and value and all(type(item) is str for item in value):
            # QuPath lists the names of a derived class, and shows them so.
            key, value = "name" if key == "names" and prefix else key, ": ".join(value)
        elif isinstance(value, list):
            # QuPath before 0.4 lists its measurements.
            value = {v["name"]: v.get("value") for v in value if type(v) is dict and "name" in v}
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value
