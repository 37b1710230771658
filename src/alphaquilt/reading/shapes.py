"""A column of shapes, as WKT or WKB, gives the places of a table's rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.column_names import names_shapes
from alphaquilt.reading.columns.instruments import names_axes
from alphaquilt.reading.columns.units import ANGLES
from alphaquilt.reading.faults import excerpt, fault, library
from alphaquilt.reading.projection import (
    centred_on,
    from_degrees,
    height_unit,
    stated_system,
    to_degrees,
)
from alphaquilt.reading.table import Batch, Doubles, Heading, Request, Table

AXES = ("geometry x", "geometry y", "geometry z")
# These have no height, and need no library to tell so.
_PLAIN = ("CRS84", ":4326")
CENTROIDS = "Took the centroid of each shape that is not a point."
MULTIPOINTS = "Each point of a MultiPoint is a row."
# WKT, perhaps with PostGIS's code of its system; or WKB in hexadecimal, as PostGIS exports it.
SHAPE = re.compile(
    r"(?:SRID=(\d{1,6});)?(?:(?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYCOLLECTION)"
    r" ?(?:Z|M|ZM)? ?(?:\([-+\d(. A-Z]|EMPTY$)"
    r"|01(?:0[1-7]00|(?:E[9A-F]03|D[1-7]07|B[9A-F]0B))00[02468ACE]0[\dA-F]{32,}$",
    re.I,
)


class Binary(Sequence[str]):
    """Shapes in WKB. As labels they are spelt in hexadecimal, which is slow to parse."""

    def __init__(self, shapes: list[bytes | None]):
        self.shapes = shapes

    def __len__(self) -> int:
        return len(self.shapes)

    def __getitem__(self, i: Any) -> Any:
        return (self.shapes[i] or b"").hex()


def with_places(heading: Heading, system: Any) -> Heading:
    """With the columns of the shapes' x, y and z at the end, which are its axes.

    `system` is their reference system, in any form that pyproj takes, or None.
    """
    x, (units, crs) = heading.width, axis_units(system)
    wider = heading.widened(AXES, units)
    return replace(wider, axes=(x, x + 1, x + 2), systems={x: crs} if crs else {})


def axis_units(system: Any) -> tuple[list[str | None], str]:
    """Those of x, y and z, and the system unless it is plain degrees.

    A height that states no unit is in that of x, or in metres beside angles.
    """
    unit, crs = stated_system(system)
    height = height_unit(system) if crs or (unit and not str(system).endswith(_PLAIN)) else None
    return [unit, unit, height or ("m" if unit in ANGLES else unit)], crs


def with_wkt(table: Table) -> Table:
    """If no columns are named as positions and one holds shapes, the table with their places."""
    heading = table.heading
    texts = [] if heading.axes else sorted(i for i in heading.text if i < heading.width)
    if not heading.examples:
        texts = [i for i in texts if names_shapes(heading.name(i))]
    elif not any(map(SHAPE.match, heading.examples)):
        texts = []
    if not texts or names_axes(heading.names or ()):
        return table
    found = [(i, match) for i in texts if (match := SHAPE.match(_example(table, i)))]
    if not found:
        return table
    column, match = found[0]
    table.notes.append(f"Took the shapes in {heading.label(column)}.")
    code = int(match[1] or 0) or _srid(match.string)
    return with_shapes(table, column, f"EPSG:{code}" if code else None)


def _srid(shape: str) -> int:
    """The code of the system in PostGIS's extended WKB, or 0."""
    has_code = shape.startswith("01") and int(shape[8:10], 16) & 0x20
    return int.from_bytes(bytes.fromhex(shape[10:18]), "little") if has_code else 0


def _example(table: Table, column: int) -> str:
    if table.heading.examples:
        return "".join(table.heading.examples[column : column + 1])
    batch = next(table.read(Request((), texts=(column,))), None)
    return next(filter(None, batch.texts[column].texts), "") if batch is not None else ""


