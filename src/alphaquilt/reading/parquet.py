"""Parquet, of which only the coordinate columns are read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from alphaquilt.reading.arrays import choose_in_fields, column_batch
from alphaquilt.reading.arrow import to_doubles
from alphaquilt.reading.columns import Choice
from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.source import Batch, Doubles

BATCH_ROWS = 1 << 20


@contextmanager
def _open(path: Path) -> Iterator[pq.ParquetFile]:
    try:
        # Without a buffer size, Arrow loads a whole row group's column at once.
        with (
            path.open("rb") as stream,
            pq.ParquetFile(
                stream, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
            ) as file,
        ):
            yield file
    except (OSError, pa.ArrowException) as error:
        raise damaged(path, "Parquet file", str(error).strip()) from None


def count_rows(path: Path) -> int:
    with _open(path) as file:
        return file.metadata.num_rows


def read_parquet(path: Path, columns: str | None) -> tuple[Choice, Iterator[Batch]]:
    with _open(path) as file:
        schema = file.schema_arrow
    dtypes = [np.dtype(float if _is_real(kind) else object) for kind in schema.types]
    choice = choose_in_fields(path, schema.names, dtypes, columns)
    names = [schema.names[i] for i in choice.positions]
    if any(schema.names.count(name) > 1 for name in names):
        raise fault(path, "two columns have a coordinate's name. Rename one of them.")
    return choice, _batches(path, names)


def _is_real(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _batches(path: Path, names: list[str]) -> Iterator[Batch]:
    with _open(path) as file:
        for batch in file.iter_batches(BATCH_ROWS, columns=names, use_threads=False):
            yield column_batch([_nearest(batch[name]) for name in names])


def _nearest(column: pa.Array) -> Doubles:
    if pa.types.is_decimal(column.type):
        # Arrow's direct cast is not correctly rounded; its parser is.
        column = column.cast(pa.string())
    if column.type != pa.float64():
        column = column.cast(pa.float64(), safe=False)
    return to_doubles(column)
