"""Passes over stored arrays that may not fit in memory."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.parallel import WHOLE, Share

BLOCK_ROWS = 2**18


def spans(length: int, share: Share = WHOLE) -> Iterator[slice]:
    starts = share.of(length, BLOCK_ROWS)[::BLOCK_ROWS]
    return (slice(start, min(start + BLOCK_ROWS, length)) for start in starts)


def blocks(array: Any) -> Iterator[NDArray[Any]]:
    return (array[span] for span in spans(len(array)))


class Longest:
    """The longest bars seen so far, longest first. Of equal ones, the earlier comes first."""

    def __init__(self, count: int) -> None:
        self.places: Ints = np.empty(0, np.int64)
        self.bars: Floats = np.empty((0, 2))
        self._count = count

    def add(self, block: Floats, first_place: int) -> None:
        chosen = self._contenders(block[:, 1] - block[:, 0])
        places = np.concatenate([self.places, chosen + first_place])
        bars = np.concatenate([self.bars, block[chosen]])
        order = np.argsort(bars[:, 0] - bars[:, 1], kind="stable")[: self._count]
        self.places, self.bars = places[order], bars[order]

    def _contenders(self, lengths: Floats) -> Ints:
        if len(self.bars) == self._count:
            return np.flatnonzero(lengths > self.bars[-1, 1] - self.bars[-1, 0])
        last = max(len(lengths) - self._count, 0)
        return np.flatnonzero(lengths >= np.partition(lengths, last)[last])


def longest(
    bars: Any, count: int, share: Share = WHOLE, of_those_that_die: bool = False
) -> Longest:
    found = Longest(count)
    for span in spans(len(bars), share) if count else ():
        block = bars[span]
        found.add(
            np.where(block == np.inf, -np.inf, block) if of_those_that_die else block, span.start
        )
    dies = found.bars[:, 1] > -np.inf
    found.places, found.bars = found.places[dies], found.bars[dies]
    return found
