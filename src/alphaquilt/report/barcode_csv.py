"""The barcode as text."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from alphaquilt.analysis.blocks import spans
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.sorting import run_starts

COLUMNS = (
    *("dimension", "bar", "birth", "death"),
    *("birth_row_1", "birth_row_2", "death_row_1", "death_row_2", "death_row_3", "zones"),
)


def write_barcode_csv(folder: Path) -> None:
    """Arrow writes the fewest digits that read back as the same double."""
    options = csv.WriteOptions(include_header=False, quoting_style="none", batch_size=2**14)
    with (
        RunFolder(folder).view("barcode") as barcode,
        whole_file(folder / "barcode.csv") as draft,
        draft.open("wb") as file,
    ):
        file.write(f"{','.join(COLUMNS)}\n".encode())
        for dimension, part in enumerate((barcode.H0, barcode.H1)):
            for table in _tables(dimension, part):
                csv.write_csv(table, file, options)


def _tables(dimension: int, part: Any) -> Iterator[pa.Table]:
    joined_bars, joined_zones = part.joined[:].T.copy()
    for span in spans(len(part.bars)):
        bars = part.bars[span]
        rows = np.full((5, len(bars)), -1)
        if dimension:
            rows[:2], rows[2:] = part.birth_edge[span].T, part.death_triangle[span].T
        else:
            rows[2:4] = part.merging_edge[span].T
        joined = slice(*np.searchsorted(joined_bars, [span.start, span.stop]))
        columns = [
            np.full(len(bars), dimension, np.int8),
            np.arange(span.start, span.stop),
            *bars.T.copy(),
            *(pa.array(column, mask=column < 0) for column in rows),
            _zones(part.zone[span], joined_bars[joined], joined_zones[joined]),
        ]
        yield pa.table(columns, names=COLUMNS)


def _zones(zone: Ints, joined_bars: Ints, joined_zones: Ints) -> pa.Array:
    starts = np.append(np.flatnonzero(run_starts(joined_bars)), len(joined_bars))
    lists = pa.ListArray.from_arrays(starts, pa.array(joined_zones).cast(pa.string()))
    single = pa.array(zone).cast(pa.string())
    return pc.replace_with_mask(single, pa.array(zone < 0), pc.binary_join(lists, " "))
