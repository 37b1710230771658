"""One pass through the rows, for all that the defaults must know before any point is given."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.checks.overlay import Overlay
from alphaquilt.reading.checks.placeholders import is_filler
from alphaquilt.reading.checks.watches import Watch
from alphaquilt.reading.columns.images import Suspects
from alphaquilt.reading.points import Reading
from alphaquilt.reading.table import Batch, Doubles, Span

_CELLS = (360, 181)


class TableSurvey(Watch):
    """Of a reading's axes, and of the column `z` if that may be one more.

    `outlines` is a column that may name the outline of which each row is a vertex.
    """

    def __init__(self, reading: Reading, z: int | None, suspects: Suspects, outlines: int | None):
        self._reading, self._z, self._outlines = reading, z, outlines
        axes = len(reading.choice.axes) + (z is not None)
        self.overlay = Overlay(reading.table.heading, reading.by, suspects, axes)
        self.numbers = () if z is None else (z,)
        self.texts = self.overlay.texts + (() if outlines is None else (outlines,))
        # The first periodic box that the file states.
        self.box: Box | None = None
        self.has_fractions = np.zeros(axes, np.bool_)
        self.outline_count = 0
        # The squares of a degree that have a point.
        self._occupied = np.zeros(_CELLS, np.bool_)

    def run(self, to_the_end: bool, on_globe: bool, is_bare: bool) -> None:
        """Unless it is to go `to_the_end`, it stops once more rows could change nothing.

        If the table `is_bare` of names, only its fractions tell coordinates from labels.
        """
        reading, overlay = self._reading, self.overlay
        reading.watches = [self]
        to_the_end = to_the_end or on_globe or bool(overlay.suspects) or self._outlines is not None
        for xy, _, batch in reading.selected():
            self.see(xy, batch)
            if on_globe:
                self._see_places(reading.degrees(xy))
            is_open = to_the_end or (is_bare and not self.has_fractions.all())
            if overlay.is_full or not (is_open or self._may_be_flat()):
                break

    def see(self, xy: Doubles, batch: Batch) -> None:
        if self._z is not None:
            xy = np.column_stack((xy, _known(batch.numbers[self._z])))
        self.overlay.see(xy, batch)
        if not self.has_fractions.all():
            self.has_fractions |= (xy != np.rint(xy)).any(axis=0)
        if batch.boxes and not self.box:
            boxes = (batch.boxes.boxes[code] for code in np.unique(batch.boxes.codes))
            self.box = next((box for box in boxes if box and box.is_periodic), None)
        if self._outlines is not None:
            codes = batch.texts[self._outlines].codes
            self.outline_count += int(np.count_nonzero(np.diff(codes))) + (not self.outline_count)

    def _may_be_flat(self) -> bool:
        return len(self.has_fractions) == 3 and not (self.spans(self.overlay.by) > 0).all()

    def spans(self, columns: Sequence[int]) -> Doubles:
        """Along each axis, that of the widest of the clouds that these columns make."""
        low, high, _ = self.overlay.clouds(list(columns))
        return (high - low).max(axis=1, initial=0)

    def _see_places(self, degrees: Doubles) -> None:
        lon, lat = degrees[(np.abs(degrees) <= (360, 90)).all(axis=1)].T
        self._occupied[np.rint(lon).astype(int) % 360, np.rint(lat).astype(int) + 90] = True

    def places(self) -> Doubles:
        """Longitudes and latitudes that are within a degree of each point, and no others."""
        return np.argwhere(self._occupied) - np.array([0.0, 90.0])


def _known(values: Doubles) -> Doubles:
    """With NaN for what is infinite, and for a filler at either end."""
    values = np.where(np.isfinite(values), values, np.nan).astype(np.float64, copy=False)
    (span := Span()).add(values)
    for end in filter(is_filler, (span.low, span.high)):
        rest = np.where(values == end, np.nan, values)
        (others := Span()).add(rest)
        if abs(end) > 2 * max(-others.low, others.high):
            values = rest
    return values
