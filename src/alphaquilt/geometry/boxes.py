"""Sorting points into half-open boxes: columns, each cut into rows."""

from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import inner, kernel, signed, unsigned

_BLOCK = 512
_WHOLE_PLANE = np.array([-np.inf, np.inf, -np.inf, np.inf])


class Cuts(NamedTuple):
    x: Floats  # (columns - 1,)
    y: Floats  # (columns, rows - 1)

    def boxes(self) -> Floats:
        """Left, right, bottom and top of each box, column by column."""
        boxes = np.empty((len(self.y), self.y.shape[1] + 1, 4))
        boxes[:] = _WHOLE_PLANE
        boxes[1:, :, 0] = boxes[:-1, :, 1] = self.x[:, None]
        boxes[:, 1:, 2] = boxes[:, :-1, 3] = self.y
        return boxes.reshape(-1, 4)

    @property
    def size(self) -> int:
        return len(self.y) + self.y.size

    def sort(self, xy: Floats, rows: Ints) -> tuple[Floats, Ints, Ints]:
        return by_box(xy, rows, self)


@inner
def _pass_cuts(xy: Floats, axis: int, cuts: Floats, count: int, at: Ints) -> None:
    """Move each point's place in `cuts` past those of the next `count` that are not beyond it.

    All binary searches take each step together, which compiles with no branch to mispredict.
    """
    while count:
        half = (count + 1) >> 1
        for i in range(len(xy)):
            at[i] += half * (cuts[unsigned(at[i] + half - 1)] <= xy[i, axis])
        count -= half


@inner
def _find_boxes(xy: Floats, x: Floats, y: Floats, per_column: int, boxes: Ints, at: Ints) -> None:
    for i in range(len(xy)):
        at[i] = 0
    _pass_cuts(xy, signed(0), x, len(x), at)
    for i in range(len(xy)):
        boxes[i], at[i] = at[i], at[i] * per_column
    _pass_cuts(xy, signed(1), y, per_column, at)
    # A column has one box more than it has cuts.
    for i in range(len(xy)):
        boxes[i] += at[i]


@kernel
def by_box(xy: Floats, rows: Ints, cuts: Cuts) -> tuple[Floats, Ints, Ints]:
    """The points and their rows in a stable order by box, and where each box starts in it."""
    assert xy.shape[1] == 2
    boxes, at, y = np.empty(len(xy), np.uint16), np.empty(_BLOCK, np.int64), cuts.y.ravel()
    for start in range(0, len(xy), _BLOCK):
        block = slice(start, start + _BLOCK)
        _find_boxes(xy[block], cuts.x, y, cuts.y.shape[1], boxes[block], at)
    starts = np.zeros(len(y) + len(cuts.y) + 2, np.int64)
    for i in range(len(xy)):
        starts[boxes[i] + 2] += 1
    for box in range(2, len(starts)):
        starts[box] += starts[box - 1]
    new_xy, new_rows = np.empty((len(xy), 2)), np.empty(len(xy), np.int64)
    for i in range(len(xy)):
        place = np.uint64(starts[boxes[i] + 1])
        new_xy[place, 0], new_xy[place, 1], new_rows[place] = xy[i, 0], xy[i, 1], rows[i]
        starts[boxes[i] + 1] += 1
    return new_xy, new_rows, starts[:-1]
