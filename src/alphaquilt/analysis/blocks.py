"""Passes over stored arrays that may not fit in memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.numerics.arrays import Floats, Ints

BLOCK_ROWS = 2**18


def spans(length: int) -> Iterator[slice]:
    return (slice(start, min(start + BLOCK_ROWS, length)) for start in range(0, length, BLOCK_ROWS))


def blocks(array: Any) -> Iterator[NDArray[Any]]:
    return (array[span] for span in spans(len(array)))


class Longest:
    """The longest bars seen so far, longest first. Of equal ones, the earlier comes first."""

    def __init__(self, count: int) -> None:
        self.places: Ints = np.empty(0, np.int64)
        self.bars: Floats = np.empty((0, 2))
        self._count = count
        self._seen = 0

    def add(self, block: Floats) -> None:
        chosen = self._contenders(block[:, 1] - block[:, 0])
        places = np.concatenate([self.places, chosen + self._seen])
        bars = np.concatenate([self.bars, block[chosen]])
        order = np.argsort(bars[:, 0] - bars[:, 1], kind="stable")[: self._count]
        self.places, self.bars = places[order], bars[order]
        self._seen += len(block)

    def _contenders(self, lengths: Floats) -> Ints:
        if len(self.bars) == self._count:
            return np.flatnonzero(lengths > self.bars[-1, 1] - self.bars[-1, 0])
        last = max(len(lengths) - self._count, 0)
        return np.flatnonzero(lengths >= np.partition(lengths, last)[last])


def longest(bars: Any, count: int) -> Longest:
    found = Longest(count)
    for block in blocks(bars) if count else ():
        found.add(block)
    return found
