"""What is worth telling about the points, and shows only as they go by."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np

from alphaquilt.errors import counted
from alphaquilt.reading.columns.coordinates import Choice
from alphaquilt.reading.options import parse_where
from alphaquilt.reading.selection import Selector, narrowed
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Doubles, Heading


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


def flag_watches(
    name: object, heading: Heading, choice: Choice, selectors: list[Selector]
) -> Iterator[Watch]:
    """For what the instrument says of its rows."""
    decided = {selector.position for selector in selectors}
    for match in choice.matches:
        known = match.instrument
        if known.sound:
            column, rule, others = known.sound
            for i in set(match.find(column)) - decided:
                [condition] = parse_where(heading.spelling(i) + rule)
                if heading.fits(i, choice.positions[0]):
                    yield _Flags(Selector(name, condition, i), others, selectors)
        for i in match.find(known.outlines):
            yield _Outlines(i)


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
        self._sound.absorb(later._sound)

    def tell(self, source: PointSource) -> None:
        if 0 < self._met < self._seen:
            sound = self._sound.condition
            if sound.operator == "!=":
                sound = replace(sound, values=tuple(v for v in sound.values if self._sound.has(v)))
            source.warnings.append(
                f"{self._seen - self._met:,} of the {self._seen:,} rows {self._others}, and were "
                f"kept. Set {narrowed(self._selectors, sound)} to leave them out."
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
