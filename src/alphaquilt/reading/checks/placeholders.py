"""Coordinates that stand for no position, such as -9999 or 0,0, apart from the other points."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.reading.checks.extents import Bounds
from alphaquilt.reading.table import Doubles, Mask, text_of

# What stands for no value in one coordinate: nines, the ends of a type's range, NetCDF's filler.
_FILLER = re.compile(
    r"-99|9{3,}|-9{3,}(\.9\d*)?|-?3276[78]|65535|-?214748364[78]|-?(1|3\.40\d*|9\.969\d*)e\+[239]\d"
)
# What does so in all at once, and the axis under which such rows are counted.
_ORIGINS, _EVERY = (0, -1), -1
_MOST_PLACEHOLDERS = 6
_FEWEST_ROWS = 8


def is_filler(value: float) -> bool:
    return _FILLER.fullmatch(f"{value:.10g}") is not None


class Placeholder(NamedTuple):
    axis: int
    value: float

    def rows_of(self, xy: Doubles) -> Mask:
        found = xy[:, max(self.axis, 0)] == self.value
        if self.axis == _EVERY:
            found[found] = (xy[found] == self.value).all(axis=1)
        return found

    def place(self, labels: Sequence[str]) -> str:
        text = text_of(float(self.value))
        if self.axis == _EVERY:
            return f"at {','.join([text] * len(labels))}"
        return f"with {labels[self.axis]} = {text}"


class Placeholders:
    """Counts the rows that have such values, and keeps the bounds of the others."""

    def __init__(self, size: int, on_globe: bool):
        self._sound, self._on_globe = Bounds(size), on_globe
        self._counts = Counter[Placeholder]()

    def see(self, xy: Doubles, bounds: Bounds) -> None:
        for _ in range(_MOST_PLACEHOLDERS):
            if (rest := self._without_one(xy, bounds)) is None:
                break
            xy, bounds = rest, Bounds.of(rest)
        self._sound.absorb(bounds)

    def _without_one(self, xy: Doubles, bounds: Bounds) -> Doubles | None:
        """One that lies beyond the other points is on a side of their box, so most cost nothing."""
        sides = [(i, v) for ends in (bounds.low, bounds.high) for i, v in enumerate(ends.tolist())]
        found = [Placeholder(i, v) for i, v in sides if is_filler(v)]
        # On the globe, 0,0 is a placeholder also among the other points.
        origins = {v for _, v in sides} | ({0} if self._on_globe else set())
        for placeholder in (*found, *(Placeholder(_EVERY, v) for v in _ORIGINS if v in origins)):
            if count := int(np.count_nonzero(rows := placeholder.rows_of(xy))):
                self._counts[placeholder] += count
                return xy.compress(~rows, axis=0)
        return None

    def found(self) -> list[Placeholder]:
        """Once all the rows are seen."""
        if self._sound.rows < _FEWEST_ROWS or not self._sound.extent:
            return []
        return [p for p, count in sorted(self._counts.items()) if self._is_apart(p, count > 1)]

    def may_have_any(self) -> bool:
        """What lies apart from all the other rows lies apart from those of any batch."""
        return any(not self._sound.extent or self._is_apart(p, True) for p in self._counts)

    def _is_apart(self, placeholder: Placeholder, is_repeated: bool) -> bool:
        (axis, value), sound = placeholder, self._sound
        if is_repeated and self._on_globe and placeholder == (_EVERY, 0):
            return True
        gaps = np.maximum(sound.low - value, value - sound.high) / sound.extent
        # A lattice has many points at 999, but they are next to the others.
        if value > 0 or not is_repeated:
            return bool((gaps.max() if axis == _EVERY else gaps[axis]) > 1)
        return bool(gaps.max() > 0 if axis == _EVERY else gaps[axis] > 0.05)
