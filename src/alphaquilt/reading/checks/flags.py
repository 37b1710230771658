"""Rows that a column of the file marks as no part of the sample."""

from collections.abc import Collection, Iterator

import numpy as np

from alphaquilt.reading.columns.coordinates import Choice, matching_columns
from alphaquilt.reading.options import parse_where
from alphaquilt.reading.selection import Selector
from alphaquilt.reading.table import Batch, Flag, Heading, Mask, Request, Table


class Marked:
    """One flag, and the `count` of the rows that it has left out."""

    def __init__(self, name: object, heading: Heading, flag: Flag, position: int):
        [condition] = parse_where(heading.spelling(position) + flag.sound)
        self.sound, self.others = Selector(name, condition, position), flag.others
        self.count = 0
        self._is_flag: bool | None = None

    def sift(self, table: Table, batch: Batch, keep: Mask | None) -> Mask | None:
        """Those of the rows to `keep` that are not marked. None stands for all."""
        sound = self.sound.meets(batch)
        if self._is_flag is None:
            # A column that would mark every row means something else.
            self._is_flag = bool(sound.any()) or self._has_sound_row(table)
        if not self._is_flag or sound.all():
            return keep
        self.count += int(np.count_nonzero(~sound if keep is None else keep & ~sound))
        return sound if keep is None else keep & sound

    def told(self) -> str:
        if self.count == 1:
            return f"1 row, of those that {self.others}"
        return f"{self.count:,} rows that {self.others}"

    def _has_sound_row(self, table: Table) -> bool:
        request = Request(self.sound.numbers, texts=self.sound.texts)
        return any(len(batch) and self.sound.meets(batch).any() for batch in table.read(request))


def marks_of(
    name: object, heading: Heading, choice: Choice, decided: Collection[int]
) -> Iterator[Marked]:
    """`decided` are the columns that the user selects or splits the rows by."""
    found = {i: flag for flag in heading.flags for i in matching_columns(heading, flag.column)}
    for match in choice.matches:
        if flag := match.instrument.flag:
            found = dict.fromkeys(match.find(flag.column), flag) | found
    for i, flag in found.items():
        rivals = [j for column in flag.overruled_by for j in matching_columns(heading, column)]
        if {i, *rivals}.isdisjoint(decided) and heading.fits(i, choice.positions[0]):
            yield Marked(name, heading, flag, i)
