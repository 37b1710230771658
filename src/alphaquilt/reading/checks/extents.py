"""What the extent of the points tells: that they are on a line, or that the last is a total."""

from typing import Self

import numpy as np

from alphaquilt.reading.checks.watches import Watch
from alphaquilt.reading.faults import fault
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Doubles

_FEWEST_ROWS = 8
_LANES = 2048


def _reduced(operation: np.ufunc, xy: Doubles) -> Doubles:
    """Of each column. NumPy goes through short rows slowly, so many are laid side by side."""
    even = len(xy) - len(xy) % _LANES
    if even:
        lanes = operation.reduce(xy[:even].reshape(-1, _LANES, xy.shape[1]))
        xy = np.concatenate([lanes, xy[even:]])
    return operation.reduce(xy)


class Bounds:
    """The least and the greatest coordinates of some rows."""

    def __init__(self, size: int):
        self.low, self.high, self.rows = np.full(size, np.inf), np.full(size, -np.inf), 0

    @staticmethod
    def of(xy: Doubles) -> "Bounds":
        bounds = Bounds(xy.shape[1])
        if len(xy):
            bounds.low, bounds.high = _reduced(np.minimum, xy), _reduced(np.maximum, xy)
            bounds.rows = len(xy)
        return bounds

    @property
    def extent(self) -> float:
        return float((self.high - self.low).max(initial=0))

    def absorb(self, other: "Bounds") -> None:
        self.low, self.high = np.minimum(self.low, other.low), np.maximum(self.high, other.high)
        self.rows += other.rows


class Extent(Watch):
    """Its owner adds to `bounds`, having measured each batch anyway."""

    def __init__(self, name: object, size: int, may_have_total: bool):
        self._name, self._may_have_total = name, may_have_total
        self.bounds = Bounds(size)
        self._sum, self._last = np.zeros(size), np.zeros(size)

    def see(self, xy: Doubles, batch: Batch) -> None:
        if self._may_have_total:
            self._sum, self._last = self._sum + _reduced(np.add, xy), xy[-1].copy()

    def absorb(self, later: Self) -> None:
        self.bounds.absorb(later.bounds)
        self._sum += later._sum
        self._last = later._last if later.bounds.rows else self._last

    def tell(self, source: PointSource) -> None:
        bounds, last = self.bounds, self._last
        is_sum = np.allclose(self._sum - last, last, rtol=1e-4, atol=0) and last.all()
        is_corner = ((last == bounds.low) | (last == bounds.high)).all()
        if bounds.rows >= _FEWEST_ROWS and is_sum and is_corner:
            raise fault(
                self._name,
                "the last row is the sum of the others. If it is a total, delete it. If it is a "
                "point, set flagged=keep.",
            )
        varies = (bounds.low < bounds.high).tolist()
        if bounds.rows < 3 or sum(varies) >= 2 or source.boxed:
            return
        same = " and ".join(c for c, v in zip(source.columns, varies, strict=True) if not v)
        shape = "lie on a line, which has no holes" if any(varies) else "are one point"
        source.warnings.append(
            f"All {bounds.rows:,} rows have the same {same}, so they {shape}. Set columns to "
            "those that hold their positions."
        )
