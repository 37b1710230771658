"""GeoJSON, a feature at a time: points, the centroids of other shapes, and their properties."""

import codecs
import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged, fault, library, no_points
from alphaquilt.reading.names import fold
from alphaquilt.reading.options import Options, parse_by, parse_where
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Heading, Request, Table, as_numbers, batch_of
from alphaquilt.reading.text.blocks import read_pieces

BATCH_ROWS = 2000
MAX_FEATURE_BYTES = 1 << 26
_AXES = ("geometry x", "geometry y", "geometry z")
_FEATURES = re.compile(r'\s*\[|.*?"features"\s*:\s*\[', re.S)
_BETWEEN = re.compile(r"[\s,]*")

Row = tuple[list[Any], dict[str, Any]]


def read_geojson(stream: Stream, options: Options) -> Table:
    notes: list[str] = []
    rows = _rows(stream, notes)
    top = list(islice(rows, BATCH_ROWS))
    if not top:
        raise no_points(stream)
    found = dict.fromkeys(key for _, values in top for key in values)
    # A property may first appear far down, as the class of the first cell that has one.
    asked = {*parse_by(options.by), *(condition.column for condition in parse_where(options.where))}
    sought = set(map(fold, asked)) - set(map(fold, (*_AXES, *found)))
    while sought and (row := next(rows, None)):
        new = dict.fromkeys(key for key in row[1] if key not in found)
        found |= new
        sought -= set(map(fold, new))
    names = [*_AXES, *found]
    unit = "degrees" if _in_degrees(stream, top, names) else None

    def read(request: Request) -> Iterator[Batch]:
        rows = _rows(stream, notes)
        cells = (
            [xyz[i] if i < 3 else values.get(names[i]) for i in request.positions]
            for xyz, values in rows
        )
        while some := list(islice(cells, BATCH_ROWS)):
            yield batch_of(
                request,
                dict(zip(request.positions, map(_column, zip(*some, strict=True)), strict=True)),
            )

    return Table(stream, Heading(len(names), names, units=[unit] * 2, axes=(0, 1, 2)), read, notes)


def _column(values: tuple[Any, ...]) -> Any:
    return np.array(values, float if set(map(type, values)) == {float} else object)


def _in_degrees(stream: Stream, top: list[Row], names: list[str]) -> bool:
    """The standard says so, but QuPath writes pixels, and older files may name another system."""
    head = stream.head()
    if {"objectType", "object_type", "isLocked"}.intersection(names):
        return False
    if b'"crs"' in head and not re.search(rb"CRS84|4326", head.partition(b'"features"')[0]):
        return False
    x, y = (as_numbers(_column(tuple(xyz[i] for xyz, _ in top))) for i in (0, 1))
    return not ((abs(x) > 360) | (abs(y) > 90)).any()


def _rows(stream: Stream, notes: list[str]) -> Iterator[Row]:
    for number, feature in enumerate(_features(stream)):
        try:
            geometry = feature if "coordinates" in feature else feature["geometry"]
            values = dict(_flat(feature.get("properties") or {}))
            places = [[*place, None, None, None][:3] for place in _places(stream, geometry, notes)]
        except (AttributeError, KeyError, TypeError, IndexError, ValueError) as error:
            if isinstance(error, AlphaquiltError):
                raise
            problem = f"item {number} is not a GeoJSON feature with a valid geometry"
            raise fault(stream, f"{problem}. Mend it, or export the points as CSV.") from None
        yield from ((place, values) for place in places)


def _places(stream: Stream, geometry: Any, notes: list[str]) -> list[Any]:
    if geometry is None or geometry["type"] == "Point":
        return [geometry["coordinates"] if geometry else []]
    if geometry["type"] == "MultiPoint":
        note, places = "Each point of a MultiPoint is a row.", geometry["coordinates"]
    else:
        shapely = library("shapely.geometry", "geo", f"{stream}: its geometry")
        note = "Took the centroid of each shape that is not a point."
        places = [shapely.shape(geometry).centroid.bounds[:2]]
    if note not in notes:
        notes.append(note)
    return places


def _flat(properties: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Nested properties under names such as classification.name."""
    for key, value in properties.items():
        if isinstance(value, list):
            # QuPath before 0.4 lists its measurements.
            value = {v["name"]: v.get("value") for v in value if type(v) is dict and "name" in v}
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _features(stream: Stream) -> Iterator[Any]:
    """The items of a collection or a list, or else objects that follow each other."""
    pieces = codecs.iterdecode(read_pieces(stream), "utf-8", "replace")
    decode = json.JSONDecoder().raw_decode
    text = ""
    while len(text) < 1 << 16 and (piece := next(pieces, "")):
        text += piece
    opening = _FEATURES.match(text)
    at = opening.end() if opening else 0
    while True:
        at = between.end() if (between := _BETWEEN.match(text, at)) else at
        if text.startswith("]", at):
            return
        try:
            feature, at = decode(text, at)
        except (json.JSONDecodeError, RecursionError) as error:
            text, at, piece = text[at:], 0, next(pieces, "")
            if not (piece or text or opening):
                return
            if not piece or len(text) > MAX_FEATURE_BYTES:
                cause = getattr(error, "msg", "it is nested too deeply")
                raise damaged(stream, "GeoJSON", cause) from None
            text += piece
        else:
            yield feature
