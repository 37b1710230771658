"""Parquet, as one file or a folder of parts. Only the columns asked for are read."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from alphaquilt.errors import counted
from alphaquilt.reading.arrow import to_floats, to_labels
from alphaquilt.reading.faults import damaged, excerpt, fault, library, listing
from alphaquilt.reading.formats.folders import parts_of
from alphaquilt.reading.names import coordinate_pairs
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Heading, Labels, Request, Table, as_labels, as_numbers

BATCH_ROWS = 1 << 20
# A shape takes far more memory than a row of numbers.
BATCH_SHAPES = 1 << 15
_WKB = (pa.binary(), pa.large_binary(), pa.binary_view())
_AXES = ("geometry x", "geometry y", "geometry z")


def read_parquet(stream: Stream, options: Options) -> Table:
    parts, others = _parts(stream)
    schemas, length, groups = [], 0, [0]
    for part in parts:
        with _open(part) as file:
            schemas.append(file.schema_arrow)
            length += file.metadata.num_rows
            groups.append(groups[-1] + file.num_row_groups)
        if schemas[-1].names != schemas[0].names:
            problem = f"its columns are not those of {next(iter(parts))}"
            raise fault(part, f"{problem}. Give one file, or a folder of one table's parts.")
    schema = schemas[0]
    geometry, unit = _geometry(schema)
    keys = dict.fromkeys(key for values in parts.values() for key in values)
    names = [*schema.names, *(key for key in keys if key not in schema.names)]
    text = {i for i in range(len(names)) if i >= len(schema) or not _is_real(schema.types[i])}
    heading = Heading(len(names), names, text)
    if geometry:
        own, count = coordinate_pairs(names), len(names)
        axes = own[0] if len(own) == 1 else (count, count + 1, count + 2)
        heading = Heading(
            count + 3, [*names, *_AXES], text, units=[None] * count + [unit] * 2, axes=axes
        )

    def read(request: Request) -> Iterator[Batch]:
        stored = {i: names[i] for i in request.positions if i < len(schema)}
        if any(names.count(name) > 1 for name in stored.values()):
            raise fault(stream, "two of the columns to read have one name. Rename one of them.")
        shapes = [geometry] if max(request.positions) >= len(names) else []
        wanted = list(dict.fromkeys([*stored.values(), *shapes]))
        mine = request.share.of(groups[-1])
        for (part, constants), first, stop in zip(parts.items(), groups, groups[1:], strict=False):
            own = [group - first for group in range(max(first, mine.start), min(stop, mine.stop))]
            if not own:
                continue
            with _open(part) as file:
                size = BATCH_SHAPES if shapes else BATCH_ROWS
                for rows in file.iter_batches(size, own, columns=wanted, use_threads=False):
                    columns = {i: rows[name] for i, name in stored.items()}
                    for i in range(len(schema), len(names)):
                        columns[i] = Labels(
                            np.zeros(len(rows), np.int32), [constants.get(names[i], "")]
                        )
                    if shapes:
                        columns |= enumerate(_centres(table, rows[geometry]), len(names))
                    yield Batch(
                        {i: _numbers(columns[i]) for i in (*request.numbers, *request.spare)},
                        {i: _labels(columns[i]) for i in request.texts},
                    )

    table = Table(stream, heading, read, length=length)
    if len(parts) > 1:
        table.notes.append(f"Read {len(parts):,} parts, in the order of their names.")
    if others:
        names_shown = listing([*map(excerpt, others)], 5)
        table.notes.append(
            f"Skipped {counted(len(others), 'file')} of another format: {names_shown}."
        )
    return table


def _parts(stream: Stream) -> tuple[dict[Stream, dict[str, str]], list[str]]:
    """Each file, with the values that folders such as sample=A give its rows; and other files."""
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
        problem = "leads to a folder that was read already" if path.is_dir() else "leads to no file"
        raise fault(path, f"it {problem}, and may stand for parts of the table. Mend or remove it.")
    parts = {Stream(str(path), path): _folder_values(path.relative_to(folder)) for path in paths}
    return parts, [str(path.relative_to(folder)) for path in others]


def _folder_values(path: Path) -> dict[str, str]:
    pairs = (name.split("=", 1) for name in path.parent.parts if "=" in name)
    return {key: unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "") for key, value in pairs}


@contextmanager
def _open(stream: Stream) -> Iterator[pq.ParquetFile]:
    try:
        # Without a buffer size, Arrow loads a whole row group's column at once.
        with (
            stream.whole("Parquet") if stream.layers else stream.open_packed() as source,
            pq.ParquetFile(
                source, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
            ) as file,
        ):
            yield file
    except (OSError, pa.ArrowException) as error:
        raise damaged(stream, "Parquet file", str(error).strip()) from None


def _is_real(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _numbers(column: Any) -> Any:
    if isinstance(column, pa.Array):
        column = to_floats(column) if _is_real(column.type) else to_labels(column)
    return as_numbers(column)


def _labels(column: Any) -> Labels:
    return to_labels(column) if isinstance(column, pa.Array) else as_labels(column)


def _geometry(schema: pa.Schema) -> tuple[str, str | None]:
    """GeoParquet's column of shapes, if there is one, and their unit."""
    facts = json.loads((schema.metadata or {}).get(b"geo", "{}"))
    name = facts.get("primary_column", "geometry")
    if schema.names.count(name) != 1:
        return "", None
    kind = schema.field(name).type
    if not (facts or pa.types.is_struct(kind) or kind in _WKB):
        return "", None
    # With no word on it the system is longitude and latitude, and null means that it is unknown.
    crs = json.dumps(facts.get("columns", {}).get(name, {"crs": None}).get("crs", "GeographicCRS"))
    if "ProjectedCRS" in crs:
        return name, "ft" if "foot" in crs else "m"
    return name, "degrees" if "GeographicCRS" in crs else None


def _centres(table: Table, column: pa.Array) -> list[Any]:
    """x, y and z of each point, or of each other shape's centroid."""
    if pa.types.is_struct(column.type):
        return [*column.flatten(), np.zeros(len(column))][:3]
    if column.type not in _WKB:
        problem = "its shapes are GeoArrow lines or polygons, which are not read"
        raise fault(table.name, f"{problem}. Save it with the geometry encoded as WKB.")
    shapely = library("shapely", "geo", f"{table.name}: its geometry")
    try:
        shapes = shapely.from_wkb(np.array(column.to_pylist(), object))
    except shapely.errors.ShapelyError as error:
        raise damaged(table.name, "geometry", error) from None
    if (shapely.get_type_id(shapes) > shapely.GeometryType.POINT).any():
        table.notes.append("Took the centroid of each shape that is not a point.")
    x, y = shapely.bounds(shapely.centroid(shapes)).T[:2]
    return [x, y, shapely.get_z(shapes)]
