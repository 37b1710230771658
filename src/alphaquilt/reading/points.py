"""From a table's rows to points: select, check, group. Every format goes through here."""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.reading.columns import choose_columns, find_column
from alphaquilt.reading.faults import excerpt, fault, no_points
from alphaquilt.reading.groups import Groups
from alphaquilt.reading.options import Options, parse_by, parse_where, setting
from alphaquilt.reading.selection import Selector
from alphaquilt.reading.source import Chunk, PointSource, one_group
from alphaquilt.reading.table import Batch, Doubles, Labels, Mask, Request, Table

# Squared distances must stay finite.
MAX_COORDINATE = 1e150
MAX_GROUPS = 100_000


def points_of(table: Table, options: Options, has_settings: bool = True) -> PointSource:
    """A message offers a setting as its remedy only if the caller `has_settings`."""
    return _Reading(table, options, has_settings).source


class _Reading:
    def __init__(self, table: Table, options: Options, has_settings: bool):
        self.table, self.options, self.has_settings = table, options, has_settings
        name, heading = table.name, table.heading
        self.choice = choose_columns(name, heading, options.columns or None)
        self.selectors = [
            Selector(condition, find_column(name, heading, condition.column, "where"))
            for condition in parse_where(options.where)
        ]
        self.by = [find_column(name, heading, text, "by") for text in parse_by(options.by)]
        self.groups = Groups(MAX_GROUPS)
        self.first_dropped = ""
        self.z_range = (np.inf, -np.inf)
        self.source = PointSource(
            self._chunks(),
            self.choice.labels,
            self.choice.unit,
            notes=self.choice.notes,
            by=tuple(map(heading.label, self.by)),
        )

    def _request(self) -> Request:
        numbers = [*self.choice.positions[:2], *(s.position for s in self.selectors if s.numeric)]
        texts = [*self.by, *(s.position for s in self.selectors if not s.numeric)]
        spare = [i for i in self.choice.positions[2:] if i not in numbers]
        return Request(*(tuple(dict.fromkeys(part)) for part in (numbers, spare, texts)))

    def _chunks(self) -> Iterator[Chunk]:
        source = self.source
        for batch in self.table.read(self._request()):
            xy = _pair(*(_doubles(batch.numbers[i]) for i in self.choice.positions[:2]))
            if not len(xy):
                continue
            rows = np.arange(source.rows_read, source.rows_read + len(xy), dtype=np.int64)
            keep, count = self._kept(batch, xy), len(xy)
            if keep is not None:
                xy, rows, batch = xy.compress(keep, axis=0), rows[keep], _rows_of(batch, keep)
            source.rows_read += count
            if len(xy):
                for z in self.choice.positions[2:]:
                    low, high = self.z_range
                    values = _doubles(batch.numbers[z])
                    self.z_range = (
                        np.fmin.reduce(values, initial=low),
                        np.fmax.reduce(values, initial=high),
                    )
                yield xy, rows, self._group(batch) if self.by else one_group(len(xy))
        self._finish()

    def _kept(self, batch: Batch, xy: Doubles) -> Mask | None:
        """The rows that are selected and usable. None stands for all."""
        masks = [selector.meets(batch) for selector in self.selectors]
        keep = reduce(np.logical_and, masks) if masks else None
        if keep is not None:
            self.source.left_out += len(keep) - int(np.count_nonzero(keep))
        # NaN fails both comparisons, so clean input costs two passes and no copy.
        if xy.min() >= -MAX_COORDINATE and xy.max() <= MAX_COORDINATE:
            return keep
        keep = np.ones(len(xy), np.bool_) if keep is None else keep
        outside = ~(np.abs(xy) <= MAX_COORDINATE) & keep[:, None]
        refused = outside & np.isfinite(xy) if self.options.missing == "drop" else outside
        if refused.any():
            row, axis = divmod(int(refused.argmax()), 2)
            raise self._refusal(batch, row, axis, float(xy[row, axis]))
        dropped = outside[:, 0] | outside[:, 1]
        if not self.source.dropped:
            self.first_dropped = self._place(batch, int(dropped.argmax()))
        self.source.dropped += int(np.count_nonzero(dropped))
        return keep & ~dropped

    def _group(self, batch: Batch) -> NDArray[np.int32]:
        codes = self.groups.number([batch.texts[i] for i in self.by])
        if codes is None:
            raise fault(
                self.table.name,
                f"{setting('by', self.options.by or '')} makes more than the limit of "
                f"{MAX_GROUPS:,} groups, from its first {self.source.rows_read:,} rows. Set by to "
                "columns that name images or classes, not single points.",
            )
        return codes

    def _place(self, batch: Batch, row: int) -> str:
        return f"line {batch.line(row)}" if batch.line else f"row {self.source.rows_read + row}"

    def _refusal(self, batch: Batch, row: int, axis: int, value: float) -> AlphaquiltError:
        text = batch.cell(row, self.choice.positions[axis]) if batch.cell else repr(value)
        shown = excerpt(text) if batch.cell else text
        remedy = "Set missing=drop to skip such rows." if self.has_settings else "Remove such rows."
        if np.isfinite(value):
            problem = f"{shown}, outside the range of +-{MAX_COORDINATE:g}"
            remedy = "Rescale the points, or remove the row."
        else:
            problem = f"{shown}, not a finite number" if text else "empty"
        place = f"{self.table.name}, {self._place(batch, row)}"
        return fault(place, f"{self.source.columns[axis]} is {problem}. {remedy}")

    def _finish(self) -> None:
        source, name = self.source, self.table.name
        if not source.rows_read:
            raise no_points(name)
        if source.left_out == source.rows_read:
            contents = "; ".join(f"{s.condition.column} {s.contents()}" for s in self.selectors)
            where = setting("where", self.options.where or "")
            raise fault(name, f"no row meets {where}: {contents}. Change the conditions.")
        if source.dropped + source.left_out == source.rows_read:
            x, y = source.columns
            raise fault(
                name,
                f"no points are left, as no row has a number in both {x} and {y}. "
                "Set columns to the two that hold the coordinates.",
            )
        source.notes += self.table.notes
        low, high = self.z_range
        if low < high:
            source.notes.append(
                f"Ignored {self.choice.z_label}, which varies from {low:g} to {high:g}: "
                "the points are projected onto the plane."
            )
        if source.dropped:
            source.notes.append(
                f"Dropped {counted(source.dropped, 'row')} with a missing or non-numeric "
                f"coordinate, the first at {self.first_dropped}."
            )
        source.groups = list(self.groups.codes)


def _rows_of(batch: Batch, keep: Mask) -> Batch:
    return Batch(
        {i: values[keep] for i, values in batch.numbers.items()},
        {i: Labels(codes[keep], texts) for i, (codes, texts) in batch.texts.items()},
    )


def _pair(x: Doubles, y: Doubles) -> Doubles:
    """The (n, 2) array, which is no copy if x and y are the columns of one."""
    if x.strides == y.strides == (16,) and x.flags.aligned and y.ctypes.data == x.ctypes.data + 8:
        return as_strided(x, (len(x), 2), (16, 8))
    return np.column_stack((x, y))


def _doubles(values: NDArray[Any]) -> Doubles:
    """The nearest doubles. What is finite stays so, to be refused by range and never dropped."""
    if values.dtype.itemsize > 8:
        largest = np.finfo(np.float64).max
        values = np.where(np.isinf(values), values, np.clip(values, -largest, largest))
    return values.astype(np.float64, copy=False)
