"""Which rows meet a condition of `where`."""

import operator
import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from alphaquilt.reading.faults import excerpt, fault, listing
from alphaquilt.reading.options import DATE, NUMBER, Condition, setting, unquoted
from alphaquilt.reading.table import MISSING_TEXTS, Batch, Mask, Span, spaced

_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTH = {"true": Decimal(1), "false": Decimal(0)}
_VALUES_SHOWN = 30
_YEAR_FIRST = re.compile(
    r"(\d{4})(?:-(\d\d)$|[-/.](\d\d?)[-/.](\d\d?)(?:[ T]+(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)?|\b))"
)
_YEAR_LAST = re.compile(r"\w{1,9}[-/. ]\w{1,9}[-/., ]+\d\d(\d\d)?\b(?![-/.])")


def _value(text: str) -> Decimal | str:
    """1, 1.0 and true are one value. Doubles would confuse long ids."""
    if NUMBER.fullmatch(text):
        return Decimal(text)
    return "" if text in MISSING_TEXTS else _TRUTH.get(text.lower(), spaced(text))


def _moment(text: str) -> str:
    """A date as text that is in order of time. A period, such as a day, is a start of that text."""
    if not (match := _YEAR_FIRST.match(text)):
        return ""
    year, alone, month, day, hour, minute, second, part = match.groups("")
    time = f"{hour:0>2}:{minute:0>2}:{second:0>2}{part or '.':0<10}"
    return f"{year}-{month or alone:0>2}-{day or 1:0>2} {time}"


class Selector:
    """One condition on one column. It remembers enough to say what the column holds."""

    def __init__(self, name: object, condition: Condition, position: int):
        self._name, self.condition, self.position = name, condition, position
        self.numbers = () if condition.bound is None else (position,)
        self.texts = () if self.numbers else (position,)
        self._wanted = {
            _value(text) if text == unquoted(text) else unquoted(text) for text in condition.values
        }
        # A day takes in all its hours. Without its day, 2020-06 may be a mere label.
        days = (text for text in condition.values if DATE.fullmatch(text) and len(text) >= 10)
        self._periods = {day: day.replace("T", " ") for day in days}
        self._found: set[Decimal | str] = set()
        self._seen: dict[str, None] = {}
        self._span = Span()

    def meets(self, batch: Batch) -> Mask:
        sign = self.condition.operator
        if (bound := self.condition.bound) is not None:
            values = batch.numbers[self.position]
            self._span.add(values)
            return _ORDER[sign](values, bound)
        codes, texts = batch.texts[self.position]
        if len(self._seen) <= _VALUES_SHOWN:
            self._seen |= dict.fromkeys(texts[i] for i in np.unique(codes)[: _VALUES_SHOWN + 1])
        if sign in _ORDER:
            return np.array(list(map(self._is_in_time, texts)), np.bool_).take(codes)
        matches = [self._wanted.intersection((text, spaced(text), _value(text))) for text in texts]
        for day, start in self._periods.items():
            for match, text in zip(matches, texts, strict=True):
                match.update([day] * _moment(text).startswith(start))
        self._found.update(*filter(None, matches))
        return (np.array(list(map(bool, matches))) == (sign == "=")).take(codes)

    def _is_in_time(self, text: str) -> bool:
        column, sign, bound = (
            self.condition.column,
            self.condition.operator,
            self.condition.values[0],
        )
        if moment := _moment(text):
            return _ORDER[sign](moment[: len(bound)], bound.replace("T", " "))
        if _YEAR_LAST.match(text):
            problem = f"{column} holds {excerpt(text)}, which is not a date with its year first"
            raise fault(self._name, f"{problem}. To compare dates, write them as 2024-01-31.")
        return False

    def absorb(self, later: "Selector") -> None:
        self._found |= later._found
        self._span.absorb(later._span)
        if len(self._seen) <= _VALUES_SHOWN:
            self._seen |= later._seen

    def has(self, value: str) -> bool:
        """Whether a row has had this one of the values named."""
        return _value(value) in self._found

    def absent(self) -> list[str]:
        """The values named that no row has, which may be misspelt."""
        if self.condition.operator in _ORDER:
            return []
        return sorted(str(value) for value in self._wanted - self._found if value != "")

    def contents(self) -> str:
        if self.numbers:
            return f"runs {self._span}" if self._span.low <= self._span.high else "holds no numbers"
        values = listing([excerpt(text) for text in sorted(self._seen)[:_VALUES_SHOWN]])
        return f"holds {values}{' and more' if len(self._seen) > _VALUES_SHOWN else ''}"


def narrowed(selectors: Sequence[Selector], *conditions: object) -> str:
    """The setting that has the user's conditions, and these too."""
    return setting("where", ",".join(map(str, (*(s.condition for s in selectors), *conditions))))
