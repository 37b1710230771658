"""Parquet, as one file or a folder of parts. Only the columns asked for are read."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from alphaquilt.errors import counted
from alphaquilt.reading.arrow import is_real, to_batch, to_shapes
from alphaquilt.reading.column_names import coordinate_pairs
from alphaquilt.reading.faults import damaged, excerpt, fault, listing
from alphaquilt.reading.formats.folders import astray, parts_of
from alphaquilt.reading.options import Options
from alphaquilt.reading.shapes import with_places, with_shapes
from alphaquilt.reading.streams import MAX_HELD_BYTES, Stream
from alphaquilt.reading.table import Batch, Heading, Labels, Request, Table, decode

BATCH_ROWS = 1 << 20
BATCH_BYTES = 1 << 26
# A shape takes far more memory than a row of numbers.
BATCH_SHAPES = 1 << 15
# Where each text repeats the start of the last, nothing tells their size before they are read.
_BATCH_PREFIXED = 1 << 8
_WKB = (pa.binary(), pa.large_binary(), pa.binary_view())
# The names that writers give to the parts of one table. Others may be those of images.
_PART = re.compile(r"part|data|chunk|shard|batch|[0-9a-f]{8}|^[\d_.-]+$", re.I)


def read_parquet(stream: Stream, options: Options) -> Table:
    parts, others = _parts(stream)
    schema, length, groups = _survey(list(parts))
    stored = schema.names
    names = list(dict.fromkeys(key for values in parts.values() for key in values))
    names = [*stored, *(key for key in names if key not in stored)]
    real = {i for i, kind in enumerate(schema.types) if is_real(kind)}
    geometry, crs = _geometry(stream, schema)
    if b"geo" not in (schema.metadata or {}):
        geometry, crs = _typed_geometry(next(iter(parts)), schema) or (geometry, crs)

    def read(request: Request) -> Iterator[Batch]:
        # Columns beyond these are the fields of GeoArrow's points.
        sources = {i: i if i < len(names) else geometry for i in request.positions}
        wanted = list(dict.fromkeys(stored[i] for i in sources.values() if i < len(stored)))
        if any(stored.count(name) > 1 for name in wanted):
            raise fault(stream, "two of the columns to read have one name. Rename one of them.")
        shapes = stored[geometry] if geometry in request.positions else None
        mine = request.share.of(groups[-1])
        for (part, constants), first, stop in zip(parts.items(), groups, groups[1:], strict=False):
            own = [group - first for group in range(max(first, mine.start), min(stop, mine.stop))]
            for rows in _batches(part, own, wanted, shapes) if own else ():
                yield to_batch(request, {i: column(rows, i, constants) for i in sources})

    def column(rows: pa.RecordBatch, i: int, constants: dict[str, str]) -> Any:
        if i >= len(names):
            return [*rows[stored[geometry]].flatten(), np.full(len(rows), np.nan)][i - len(names)]
        if i >= len(stored):
            return Labels(np.zeros(len(rows), np.int32), [constants.get(names[i], "")])
        values = rows[stored[i]]
        return to_shapes(values) if i == geometry and values.type in _WKB else values

    heading = Heading(len(names), names, set(range(len(names))) - real)
    table = Table(stream, heading, read, length=length)
    if len(parts) > 1:
        table.notes.append(f"Read {len(parts):,} parts, in the order of their names.")
    if others:
        shown = listing([*map(excerpt, others)], 5)
        table.notes.append(f"Skipped {counted(len(others), 'file')} of another format: {shown}.")
    return table if geometry < 0 else _placed(table, geometry, schema.field(geometry).type, crs)


def _placed(table: Table, geometry: int, kind: pa.DataType, crs: Any) -> Table:
    own = coordinate_pairs(table.heading.names or ())
    if kind in _WKB:
        table = with_shapes(table, geometry, crs)
    elif pa.types.is_struct(kind) and kind.num_fields > 1:
        table = replace(table, heading=with_places(table.heading, crs))
    elif not own:
        problem = "its shapes are GeoArrow lines or polygons, which are not read"
        raise fault(table.name, f"{problem}. Save it with the geometry encoded as WKB.")
    return replace(table, heading=replace(table.heading, axes=own[0])) if len(own) == 1 else table


def _survey(parts: Sequence[Stream]) -> tuple[pa.Schema, int, list[int]]:
    """The columns, the number of rows, and the number of row groups before each part."""
    schemas: list[pa.Schema] = []
    length, groups = 0, [0]
    for part in parts:
        with _open(part) as file:
            schemas[1:] = [file.schema_arrow]
            length += file.metadata.num_rows
            groups.append(groups[-1] + file.num_row_groups)
            # Parts that were written apart may list their columns in another order.
            same = sorted(schemas[-1].names) == sorted(schemas[0].names)
        if not same:
            problem = f"its columns are not those of {parts[0]}"
            raise fault(part, f"{problem}. Give one file, or a folder of one table's parts.")
    return schemas[0], length, groups


def _batches(
    part: Stream, groups: list[int], names: list[str], shapes: str | None
) -> Iterator[pa.RecordBatch]:
    """Few enough rows at a time that their texts fit in memory."""
    size, coded = BATCH_SHAPES if shapes else BATCH_ROWS, []
    with _open(part) as file:
        facts = file.metadata
        for i, leaf in enumerate(file.schema):
            if leaf.physical_type != "BYTE_ARRAY" or leaf.path not in names:
                continue
            chunks = [facts.row_group(group).column(i) for group in groups]
            if rows := _rows_that_fit(part, chunks, leaf.path == shapes):
                size = min(size, rows)
            else:
                coded.append(leaf.path)
    with _open(part, metadata=facts, read_dictionary=coded) as file:
        yield from file.iter_batches(size, groups, columns=names, use_threads=False)


def _rows_that_fit(part: Stream, chunks: list[Any], distinct: bool) -> int | None:
    """None for labels that are small as stored, and stay so if they are read as codes."""
    largest = max(chunks, key=lambda chunk: chunk.total_uncompressed_size)
    size = largest.total_uncompressed_size
    if size > max(MAX_HELD_BYTES, 100 * largest.total_compressed_size):
        problem = f"its column {excerpt(largest.path_in_schema)} unpacks from "
        problem += f"{largest.total_compressed_size:,} bytes to {size:,}"
        raise fault(part, f"{problem}. Save it without that column, or in smaller row groups.")
    if any("DELTA_BYTE_ARRAY" in chunk.encodings for chunk in chunks):
        return _BATCH_PREFIXED
    if size <= BATCH_BYTES and not distinct and all(c.has_dictionary_page for c in chunks):
        return None
    return max(1, BATCH_BYTES * largest.num_values // max(1, size))


def _parts(stream: Stream) -> tuple[dict[Stream, dict[str, str]], list[str]]:
    """Each file, with the values that its path gives its rows; and other files."""
    folder = stream.origin
    if not (isinstance(folder, Path) and folder.is_dir()):
        return {stream: {}}, []
    try:
        paths, others = parts_of(folder)
    except OSError as error:
        raise fault(
            error.filename, f"cannot be read ({error.strerror}). Check its access."
        ) from None
    if not paths:
        problem = "it is a folder, but not a Zarr store or a table in Parquet parts"
        raise fault(stream, f"{problem}. Give the path of one point file.")
    for path in (path for path in paths if not path.is_file()):
        raise astray(path)
    named = len(paths) > 1 and not all(_PART.search(path.stem) for path in paths)
    parts = {Stream(str(p), p): _path_values(p.relative_to(folder), named) for p in paths}
    return parts, [str(path.relative_to(folder)) for path in others]


def _path_values(path: Path, named: bool) -> dict[str, str]:
    """A folder sample=A gives the column sample, and a folder A the column folder."""
    values = {}
    for depth, name in enumerate(path.parent.parts, 1):
        key, sign, value = name.partition("=")
        key, value = (key, value) if sign else (f"folder{f'_{depth}' * (depth > 1)}", name)
        values[key] = unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "")
    return values | ({"file": path.stem} if named else {})


@contextmanager
def _open(stream: Stream, **how: Any) -> Iterator[pq.ParquetFile]:
    try:
        # Without a buffer size, Arrow loads a whole row group's column at once.
        with (
            stream.whole("Parquet") if stream.layers else stream.open_packed() as source,
            pq.ParquetFile(
                source,
                buffer_size=1 << 20,
                pre_buffer=False,
                page_checksum_verification=True,
                **how,
            ) as file,
        ):
            yield file
    except (OSError, UnicodeError, pa.ArrowException) as error:
        raise damaged(stream, "Parquet file", str(error).strip()) from None


def _geometry(name: object, schema: pa.Schema) -> tuple[int, Any]:
    """The position of GeoParquet's column of shapes, or -1, and their reference system."""
    try:
        facts = json.loads((schema.metadata or {}).get(b"geo", "{}"))
        column = facts.get("primary_column", "geometry")
        # With no word on it the system is longitude and latitude, and null means unknown.
        crs = facts.get("columns", {}).get(column, {"crs": None}).get("crs", "OGC:CRS84")
        i = schema.get_field_index(column)
    except (ValueError, AttributeError, TypeError) as error:
        raise damaged(name, "description of its geometry", error) from None
    if i < 0 or not (facts or pa.types.is_struct(kind := schema.field(i).type) or kind in _WKB):
        return -1, None
    return i, crs


def _typed_geometry(part: Stream, schema: pa.Schema) -> tuple[int, Any] | None:
    """The same, where the column has Parquet's own type of geometry or geography."""
    if not any(kind in _WKB for kind in schema.types):
        return None
    with _open(part) as file:
        kinds = {leaf.path: json.loads(leaf.logical_type.to_json()) for leaf in file.schema}
        stored = file.metadata.metadata or {}
    for name, kind in kinds.items():
        if kind.get("Type") in ("Geometry", "Geography") and name in schema.names:
            crs = kind.get("crs") or "OGC:CRS84"
            if isinstance(crs, str) and crs.startswith("projjson:"):
                crs = decode(stored.get(crs.removeprefix("projjson:").encode(), b""))
            elif isinstance(crs, str):
                crs = crs.replace("srid:", "EPSG:")
            return schema.names.index(name), crs
    return None
