"""A quick bound on how many points lie in a ball, from their counts in the cells of a grid."""

import itertools

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints


class CellCounts:
    """A summed-area table, with about one cell for each point."""

    def __init__(self, points: Floats) -> None:
        self._low = np.array([values.min() for values in points.T])
        extent = max(np.ptp(values) for values in points.T) or 1.0
        self._side = extent / len(points) ** (1 / points.shape[1])
        cells = ((points - self._low) / self._side).astype(np.intp).T + 1
        shape = cells.max(axis=1) + 1
        sums = np.bincount(np.ravel_multi_index(cells, shape), minlength=shape.prod())
        self._sums = sums.astype(np.int32).reshape(shape)
        for axis in range(len(shape)):
            self._sums.cumsum(axis, out=self._sums)

    def at_most(self, centres: Floats, radii: Floats) -> Ints:
        """The points in the cells that each ball's bounding box meets."""
        sums, ends = self._sums, []
        for centre, low, size, stride in zip(
            centres.T, self._low, sums.shape, sums.strides, strict=True
        ):
            first, last = ((centre + reach - low) / self._side for reach in (-radii, radii))
            places = (np.clip(end, 0, size - 1).astype(np.intp) for end in (first, last + 1))
            ends.append([place * (stride // sums.itemsize) for place in places])
        counts = np.zeros(len(radii), np.int64)
        for corner in itertools.product((0, 1), repeat=sums.ndim):
            found = sums.take(sum(pair[end] for pair, end in zip(ends, corner, strict=True)))
            counts += -found if corner.count(0) % 2 else found
        return counts
