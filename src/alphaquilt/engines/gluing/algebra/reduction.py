"""Column reduction of a boundary matrix of which only some columns are at hand.

A row is *open* if columns elsewhere may have it. Those columns can only lower a pivot, and not
below what it is once the open rows are left out. Where the two agree, the pair is *settled*.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import (
    AHEAD,
    Array,
    allocating,
    inlined,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    unsigned,
    with_room,
)


class _Reduced(NamedTuple):
    pivots: Ints  # of the columns; NONE for one that vanishes
    places: Ints  # in the store, by pivot
    store: Ints  # each column's rows but its pivot, and then NONE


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


@allocating
def _with_room(store: Array, size: int) -> Array:
    if size >= 2**30:
        raise MemoryError("The reduced columns are too long. Use more zones.")
    return with_room(store, size)


@inlined
def _flip(column: _Column, row: int) -> None:
    """Through every level, with no branch to mispredict."""
    changes = 1
    for level in range(len(column.starts)):
        word, bit = unsigned(column.starts[level] + (row >> 6)), changes << (row & 63)
        column.words[word] ^= bit
        changes, row = changes & (column.words[word] & ~bit == 0), row >> 6


@inlined
def _pop(column: _Column) -> int:
    """Take out the last row, or give NONE."""
    if not column.words[-1]:
        return NONE
    row = 0
    for level in range(len(column.starts) - 1, -1, -1):
        row = 64 * row + 63 - leading_zeros(column.words[unsigned(column.starts[level] + row)])
    _flip(column, row)
    return row


@inlined
def _add(column: _Column, store: Ints, places: Ints, place: int) -> None:
    """Each row may soon be the last, so its place is sent for."""
    while store[unsigned(place)] != NONE:
        prefetch(places, store[unsigned(place)])
        _flip(column, store[unsigned(place)])
        place += 1


@inlined
def _pivot(column: _Column, store: Ints, places: Ints, is_left_out: Flags) -> int:
    """Add stored columns, each at the place of its pivot, and take out the first row with none."""
    while True:
        row = _pop(column)
        if row == NONE:
            return row
        if places[unsigned(row)] != NONE:
            _add(column, store, places, places[unsigned(row)])
        elif not is_left_out[unsigned(row)]:
            return row


@inlined
def _put_down(column: _Column, store: Ints, used: int) -> int:
    """Returns how much of the store is then in use."""
    while True:
        store[used] = _pop(column)
        used += 1
        if store[used - 1] == NONE:
            return used


@inlined
def _copy_down(rows: Ints, is_dropped: Flags, store: Ints, used: int) -> tuple[int, int]:
    """Store a column as it is. Returns its last row, and how much of the store is then in use."""
    last = NONE
    for row in rows:
        last = max(last, row)
    for row in rows:
        store[unsigned(used)] = row
        used += (row != last) & (not is_dropped[unsigned(row)])
    store[unsigned(used)] = NONE
    return last, used + 1


@inlined
def _send_for(starts: Ints, rows: Ints, j: int, store: Ints, places: Ints, dropped: Flags) -> None:
    """What the columns after j are likely to need: first its place, and then what is there."""
    last = len(starts) - 1
    far, near = starts[unsigned(min(j + AHEAD, last))], starts[unsigned(min(j + AHEAD // 2, last))]
    for i in range(3):
        prefetch(places, rows[unsigned(min(far + i, len(rows) - 1))])
        prefetch(dropped, rows[unsigned(min(far + i, len(rows) - 1))])
        prefetch(store, places[unsigned(rows[unsigned(min(near + i, len(rows) - 1))])])


@kernel
def _upper_bounds(starts: Ints, rows: Ints, is_dropped: Flags) -> tuple[_Reduced, int]:
    """With it comes how much of its store is in use."""
    height, width = len(is_dropped), len(starts) - 1
    column, store, used = _empty_column(height), np.empty(len(rows) + 2 * height, np.int32), 0
    pivots, places = np.empty(width, np.int32), np.full(height, NONE, np.int32)
    for j in range(width):
        if used + height >= len(store):
            store = _with_room(store, used + height + 1)
        if len(rows):
            _send_for(starts, rows, j, store, places, is_dropped)
        pivot, stop = _copy_down(rows[starts[j] : starts[j + 1]], is_dropped, store, used)
        if pivot != NONE and places[pivot] != NONE:
            _add(column, store, places, used)
            _add(column, store, places, places[pivot])
            pivot = _pivot(column, store, places, is_dropped)
            stop = _put_down(column, store, used)
        pivots[j] = pivot
        if pivot != NONE:
            places[pivot], used = used, stop
    return _Reduced(pivots, places, store), used


@kernel
def _lower_bounds(upper: _Reduced, used: int, is_open: Flags) -> Ints:
    """The places of the settled columns, by their pivots."""
    pivots, places, store = upper
    column, closed = _empty_column(len(places)), np.full(len(places), NONE, np.int32)
    for pivot in pivots:
        if pivot != NONE and not is_open[pivot] and closed[pivot] == NONE:
            closed[pivot] = places[pivot]
        elif pivot != NONE:
            _flip(column, signed(pivot))
            _add(column, store, closed, places[pivot])
            lower = _pivot(column, store, closed, is_open)
            if lower != NONE:
                store = _with_room(store, used + len(places) + 1)
                closed[lower], used = used, _put_down(column, store, used)
    for row in range(len(places)):
        closed[row] = closed[row] if closed[row] == places[row] else NONE
    return closed


@kernel
def _substituted(
    upper: _Reduced, settled: Ints, chosen: Ints, is_dropped: Flags
) -> tuple[Ints, Ints]:
    pivots, places, store = upper
    column, starts = _empty_column(len(places)), np.zeros(len(chosen) + 1, np.int64)
    rows, count = np.empty(2 * len(places), np.int32), 0
    for i in range(len(chosen)):
        rows, row = with_room(rows, count + len(places)), signed(pivots[chosen[i]])
        _add(column, store, settled, places[row])
        while row != NONE:
            rows[count], row = row, _pivot(column, store, settled, is_dropped)
            count += 1
        starts[i + 1] = count
    return starts, rows[:count]


def reduce(
    starts: Ints, rows: Ints, is_dropped: Flags, is_open: Flags
) -> tuple[Ints, Ints, Matrix]:
    """Each column's pivot if that is settled, the columns that are left, and what is left of them.

    No column has a row twice, and none's last row is dropped. Those that vanish are not left. In
    the others, a settled row is replaced by the rest of its column, which changes no other pair.
    """
    upper, used = _upper_bounds(starts, rows, is_dropped)
    settled = _lower_bounds(upper, used, is_open) if is_open.any() else upper.places
    pivots = upper.pivots
    left = np.flatnonzero((pivots != NONE) & (settled.take(pivots) == NONE))
    starts, rows = _substituted(upper, settled, left, is_dropped)
    pivots[left] = NONE
    return pivots, left, Matrix(starts, rows, len(is_open))
