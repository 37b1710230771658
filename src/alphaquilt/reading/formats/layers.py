"""Shapefiles, GeoPackage and FlatGeobuf, through GDAL."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alphaquilt.errors import counted
from alphaquilt.reading.arrow import is_real, to_batch, to_shapes
from alphaquilt.reading.faults import chosen, damaged, fault, library
from alphaquilt.reading.formats.folders import files_of
from alphaquilt.reading.options import Options
from alphaquilt.reading.shapes import with_shapes
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Heading, Request, Table

BATCH_ROWS = 1 << 15
# The systems that a GeoPackage names where it has none.
_UNDEFINED = "Undefined "


def read_layer(stream: Stream, options: Options) -> Table:
    pyogrio = library("pyogrio", "gis", f"{stream}: a shapefile or GeoPackage")
    source = _source(stream)
    if stream.suffix == ".shp":
        _check_whole(stream)
    with _faults(stream):
        layers = dict(pyogrio.list_layers(source).tolist())
        mapped = [name for name, kind in layers.items() if kind] or layers
        layer = chosen(stream, "layer", options.dataset, layers, mapped)
        facts = pyogrio.read_info(source, layer)
        with pyogrio.open_arrow(source, layer=layer, use_pyarrow=True) as (_, reader):
            schema = reader.schema
    # GDAL puts the shapes last.
    geometry = len(schema) - 1 if layers[layer] else -1
    names = [*schema.names[:-1], "geometry"] if layers[layer] else schema.names
    notes = [f"Read the layer {layer}."] if len(layers) > 1 else []

    def read(request: Request) -> Iterator[Batch]:
        fields, count = [names[i] for i in request.positions if i != geometry], 0
        how = {"layer": layer, "columns": fields, "batch_size": BATCH_ROWS, "use_pyarrow": True}
        with _faults(stream), pyogrio.open_arrow(source, **how) as (_, reader):
            for rows in reader:
                count += len(rows)
                columns = {
                    i: to_shapes(rows.columns[-1]) if i == geometry else rows[names[i]]
                    for i in request.positions
                }
                yield to_batch(request, columns)
        if (deleted := facts["features"] - count) > 0:
            notes.append(f"Skipped {counted(deleted, 'feature')} marked as deleted.")

    text = {i for i, kind in enumerate(schema.types) if not is_real(kind)}
    table = Table(stream, Heading(len(names), names, text), read, notes, max(0, facts["features"]))
    crs = None if _UNDEFINED in (facts["crs"] or "")[:30] else facts["crs"]
    return table if geometry < 0 else with_shapes(table, geometry, crs)


def _source(stream: Stream) -> Any:
    """What GDAL can open. A shapefile needs the files beside it."""
    packings = [layer.packing for layer in stream.layers]
    if isinstance(stream.origin, Path) and packings == ["zip"]:
        return (
            f"/vsizip/{{{stream.origin.absolute()}}}/{stream.layers[0].member.removeprefix('./')}"
        )
    if packings and stream.suffix == ".shp":
        raise fault(stream, "a shapefile is several files. Unpack them, or put them in one zip.")
    source = stream.whole("A GeoPackage")
    return str(source.absolute()) if isinstance(source, Path) else source.getvalue()


def _check_whole(stream: Stream) -> None:
    """GDAL gives no shape for what is cut off a .shp file, and no row for what is off a .dbf."""
    origin = stream.origin
    if stream.layers:
        archive, stem = Stream(stream.name, origin), stream.layers[0].member[:-4]
        sizes = {archive.member(k): n for k, n in archive.members().items() if k[:-4] == stem}
    else:
        files = files_of(origin) if isinstance(origin, Path) else []
        sizes = {Stream(str(p), p, p.suffix.lower()): p.stat().st_size for p in files}
    for part, size in sizes.items():
        head = part.head().ljust(32, b"\xff")
        rows, above, width = struct.unpack_from("<IHH", head, 4)
        stated = {".shp": 2 * int.from_bytes(head[24:28]), ".dbf": above + rows * width}
        if size < stated.get(part.suffix, 0):
            raise damaged(stream, f"{part.suffix} file", f"it has {size:,} bytes, and states more")


@contextmanager
def _faults(stream: Stream) -> Iterator[None]:
    import pyarrow as pa

    try:
        # GDAL warns of suffixes and of versions that it does not know.
        with warnings.catch_warnings(action="ignore"):
            yield
    except (RuntimeError, OSError, UnicodeError, pa.ArrowException) as error:
        if "SHAPE_RESTORE_SHX" in str(error):
            raise fault(stream, "its .shx file is missing. Copy all files of its name.") from None
        raise damaged(stream, "map layer", error) from None
