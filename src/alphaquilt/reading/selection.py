"""Which rows meet a condition of `where`."""

import operator
from decimal import Decimal

import numpy as np

from alphaquilt.reading.faults import excerpt, listing
from alphaquilt.reading.options import DATE, NUMBER, Condition, unquoted
from alphaquilt.reading.table import Batch, Mask, Span

_ORDER = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_TRUTH = {"true": Decimal(1), "false": Decimal(0)}
_VALUES_SHOWN = 30


def _value(text: str) -> Decimal | str:
    """1, 1.0 and true are one value. Doubles would confuse long ids."""
    return Decimal(text) if NUMBER.fullmatch(text) else _TRUTH.get(text.lower(), text)


class Selector:
    """One condition on one column. It remembers enough to say what the column holds."""

    def __init__(self, condition: Condition, position: int):
        self.condition = condition
        self.position = position
        self.numbers = () if condition.bound is None else (position,)
        self.texts = () if self.numbers else (position,)
        self._wanted = {
            _value(text) if text == unquoted(text) else unquoted(text) for text in condition.values
        }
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
            # ISO dates are in order as text, and a day takes in all its hours.
            date = self.condition.values[0]
            fits = [DATE.match(text) and _ORDER[sign](text[: len(date)], date) for text in texts]
            return np.array(fits, np.bool_).take(codes)
        matches = [self._wanted.intersection((text, _value(text))) for text in texts]
        self._found.update(*filter(None, matches))
        return (np.array(list(map(bool, matches))) == (sign == "=")).take(codes)

    def absorb(self, later: "Selector") -> None:
        self._found |= later._found
        self._span.absorb(later._span)
        if len(self._seen) <= _VALUES_SHOWN:
            self._seen |= later._seen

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
