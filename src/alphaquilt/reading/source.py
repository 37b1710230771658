"""The checks that every point passes, whatever it was read from."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.reading.columns import Choice
from alphaquilt.reading.faults import excerpt, fault, no_points

# Squared distances must stay finite.
MAX_COORDINATE = 1e150

Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class Batch:
    """Consecutive data rows, unchecked. A missing or non-numeric coordinate is NaN.

    Only a message needs `line` (of a row in this batch) and `cell` (the text at a row and axis).
    """

    xy: Doubles
    z: Doubles | None = None
    line: Callable[[int], int] | None = None
    cell: Callable[[int, int], str] | None = None


class PointSource:
    """A stream of points. `rows_read`, `dropped` and `notes` are final once it is exhausted."""

    def __init__(self, name: object, choice: Choice, batches: Iterable[Batch], missing: str | None):
        """`missing` is None where the caller has no such setting."""
        self.rows_read = 0
        self.dropped = 0
        self.columns = choice.labels
        self.unit = choice.unit
        # Shared with the reader, which adds what it meets on the way.
        self.notes = choice.notes
        self._name = name
        self._z_label = choice.z_label
        self._batches: Iterable[Batch] | None = batches
        self._missing = missing
        self._first_dropped = ""
        self._z_range = (np.inf, -np.inf)

    def chunks(self) -> Iterator[tuple[Doubles, NDArray[np.int64]]]:
        """Finite C-contiguous (k, 2) coordinates and their 0-based data rows, with k > 0."""
        batches, self._batches = self._batches, None
        if batches is None:
            raise RuntimeError("A PointSource can be read only once.")
        for batch in batches:
            xy = batch.xy
            rows = np.arange(self.rows_read, self.rows_read + len(xy), dtype=np.int64)
            # NaN fails both comparisons, so clean input costs two passes and no copy.
            if len(xy) and not (xy.min() >= -MAX_COORDINATE and xy.max() <= MAX_COORDINATE):
                keep = self._usable(batch)
                xy, rows = xy[keep], rows[keep]
            self._follow_z(batch.z)
            self.rows_read += len(batch.xy)
            if len(xy):
                yield xy, rows
        self._finish()

    def _usable(self, batch: Batch) -> NDArray[np.bool_]:
        finite = np.isfinite(batch.xy)
        outside = ~(np.abs(batch.xy) <= MAX_COORDINATE)
        refused = outside & finite if self._missing == "drop" else outside
        if refused.any():
            raise self._refusal(batch, *divmod(int(refused.argmax()), 2))
        keep = finite[:, 0] & finite[:, 1]
        if not self.dropped:
            self._first_dropped = self._place(batch, int(keep.argmin()))
        self.dropped += len(keep) - int(np.count_nonzero(keep))
        return keep

    def _place(self, batch: Batch, row: int) -> str:
        return f"line {batch.line(row)}" if batch.line else f"row {self.rows_read + row}"

    def _refusal(self, batch: Batch, row: int, axis: int) -> AlphaquiltError:
        value = float(batch.xy[row, axis])
        text = batch.cell(row, axis) if batch.cell else repr(value)
        shown = excerpt(text) if batch.cell else text
        remedy = "Set missing=drop to skip such rows." if self._missing else "Remove such rows."
        if np.isfinite(value):
            problem = f"{shown}, outside the range of +-{MAX_COORDINATE:g}"
            remedy = "Rescale the points, or remove the row."
        else:
            problem = f"{shown}, not a finite number" if text else "empty"
        place = f"{self._name}, {self._place(batch, row)}"
        return fault(place, f"{self.columns[axis]} is {problem}. {remedy}")

    def _follow_z(self, z: Doubles | None) -> None:
        if z is not None:
            low, high = self._z_range
            self._z_range = np.fmin.reduce(z, initial=low), np.fmax.reduce(z, initial=high)

    def _finish(self) -> None:
        if not self.rows_read:
            raise no_points(self._name)
        if self.dropped == self.rows_read:
            x, y = self.columns
            raise fault(
                self._name,
                f"no points are left, as no row has a number in both {x} and {y}. "
                "Set columns to the two that hold the coordinates.",
            )
        low, high = self._z_range
        if low < high:
            self.notes.append(
                f"Ignored {self._z_label}, which varies from {low:g} to {high:g}: "
                "the points are projected onto the plane."
            )
        if self.dropped:
            self.notes.append(
                f"Dropped {counted(self.dropped, 'row')} with a missing or non-numeric "
                f"coordinate, the first at {self._first_dropped}."
            )
