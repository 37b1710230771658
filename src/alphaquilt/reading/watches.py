"""What is worth telling about the points, and shows only as they go by."""

from collections.abc import Iterator
from typing import Self

import numpy as np

from alphaquilt.errors import counted
from alphaquilt.reading.columns import Choice
from alphaquilt.reading.options import parse_where, setting
from alphaquilt.reading.selection import Selector
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Doubles, Heading, Span


class Watch:
    """Sees the rows that become points, with the columns that it names, and tells at the end."""

    numbers: tuple[int, ...] = ()
    texts: tuple[int, ...] = ()

    def see(self, xy: Doubles, batch: Batch) -> None:
        raise NotImplementedError

    def absorb(self, later: Self) -> None:
        """Take in what a twin has seen of the rows that follow."""
        raise NotImplementedError

    def tell(self, source: PointSource) -> None:
        raise NotImplementedError


def watches_for(heading: Heading, choice: Choice, selectors: list[Selector]) -> Iterator[Watch]:
    if choice.z is not None:
        yield _ThirdAxis(choice.z, heading.label(choice.z))
    if heading.width > 2:
        yield _OnePlace(choice.labels)
    decided = {selector.position for selector in selectors}
    for match in choice.matches:
        known = match.instrument
        if known.sound:
            column, rule, others = known.sound
            for i in set(match.find(column)) - decided:
                [condition] = parse_where(heading.spelling(i) + rule)
                yield _Flags(Selector(condition, i), others, selectors)
        for i in match.find(known.outlines):
            yield _Outlines(i)


class _ThirdAxis(Watch):
    def __init__(self, position: int, label: str):
        self.numbers, self._label, self._span = (position,), label, Span()

    def see(self, xy: Doubles, batch: Batch) -> None:
        self._span.add(batch.numbers[self.numbers[0]])

    def absorb(self, later: Self) -> None:
        self._span.absorb(later._span)

    def tell(self, source: PointSource) -> None:
        if self._span.low < self._span.high:
            source.notes.append(
                f"Ignored {self._label}, which varies {self._span}: "
                "the points are projected onto the plane."
            )


class _OnePlace(Watch):
    """A pair that is the same in every row belongs to the image, not to its points."""

    def __init__(self, labels: tuple[str, str]):
        self._labels, self._spans, self._rows = labels, (Span(), Span()), 0

    def _varies(self) -> bool:
        return any(span.low < span.high for span in self._spans)

    def see(self, xy: Doubles, batch: Batch) -> None:
        self._rows += len(xy)
        if not self._varies():
            for span, values in zip(self._spans, xy.T, strict=True):
                span.add(values)

    def absorb(self, later: Self) -> None:
        self._rows += later._rows
        for span, other in zip(self._spans, later._spans, strict=True):
            span.absorb(other)

    def tell(self, source: PointSource) -> None:
        if self._rows > 2 and not self._varies():
            source.warnings.append(
                f"All {self._rows:,} rows have the same {' and '.join(self._labels)}, so they are "
                "one point. Set columns to the pair that holds their positions."
            )


class _Flags(Watch):
    """Rows that the instrument marks as unsound. They are the user's to leave out."""

    def __init__(self, sound: Selector, others: str, selectors: list[Selector]):
        self._sound, self._others, self._selectors = sound, others, selectors
        self.numbers, self.texts = sound.numbers, sound.texts
        self._seen = self._met = 0

    def see(self, xy: Doubles, batch: Batch) -> None:
        self._seen += len(xy)
        self._met += int(np.count_nonzero(self._sound.meets(batch)))

    def absorb(self, later: Self) -> None:
        self._seen += later._seen
        self._met += later._met

    def tell(self, source: PointSource) -> None:
        if 0 < self._met < self._seen:
            where = ",".join(str(s.condition) for s in (*self._selectors, self._sound))
            source.warnings.append(
                f"{self._seen - self._met:,} of the {self._seen:,} rows {self._others}, and were "
                f"kept. Set {setting('where', where)} to leave them out."
            )


class _Outlines(Watch):
    def __init__(self, position: int):
        self.texts = (position,)
        self._rows = self._outlines = 0
        self._first: str | None = None
        self._last: str | None = None

    def see(self, xy: Doubles, batch: Batch) -> None:
        codes, texts = batch.texts[self.texts[0]]
        self._first = self._first if self._rows else texts[codes[0]]
        self._rows += len(codes)
        self._outlines += int(np.count_nonzero(np.diff(codes))) + (texts[codes[0]] != self._last)
        self._last = texts[codes[-1]]

    def absorb(self, later: Self) -> None:
        if later._rows:
            self._rows += later._rows
            self._outlines += later._outlines - (later._first == self._last)
            self._last = later._last

    def tell(self, source: PointSource) -> None:
        if self._rows >= 3 * self._outlines:
            source.notes.append(
                f"The rows are the vertices of the outlines of {counted(self._outlines, 'cell')}, "
                "so each cell is a hole. For a point a cell, give the table of their centres."
            )


class Degrees(Watch):
    """Longitude and latitude that are not projected."""

    def __init__(self) -> None:
        # The longitudes as given, and with the globe cut at 180 and at 0.
        self._spans = Span(), Span(), Span()

    def see(self, xy: Doubles, batch: Batch) -> None:
        x = xy[:, 0]
        for span, values in zip(self._spans, (x, (x + 180) % 360, x % 360), strict=True):
            span.add(values)

    def absorb(self, later: Self) -> None:
        for span, other in zip(self._spans, later._spans, strict=True):
            span.absorb(other)

    def tell(self, source: PointSource) -> None:
        source.notes.append(
            "Degrees are treated as planar coordinates. "
            "Set project=auto if distances on the ground matter."
        )
        given, *others = (span.high - span.low for span in self._spans)
        if min(others) + 1 < given <= 360:
            line = "date line" if self._spans[0].low < 0 else "prime meridian"
            source.warnings.append(
                f"The points lie on both sides of the {line}, where the cloud is cut in two. "
                "Set project=auto to join it."
            )
