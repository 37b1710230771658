"""The periodic box of a simulation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Box(NamedTuple):
    """A row for each vector of the cell, which is zero in a direction that is open."""

    vectors: tuple[tuple[float, ...], ...]
    origin: tuple[float, ...]

    @staticmethod
    def of(vectors: ArrayLike, origin: ArrayLike = 0, periodic: ArrayLike = True) -> "Box":
        rows = np.where(np.reshape(periodic, (-1, 1)), np.asarray(vectors, float), 0)
        corner = np.broadcast_to(np.asarray(origin, float), len(rows))
        return Box(tuple(map(tuple, rows.tolist())), tuple(corner.tolist()))

    @property
    def is_periodic(self) -> bool:
        return any(map(any, self.vectors))

    @property
    def is_flat(self) -> bool:
        """Whether its periodic directions enclose no room."""
        rows = np.array([row for row in self.vectors if any(row)])
        if not np.isfinite(rows).all():
            return True
        return bool(np.linalg.matrix_rank(rows / np.abs(rows).max(axis=1)[:, None]) < len(rows))

    def along(self, axes: Sequence[int]) -> "Box":
        """The box of points that have only these axes, in this order."""
        vectors = tuple(tuple(self.vectors[i][j] for j in axes) for i in axes)
        return Box(vectors, tuple(self.origin[i] for i in axes))


class Boxes(NamedTuple):
    """Row i of a batch is in `boxes[codes[i]]`."""

    codes: NDArray[Any]
    boxes: Sequence[Box | None]


def box_of(numbers: Sequence[float]) -> Box:
    """From its sides, or its vectors row by row."""
    size = {4: 2, 9: 3}.get(len(numbers))
    return Box.of(np.reshape(numbers, (size, size)) if size else np.diag(numbers))
