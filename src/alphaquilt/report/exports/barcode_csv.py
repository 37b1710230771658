"""The barcode as text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from alphaquilt.analysis.barcode.barcode import PersistencePairs, barcode_in
from alphaquilt.analysis.barcode.blocks import spans
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.sorting import run_starts


def _columns(top: int) -> list[str]:
    """A bar of dimension k starts with a simplex of k + 1 rows, and ends with one of k + 2."""
    births = (f"birth_row_{i + 1}" for i in range(top + 1))
    deaths = (f"death_row_{i + 1}" for i in range(min(top + 2, 4)))
    return ["dimension", "bar", "birth", "death", *births, *deaths, "zones"]


def write_barcode_csv(folder: Path) -> None:
    """Arrow writes the fewest digits that read back as the same double."""
    options = csv.WriteOptions(include_header=False, quoting_style="none", batch_size=2**14)
    with (
        barcode_in(RunFolder(folder)) as barcode,
        whole_file(folder / "barcode.csv") as draft,
        draft.open("wb") as file,
    ):
        parts = barcode.pairs
        file.write(f"{','.join(_columns(len(parts) - 1))}\n".encode())
        for dimension, part in enumerate(parts):
            for table in _tables(dimension, part, len(parts) - 1):
                csv.write_csv(table, file, options)


def _tables(dimension: int, part: PersistencePairs, top: int) -> Iterator[pa.Table]:
    names = _columns(top)
    joined_bars, joined_zones = part.joined[:].T.copy()
    for span in spans(len(part.bars)):
        bars = part.bars[span]
        rows = np.full((len(names) - 5, len(bars)), -1)
        for first, simplices in ((0, part.birth), (top + 1, part.death)):
            if simplices is not None:
                rows[first : first + simplices.shape[1]] = simplices[span].T
        joined = slice(*np.searchsorted(joined_bars, [span.start, span.stop]))
        columns = [
            np.full(len(bars), dimension, np.int8),
            np.arange(span.start, span.stop),
            *bars.T.copy(),
            *(pa.array(column, mask=column < 0) for column in rows),
            _zones(part.zone[span], joined_bars[joined], joined_zones[joined]),
        ]
        yield pa.table(columns, names=names)


def _zones(zone: Ints, joined_bars: Ints, joined_zones: Ints) -> pa.Array:
    starts = np.append(np.flatnonzero(run_starts(joined_bars)), len(joined_bars))
    lists = pa.ListArray.from_arrays(starts, pa.array(joined_zones).cast(pa.string()))
    single = pa.array(zone).cast(pa.string())
    return pc.replace_with_mask(single, pa.array(zone < 0), pc.binary_join(lists, " "))
