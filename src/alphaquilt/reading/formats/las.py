"""Laser scans in LAS and LAZ, through laspy."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from alphaquilt.reading.faults import damaged, library
from alphaquilt.reading.formats.batches import BATCH_ROWS, faults_of, space_heading
from alphaquilt.reading.options import Options
from alphaquilt.reading.projection import height_unit
from alphaquilt.reading.shapes import axis_units
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Request, Table, batch_of

# GeoTIFF's keys, and their values.
_MODEL, _PLANE_UNIT, _HEIGHT_SYSTEM, _HEIGHT_UNIT, _PROJECTED = 1024, 3076, 4096, 4099, 1
_UNITS = {9001: "m", 9002: "ft", 9003: "ft"}
_PROJ_UNITS = {9001: "m", 9002: "ft", 9003: "us-ft"}


def read_las(stream: Stream, options: Options) -> Table:
    laspy = library("laspy", "scans", f"{stream}: LAS")

    @contextmanager
    def opened() -> Iterator[Any]:
        with stream.open() as file, faults_of(stream, "LAS file"):
            yield laspy.open(file, closefd=False)

    with opened() as reader:
        header = reader.header
        units, crs = _system(header)
    # X, Y and Z are the integers that are stored, before they are scaled.
    others = [d.name for d in header.point_format.dimensions if d.num_elements == 1][3:]
    names = [*"xyz", *others]

    def read(request: Request) -> Iterator[Batch]:
        count = 0
        with opened() as reader:
            for points in reader.chunk_iterator(BATCH_ROWS):
                count += len(points)
                yield batch_of(request, {i: np.array(points[names[i]]) for i in request.positions})
        if count < header.point_count:
            raise damaged(stream, "LAS file", f"it has {count:,} of {header.point_count:,} points")

    heading = space_heading(stream, names, point_kind="map")
    heading = replace(heading, units=units, systems={0: crs} if crs else {})
    return Table(stream, heading, read, length=header.point_count)


def _system(header: Any) -> tuple[list[str | None], str]:
    """The units of x, y and z, and the reference system. GeoTIFF's keys may amend its code."""
    import pyproj

    records = [*header.vlrs, *(header.evlrs or ())]
    keys = {key.id: key.value_offset for vlr in records for key in getattr(vlr, "geo_keys", ())}
    try:
        system = header.parse_crs()
    except RuntimeError:
        # pyproj does not know it, and the points can be read all the same.
        system = None
    if system and any(hasattr(record, "string") for record in records):
        return axis_units(system)
    # Of a projection that has no code, laspy gives the degrees that it is made from.
    if system and system.is_geographic and keys.get(_MODEL) == _PROJECTED:
        system = None
    units, crs = axis_units(system)
    if (unit := _UNITS.get(keys.get(_PLANE_UNIT, 0))) and units[0] not in (unit, "degrees"):
        # The code's plane in another unit, if there is a code.
        name = _PROJ_UNITS[keys[_PLANE_UNIT]]
        with warnings.catch_warnings(action="ignore"):
            text = re.sub(r"\+units=\S+", f"+units={name}", system.to_proj4()) if system else ""
        units, crs = [unit] * 3, pyproj.CRS(text).to_wkt() if text else ""
    height = _UNITS.get(keys.get(_HEIGHT_UNIT, 0))
    if not height and _HEIGHT_SYSTEM in keys:
        height = height_unit(f"EPSG:4326+{keys[_HEIGHT_SYSTEM]}")
    return [*units[:2], height or units[2]], crs