def with_shapes(table: Table, column: int, system: Any) -> Table:
    width, heading = table.heading.width, with_places(table.heading, system)
    if lengths := heading.lengths:
        heading = replace(heading, lengths=[*lengths, *[lengths[column]] * len(AXES)])

    def read(request: Request) -> Iterator[Batch]:
        if max(request.positions) < width:
            yield from table.read(request)
            return
        for batch in table.read(request.stored(width, texts=[column])):
            codes, texts = batch.texts[column]
            shapes = _parsed(table.name, texts)[codes]
            xyz, owners = _places(table, shapes, heading.unit(width) == "degrees")
            if owners is not None:
                batch = batch.take(owners)
            batch = replace(batch, cell=batch.cell and partial(_cell, batch, width, column))
            yield batch.joined(request, dict(enumerate(xyz.T, width)))

    return replace(table, heading=heading, read=read)


def _cell(batch: Batch, width: int, shapes: int, row: int, column: int) -> str:
    return batch.cell(row, column if column < width else shapes) if batch.cell else ""


def _parsed(name: object, texts: Sequence[str]) -> NDArray[Any]:
    """None for what is no shape at all, as a word is no number."""
    shapely = library("shapely", "geo", f"{name}: its geometry")
    binary = any(text[:2] in ("00", "01") for text in islice(filter(None, texts), 100))
    cells = (
        texts.shapes if isinstance(texts, Binary) else [text.rpartition(";")[2] for text in texts]
    )
    parse = shapely.from_wkb if binary else shapely.from_wkt
    try:
        with np.errstate(all="ignore"):
            shapes = parse(np.array(cells, object), on_invalid="ignore")
    except NotImplementedError:
        raise fault(name, "it holds curved shapes. Export their centroids.") from None
    for text in (texts[i] for i in np.flatnonzero(shapely.is_missing(shapes)).tolist()):
        if SHAPE.match(text) or (text and isinstance(texts, Binary)):
            raise fault(name, f"the shape {excerpt(text)} is cut short or not valid. Mend it.")
    return shapes


def _places(table: Table, shapes: NDArray[Any], in_degrees: bool) -> tuple[Doubles, Any]:
    """x, y and z of each row; and which shape it is of, unless each shape has one row."""
    import shapely

    kinds, owners = shapely.get_type_id(shapes), None
    many = (kinds == shapely.GeometryType.MULTIPOINT) & ~shapely.is_empty(shapes)
    if ((kinds > shapely.GeometryType.POINT) & ~many).any():
        table.notes.append(CENTROIDS)
    if many.any():
        table.notes.append(MULTIPOINTS)
        owners = np.arange(len(shapes)).repeat(
            np.where(many, shapely.get_num_geometries(shapes), 1)
        )
        points, shapes = shapely.get_parts(shapes[many]), shapes[owners]
        shapes[many[owners]] = points
    heights = shapely.get_z(np.where(shapely.is_empty(shapes), np.array(None), shapes))
    return np.column_stack([centroids(shapes, in_degrees), heights]), owners


def centroids(shapes: NDArray[Any], in_degrees: bool) -> Doubles:
    """A shape that was cut at 180 degrees, or lies around a pole, is made whole on a plane."""
    import shapely

    xy = shapely.bounds(shapely.centroid(shapes))[:, :2]
    if not in_degrees:
        return xy
    west, south, east, north = shapely.bounds(shapes).T
    for i in np.flatnonzero((east - west > 180) & (east - west <= 360) & (north - south < 90)):
        # Its sides are straight in degrees, and so bent on the plane.
        shape = shapely.segmentize(shapes[i], 1)
        plane = centred_on([shapely.get_coordinates(shape)])
        whole = shapely.transform(shape, partial(from_degrees, crs=plane))
        xy[i] = to_degrees(shapely.bounds(whole.centroid)[None, :2], plane)
    return xy
