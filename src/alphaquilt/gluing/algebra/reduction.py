"""Column reduction of a boundary matrix of which only some columns are at hand.

A row is *open* if columns elsewhere may have it. Those columns can only lower a pivot, and not
below what it is once the open rows are left out. Where the two agree, the pair is *settled*.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.gluing.algebra.roles import NONE
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import (
    AHEAD,
    allocating,
    inlined,
    inner,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    unsigned,
    with_room,
)


class _Column(NamedTuple):
    """A tree of words, each bit of which says that a word below is not 0, as in PHAT."""

    words: Ints
    starts: Ints  # of each level, from the rows' own bits up to the one word at the top


@allocating
def _empty_column(height: int) -> _Column:
    starts, levels, width = np.zeros(8, np.int64), 1, height // 64 + 1
    while width > 1:
        starts[levels], levels, width = starts[levels - 1] + width, levels + 1, width // 64 + 1
    return _Column(np.zeros(starts[levels - 1] + 1, np.int64), starts[:levels])


@inlined
def _flip(column: _Column, row: int) -> None:
    for start in column.starts:
        word, bit = unsigned(start + (row >> 6)), 1 << (row & 63)
        column.words[word] ^= bit
        if column.words[word] & ~bit:
            break
        row >>= 6


@inner
def _pop(column: _Column) -> int:
    """Take out the last row, or give NONE."""
    if not column.words[-1]:
        return NONE
    row = 0
    for level in range(len(column.starts) - 1, -1, -1):
        row = 64 * row + 63 - leading_zeros(column.words[unsigned(column.starts[level] + row)])
    _flip(column, row)
    return row


@inner
def _add(column: _Column, store: Ints, place: int) -> None:
    """A stored column is its rows but the pivot, and then NONE."""
    while store[place] != NONE:
        _flip(column, store[place])
        place += 1


@inner
def _pivot(column: _Column, store: Ints, places: Ints, is_left_out: Flags) -> int:
    """Add stored columns, each at the place of its pivot, and take out the first row with none."""
    while True:
        row = _pop(column)
        if row == NONE or (places[row] == NONE and not is_left_out[row]):
            return row
        if places[row] != NONE:
            _add(column, store, places[row])


@inner
def _put_down(column: _Column, store: Ints, used: int) -> int:
    """Returns how much of the store is then in use."""
    while True:
        store[used] = _pop(column)
        used += 1
        if store[used - 1] == NONE:
            return used


@kernel
def reduce(
    starts: Ints, rows: Ints, is_dropped: Flags, is_open: Flags
) -> tuple[Ints, Flags, Ints, Ints]:
    """Each column's pivot, whether that is settled, and the starts and rows of what is left.

    Columns that vanish or are settled are left empty. In the others, a settled row is replaced by
    the rest of its column, which changes no other pair.
    """
    height, width = len(is_open), len(starts) - 1
    column, store, used = _empty_column(height), np.empty(len(rows) + 2 * height, np.int32), 0
    pivots, places = np.empty(width, np.int32), np.full(height, NONE, np.int64)
    for j in range(width):
        for i in range(starts[j], starts[j + 1]):
            prefetch(places, rows[min(i + AHEAD, len(rows) - 1)])
            if not is_dropped[rows[i]]:
                _flip(column, rows[i])
        pivots[j] = _pivot(column, store, places, is_dropped)
        if pivots[j] != NONE:
            store = with_room(store, used + height + 1)
            places[pivots[j]], used = used, _put_down(column, store, used)

    is_settled, closed = np.zeros(width, np.bool_), np.full(height, NONE, np.int64)
    for j in range(width):
        pivot = signed(pivots[j])
        if pivot != NONE and not is_open[pivot] and closed[pivot] == NONE:
            is_settled[j], closed[pivot] = True, places[pivot]
        elif pivot != NONE:
            _flip(column, pivot)
            _add(column, store, places[pivot])
            lower = _pivot(column, store, closed, is_open)
            if lower != NONE:
                store = with_room(store, used + height + 1)
                closed[lower], used = used, _put_down(column, store, used)

    for row in range(height):
        closed[row] = closed[row] if closed[row] == places[row] else NONE
    left_starts, left, count = np.zeros(width + 1, np.int64), np.empty(2 * height, np.int32), 0
    for j in range(width):
        pivot = signed(pivots[j])
        if pivot != NONE and not is_settled[j]:
            left = with_room(left, count + height)
            _add(column, store, places[pivot])
            while pivot != NONE:
                left[count], pivot = pivot, _pivot(column, store, closed, is_dropped)
                count += 1
        left_starts[j + 1] = count
    return pivots, is_settled, left_starts, left[:count]
