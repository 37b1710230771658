"""What every format gives: named columns, of which any can be read in batches."""

import unicodedata
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.reading.boxes import Boxes
from alphaquilt.reading.column_names import meaning
from alphaquilt.reading.options import NUMBER, quoted

Doubles: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
# What NumPy, pandas and MATLAB write for no value. R's NA is also a country and a gene.
MISSING_TEXTS = frozenset(("nan", "NaN", "<NA>", "NaT"))


class Labels(NamedTuple):
    """A column of text: row i has `texts[codes[i]]`. Texts may repeat, or be in no row."""

    codes: NDArray[Any]
    texts: Sequence[str]


Column: TypeAlias = NDArray[Any] | Labels
# What the rows are, as far as the file tells.
PointKind: TypeAlias = Literal["atoms", "localisations", "cells", "galaxies", "map", ""]


class Flag(NamedTuple):
    """A column by which the file marks some rows as no part of the sample."""

    column: str
    # What the other rows meet, as `where` has it after the name: "=0".
    sound: str
    # What the marked rows are, after "12 rows that": "are water". A flag with no such words is
    # one of `dataset`: it holds under flagged=keep too, and the reader tells of it in `taken`.
    others: str
    # A `where` on its own column takes the flag's place, and so does one on any of these.
    overruled_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Heading:
    """What is known of a table's columns. `names` is None where it has no header."""

    width: int
    names: Sequence[str] | None = None
    # Neither kind is taken unless its name or the user says so.
    text: Collection[int] = ()
    counters: Collection[int] = ()
    examples: Sequence[str] = ()
    units: Sequence[str | None] = ()
    # The positions of x, y and perhaps z, where the format itself says which they are.
    axes: tuple[int, ...] = ()
    # Whether the format declares its types, so that `text` can hold no number.
    typed: bool = True
    # The name of the array whose columns come first, and have no names of their own.
    matrix: str = ""
    # Columns that are not read, each with why not and what to do about it.
    unread: Mapping[str, str] = field(default_factory=dict)
    # The length of each column, where they are separate arrays.
    lengths: Sequence[int] = ()
    # The reference system of a column of x and the next, unless that is plain degrees.
    systems: Mapping[int, str] = field(default_factory=dict)
    # Which axis of the file's box a column lies along.
    boxed: Mapping[int, int] = field(default_factory=dict)
    # The column of frames, which have a box each; and whether the box is a crystal's cell.
    frames: str = ""
    crystal: bool = False
    # These two need be stated only where the columns' names do not tell.
    point_kind: PointKind = ""
    flags: Sequence[Flag] = ()

    def name(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def label(self, column: int) -> str:
        name = self.name(column)
        return name if name and name.isprintable() else f"column {column}"

    def spelling(self, column: int) -> str:
        """What a setting can call the column."""
        name = self.label(column)
        return quoted(name) if list(self.names or ()).count(name) == 1 else str(column)

    def unit(self, column: int) -> str | None:
        stated = self.units[column] if column < len(self.units) else None
        named = meaning(self.name(column)).unit
        # In x(4), the brackets hold the column's number.
        return named if named and not named.isdecimal() else stated

    def fits(self, column: int, other: int) -> bool:
        """Whether the two are of one length."""
        return not self.lengths or self.lengths[column] == self.lengths[other]

    def widened(self, names: Sequence[str], units: Sequence[str | None] = ()) -> "Heading":
        """With more columns at the end."""
        own = [*self.units, *[None] * self.width][: self.width]
        every = [*(self.names or [""] * self.width), *names]
        return replace(self, width=len(every), names=every, units=[*own, *units])


@dataclass(frozen=True)
class Request:
    """Positions of the columns to read. The coordinates come first in `numbers`.

    A number in a doubtful notation stops the run if it is in `numbers`, and is NaN in `spare`.
    """

    numbers: tuple[int, ...]
    spare: tuple[int, ...] = ()
    texts: tuple[int, ...] = ()
    # Of the rows. Only the formats that shares.py lists are asked for less than all.
    share: Share = WHOLE

    @property
    def positions(self) -> list[int]:
        return list(dict.fromkeys((*self.numbers, *self.spare, *self.texts)))

    def stored(
        self, width: int, numbers: Sequence[int] = (), texts: Sequence[int] = ()
    ) -> "Request":
        """What to read of a table's first `width` columns, to make the others from."""
        parts = (*self.numbers, *numbers), self.spare, (*self.texts, *texts)
        first, spare, last = (tuple(dict.fromkeys(i for i in part if i < width)) for part in parts)
        return Request(first, spare, last, self.share)


@dataclass(frozen=True)
class Batch:
    """Consecutive data rows, unchecked, by column. A missing or non-numeric number is NaN.

    Only a message needs `line` (of a row in this batch) and `cell` (the text at a row and column).
    """

    numbers: dict[int, NDArray[Any]]
    texts: dict[int, Labels]
    line: Callable[[int], int] | None = None
    cell: Callable[[int, int], str] | None = None
    # The lines so far, blank ones included. A share counts them from its own start.
    lines_read: Callable[[], int] | None = None
    boxes: Boxes | None = None

    def __len__(self) -> int:
        columns = (*self.numbers.values(), *(labels.codes for labels in self.texts.values()))
        return len(columns[0])

    def take(self, rows: NDArray[Any]) -> "Batch":
        """The rows of a mask, or those at some positions. They no longer know their lines."""
        return Batch(
            {i: values[rows] for i, values in self.numbers.items()},
            {i: Labels(codes[rows], texts) for i, (codes, texts) in self.texts.items()},
            boxes=self.boxes and self.boxes._replace(codes=self.boxes.codes[rows]),
        )

    def joined(self, request: Request, columns: Mapping[int, Column]) -> "Batch":
        """With those of some more columns that are asked for."""
        numbers = {
            i: as_numbers(c) for i, c in columns.items() if i in request.numbers + request.spare
        }
        texts = {i: as_labels(c) for i, c in columns.items() if i in request.texts}
        return replace(self, numbers=self.numbers | numbers, texts=self.texts | texts)


@dataclass(frozen=True)
class Table:
    """Each call of `read` goes through the rows anew, and may add to `notes` and `warnings`."""

    name: object
    heading: Heading
    read: Callable[[Request], Iterator[Batch]]
    notes: list[str] = field(default_factory=list)
    # The number of rows, where the format states it.
    length: int | None = None
    warnings: list[str] = field(default_factory=list)
    # Where else in the file the points may be, as a remedy.
    elsewhere: str = ""
    # Whether a line of text states `length`, which the rows must then bear out.
    counted: bool = False
    # What the reader took by default, a sentence each, with the setting that undoes it.
    taken: list[str] = field(default_factory=list)


class Span:
    """The least and the greatest of the numbers seen so far."""

    low, high = np.inf, -np.inf

    def add(self, values: NDArray[Any]) -> None:
        self.low = float(np.fmin(np.fmin.reduce(values), self.low))
        self.high = float(np.fmax(np.fmax.reduce(values), self.high))

    def absorb(self, other: "Span") -> None:
        self.low, self.high = min(self.low, other.low), max(self.high, other.high)

    def __str__(self) -> str:
        return f"from {self.low:g} to {self.high:g}"


def batch_of(request: Request, columns: Mapping[int, Column]) -> Batch:
    return Batch({}, {}).joined(request, columns)


def as_numbers(column: Column) -> NDArray[Any]:
    if not isinstance(column, Labels) and column.dtype.kind in "fiub":
        return column
    codes, texts = as_labels(column)
    values = [float(text) if NUMBER.fullmatch(text) else np.nan for text in texts]
    return np.array(values, np.float64)[codes]


def as_labels(column: Column) -> Labels:
    if isinstance(column, Labels):
        return column
    if column.dtype.kind in "OT":
        # These may not be ordered, and a dictionary is quicker than sorting them.
        seen: dict[Any, int] = {}
        codes = np.array([seen.setdefault(value, len(seen)) for value in column.tolist()], np.intp)
        return Labels(codes, list(map(text_of, seen)))
    values, codes = np.unique(column, return_inverse=True)
    if values.dtype.kind == "U":
        # NumPy takes any four bytes for a character, and Python does not.
        letters = values.view(f"{values.dtype.str[0]}u4")
        letters[(letters > 0x10FFFF) | (letters >> 11 == 0x1B)] = 0xFFFD
    return Labels(codes, list(map(text_of, values)))


def text_of(value: object) -> str:
    """One spelling for a value, whatever type its format or its batch gives it."""
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if isinstance(value, float | np.floating):
        value = str(value + 0).removesuffix(".0")
    elif isinstance(value, np.datetime64):
        value = np.datetime_as_string(value, "auto")
    text = (
        decode(value) if isinstance(value, bytes) else "" if value is None else str(value)
    ).strip()
    return "" if text in MISSING_TEXTS else text


def spaced(label: str) -> str:
    """Nobody can see a no-break space or a decomposed letter, so they make no other label."""
    return label if label.isascii() else unicodedata.normalize("NFC", label.replace("\xa0", " "))


def decode(text: bytes) -> str:
    """Bytes that are no UTF-8 are spelt out, so that labels which differ stay apart."""
    return text.decode(errors="backslashreplace")
