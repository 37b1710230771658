"""Tables in FITS files, through Astropy."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from math import prod
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.arrays import REAL_KINDS, Vector, check_width, vector_table
from alphaquilt.reading.column_names import known_unit
from alphaquilt.reading.columns.instruments import names_axes
from alphaquilt.reading.faults import chosen, damaged, fault, library
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Column, Table


def read_fits(stream: Stream, options: Options) -> Table:
    source = stream.whole("FITS")
    with _opened(stream, source) as parts:
        index, key = _choose(stream, parts, options.dataset)
        part = parts[index]
        is_ascii = part.header["XTENSION"] == "TABLE"
        length, row_bytes = part.header["NAXIS2"], max(1, part.header["NAXIS1"])
        fields = [(column, part.data[:1].field(i)) for i, column in enumerate(part.columns)]

    # The file is mapped, and opened anew for each batch so that its pages are given back.
    @lru_cache(1)
    def rows(start: int, stop: int) -> Any:
        with _opened(stream, source) as parts:
            return parts[index].data[start:stop].copy()

    def read(column: Any, i: int, start: int, stop: int) -> Column:
        values = np.asarray(rows(start, stop).field(column.name)).reshape(stop - start, -1)[:, i]
        if is_ascii and values.dtype.kind in REAL_KINDS:
            # Astropy gives 0 for a blank or null cell of a table in ASCII.
            cells = np.strings.strip(rows(start, stop).view(np.ndarray)[column.name])
            absent = np.isin(cells, [b"", str(column.null or "").strip().encode()])
            return np.where(absent, np.nan, values) if absent.any() else values
        if isinstance(column.null, int):
            absent = values == column.null * (column.bscale or 1) + (column.bzero or 0)
            return np.where(absent, np.nan, values) if absent.any() else values
        return values

    vectors: list[Vector] = []
    units = []
    for column, first in (field for field in fields if not field[1].dtype.hasobject):
        check_width(stream, len(vectors) + (count := prod(first.shape[1:])))
        for i in range(count):
            name = f"{column.name}/{i}" if first.ndim > 1 else column.name
            real = first.dtype.kind in REAL_KINDS
            vectors.append(Vector(name, real, length, row_bytes, partial(read, column, i)))
            units.append(known_unit(column.unit or "") or column.unit or None)
    table = vector_table(stream, vectors, units=units)
    table.notes.append(f"Read the table {key}.")
    return table


def _choose(name: object, parts: Any, dataset: str | None) -> tuple[int, str]:
    """A table goes by its name, or by its number where that does not tell."""
    names = [part.name for part in parts]
    tables = {
        part.name if part.name and names.count(part.name) == 1 else str(i): i
        for i, part in enumerate(parts)
        if not part.is_image and hasattr(part, "columns")
    }
    if not tables:
        raise fault(name, "it is a FITS image, with no table. Give a catalogue of its sources.")
    placed = [key for key, i in tables.items() if names_axes(parts[i].columns.names)]
    dataset = next((key for key, i in tables.items() if str(i) == dataset), dataset)
    key = chosen(name, "table", dataset, tables, placed or tables)
    return tables[key], key


@contextmanager
def _opened(stream: Stream, source: Any) -> Iterator[Any]:
    fits = library("astropy.io.fits", "fits", f"{stream}: FITS")
    try:
        with warnings.catch_warnings(action="ignore"):
            # It only warns of a file that is cut short, or of bytes that it cannot place.
            warnings.filterwarnings("error", "(?s).*(truncated|Error validating header)")
            held = hasattr(source, "getvalue")
            with fits.HDUList.fromstring(source.getvalue()) if held else fits.open(source) as parts:
                yield parts
    except AlphaquiltError:
        raise
    except Exception as error:
        # Astropy raises errors of a dozen types for a damaged header.
        raise damaged(stream, "FITS file", error) from None
