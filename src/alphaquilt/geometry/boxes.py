"""Sorting points into half-open boxes: columns, each cut into rows."""

from typing import NamedTuple

import numpy as np

from alphaquilt.arrays import Floats, Ints
from alphaquilt.jit import inlined, kernel, unsigned


class Cuts(NamedTuple):
    x: Floats  # (columns - 1,)
    y: Floats  # (columns, rows - 1)

    def boxes(self) -> Floats:
        """Left, right, bottom and top of each box, column by column."""
        x = np.pad(self.x, 1, constant_values=(-np.inf, np.inf))[:, None]
        y = np.pad(self.y, ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
        sides = np.broadcast_arrays(x[:-1], x[1:], y[:, :-1], y[:, 1:])
        return np.stack(sides, axis=-1).reshape(-1, 4)


@inlined
def _cuts_passed(cuts: Floats, value: float) -> int:
    """A binary search with no branch to mispredict."""
    passed, unknown = 0, len(cuts)
    while unknown:
        half = (unknown + 1) >> 1
        passed += half * (cuts[unsigned(passed + half - 1)] <= value)
        unknown -= half
    return passed


@kernel
def box_order(xy: Floats, cuts: Cuts) -> tuple[Ints, Ints]:
    """The stable order of the points by box, and where each box starts in it."""
    rows = cuts.y.shape[1] + 1
    boxes, starts = np.empty(len(xy), np.uint16), np.zeros(len(cuts.y) * rows + 2, np.int64)
    for i in range(len(xy)):
        column = _cuts_passed(cuts.x, xy[i, 0])
        boxes[i] = column * rows + _cuts_passed(cuts.y[column], xy[i, 1])
        starts[boxes[i] + 2] += 1
    for box in range(2, len(starts)):
        starts[box] += starts[box - 1]
    order = np.empty(len(xy), np.int64)
    for i in range(len(xy)):
        order[starts[boxes[i] + 1]] = i
        starts[boxes[i] + 1] += 1
    return order, starts[:-1]
