"""Parquet, of which only the coordinate columns are read."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from alphaquilt.reading.arrays import typed_heading
from alphaquilt.reading.arrow import to_floats, to_labels
from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.table import Batch, Request, Table, as_numbers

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


def read_parquet(path: Path, columns: str | None) -> Table:
    with _open(path) as file:
        schema = file.schema_arrow
    heading = typed_heading(schema.names, list(map(_is_real, schema.types)))
    return Table(path, heading, lambda request: _batches(path, schema.names, request))


def _is_real(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def _batches(path: Path, names: list[str], request: Request) -> Iterator[Batch]:
    wanted = [names[i] for i in request.positions]
    if any(names.count(name) > 1 for name in wanted):
        raise fault(path, "two columns have a coordinate's name. Rename one of them.")
    with _open(path) as file:
        for batch in file.iter_batches(BATCH_ROWS, columns=wanted, use_threads=False):
            numbers = {i: batch[names[i]] for i in (*request.numbers, *request.spare)}
            yield Batch(
                {
                    i: to_floats(c) if _is_real(c.type) else as_numbers(to_labels(c))
                    for i, c in numbers.items()
                },
                {i: to_labels(batch[names[i]]) for i in request.texts},
            )
