"""Column reduction of a boundary matrix of which only some columns are at hand.

A row is *open* if columns elsewhere may have it. It is *in doubt* if they could lead to it: it is
open, or it is in a column whose pivot is in doubt. A pivot that is not in doubt is *settled*.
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
    inner,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    unsigned,
    with_room,
)

# A column stops at a row in doubt after so many additions. The join that has the missing columns
# is done with it in a few.
_PATIENCE = 16
# A settled row is replaced by no more rows than this, or else its pair is handed on too.
_LONGEST = 24
# As a column's pivot.
_UNSETTLED = NONE - 1


class Columns(NamedTuple):
    """In any order, and perhaps with a row twice, which cancels."""

    starts: Ints
    rows: Ints
    numbers: Ints  # of each cell's


NO_COLUMNS = Columns(np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0, np.int64))


class _Reduced(NamedTuple):
    pivots: Ints  # of the columns; NONE for one that vanishes
    places: Ints  # in the store, by settled pivot
    unsettled: Ints  # the place of each column that is so
    store: Ints  # each column's rows but a settled pivot, and then NONE
    in_doubt: Flags


class _Substitutes(NamedTuple):
    """For settled rows, sums of unsettled ones that may stand for them."""

    places: Ints  # in the store, by row
    store: Ints
    is_odd: Flags  # all false between uses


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
    if max(size, len(store) // 2) >= 2**30:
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
def _length(store: Ints, place: int) -> int:
    stop = place
    while store[unsigned(stop)] != NONE:
        stop += 1
    return stop - place


@inlined
def _add(column: _Column, store: Ints, places: Ints, place: int) -> None:
    """Each row may soon be the last, so its column is sent for."""
    while store[unsigned(place)] != NONE:
        prefetch(store, places[unsigned(store[unsigned(place)])])
        _flip(column, store[unsigned(place)])
        place += 1


@inlined
def _pivot(column: _Column, store: Ints, places: Ints, in_doubt: Flags, row: int) -> int:
    """From the row last taken out, add the stored column at each until one has none."""
    added = 0
    while row != NONE and places[unsigned(row)] != NONE:
        if added >= _PATIENCE and in_doubt[unsigned(row)]:
            break
        _add(column, store, places, places[unsigned(row)])
        row, added = _pop(column), added + 1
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
def _without_pairs(rows: Ints, start: int, stop: int, is_odd: Flags) -> int:
    """Cancel the rows that a column has twice. Returns where it then ends."""
    for i in range(start, stop):
        is_odd[unsigned(rows[unsigned(i)])] ^= True
    end = start
    for i in range(start, stop):
        row = unsigned(rows[unsigned(i)])
        rows[unsigned(end)], end, is_odd[row] = row, end + is_odd[row], False
    return end


@kernel
def _laid_out(starts: Ints, rows: Ints, chosen: Ints, is_dropped: Flags) -> tuple[Ints, Ints, int]:
    """Each of some columns' last row, a store of their others, and how much of that is in use."""
    room = 2 * (len(rows) + len(chosen)) + len(is_dropped) + 2
    lasts, laid = np.empty(len(chosen), np.int32), np.empty(room, np.int32)
    is_odd, used = np.zeros(len(is_dropped), np.bool_), 0
    for j, column in enumerate(chosen):
        prefetch(starts, chosen[unsigned(min(j + 2 * AHEAD, len(chosen) - 1))])
        prefetch(rows, starts[unsigned(chosen[unsigned(min(j + AHEAD, len(chosen) - 1))])])
        stop, last, seen, twice = used, NONE, 0, 0
        for i in range(starts[unsigned(column)], starts[unsigned(column + 1)]):
            # The last row is kept apart. A word of low bits spares most searches for pairs.
            row = rows[unsigned(i)]
            twice, seen = twice | seen & 1 << (row & 63), seen | 1 << (row & 63)
            row, last = min(row, last), max(row, last)
            laid[unsigned(stop)] = row
            stop += (row != NONE) & (not is_dropped[unsigned(max(row, 0))])
        if twice:
            laid[stop] = last
            stop, last = _without_pairs(laid, used, stop + (not is_dropped[last]), is_odd), NONE
            for i in range(used, stop):
                laid[max(i - 1, used)], last = min(laid[i], last), max(laid[i], last)
            stop = max(stop - 1, used)
        lasts[j], laid[unsigned(stop)], used = last, NONE, stop + 1
    return lasts, laid, used


@inner
def _cast_doubt(store: Ints, places: Ints, place: int, in_doubt: Flags, stack: Ints) -> None:
    """On a stored column's rows, and through their columns. So no row is passed twice."""
    stack[0], height = place, 1
    while height:
        height -= 1
        at = unsigned(stack[height])
        while store[at] != NONE:
            row, at = unsigned(store[at]), unsigned(at + 1)
            stack[height] = places[row]
            height += (places[row] != NONE) & (not in_doubt[row])
            in_doubt[row] = True


@inner
def _reduce_from(
    first: int, following: int, used: int, of: _Reduced, column: _Column, stack: Ints
) -> tuple[int, int, int]:
    """For as long as there is room. The columns lie from `following` on, and new ones go to `used`.

    Returns those three as they then are.
    """
    (pivots, places, unsettled, store, in_doubt), last = of, len(of.pivots) - 1
    for j in range(first, len(pivots)):
        if used + len(places) + 2 > len(store):
            return j, following, used
        prefetch(places, pivots[unsigned(min(j + AHEAD, last))])
        prefetch(in_doubt, pivots[unsigned(min(j + AHEAD, last))])
        prefetch(store, places[unsigned(max(pivots[unsigned(min(j + AHEAD // 2, last))], 0))])
        pivot, place = signed(pivots[j]), following
        following += _length(store, place) + 1
        if pivot != NONE and (places[unsigned(pivot)] != NONE or in_doubt[unsigned(pivot)]):
            _add(column, store, places, place)
            pivots[j] = pivot = _pivot(column, store, places, in_doubt, pivot)
            place, used = used, _put_down(column, store, used)
        if pivot != NONE and in_doubt[unsigned(pivot)]:
            store[used - 1], store[used] = pivot, NONE
            _cast_doubt(store, places, place, in_doubt, stack)
            pivots[j], unsettled[j], used = _UNSETTLED, place, used + 1
        elif pivot != NONE:
            places[unsigned(pivot)] = place
    return len(pivots), following, used


@kernel
def _reduced(pivots: Ints, store: Ints, used: int, is_open: Flags) -> _Reduced:
    """Of what `_laid_out` gives."""
    places, unsettled = np.full(len(is_open), NONE, np.int32), np.empty(len(pivots), np.int32)
    column, stack = _empty_column(len(places)), np.empty(len(places) + 2, np.int32)
    of, j, following = _Reduced(pivots, places, unsettled, store, is_open.copy()), signed(0), 0
    while j < len(pivots):
        store = _with_room(of.store, used + len(places) + 2)
        of = _Reduced(pivots, places, unsettled, store, of.in_doubt)
        j, following, used = _reduce_from(j, signed(following), used, of, column, stack)
    return of


@inlined
def _most_rows(store: Ints, place: int) -> int:
    """That a stored column can come to, with its pivot and its end."""
    return _LONGEST * _length(store, place) + 2


@inlined
def _substitute(store: Ints, place: int, by: _Substitutes, rows: Ints, start: int) -> int:
    """Write a stored column into the rows from `start` on. Returns where it ends."""
    stop = start
    while store[unsigned(place)] != NONE:
        row, place = store[unsigned(place)], place + 1
        at = signed(by.places[unsigned(row)])
        rows[unsigned(stop)], stop = row, stop + (at == NONE)
        while at != NONE and by.store[unsigned(at)] != NONE:
            rows[unsigned(stop)], stop, at = by.store[unsigned(at)], stop + 1, at + 1
    return _without_pairs(rows, start, stop, by.is_odd)


@kernel
def _substitutes(of: _Reduced, settled: Ints) -> _Substitutes:
    """Of some rows. They ascend, so that each builds on those before, and none is done twice."""
    places, is_odd = np.full(len(of.places), NONE, np.int32), np.zeros(len(of.places), np.bool_)
    store, used = np.empty(4 * len(settled), np.int32), signed(0)
    for i, row in enumerate(settled):
        prefetch(of.store, of.places[settled[min(i + AHEAD, len(settled) - 1)]])
        most = used + _most_rows(of.store, of.places[row])
        if most > len(store):
            store = _with_room(store, most)
        by = _Substitutes(places, store, is_odd)
        stop = _substitute(of.store, signed(of.places[row]), by, store, used)
        if stop - used <= _LONGEST:
            places[row], store[stop], used = used, NONE, stop + 1
    return _Substitutes(places, store, is_odd)


@kernel
def _substituted(store: Ints, places: Ints, pivots: Ints, by: _Substitutes) -> tuple[Ints, Ints]:
    """The starts and the rows of some stored columns, each with its pivot if that is settled."""
    starts, rows = np.zeros(len(places) + 1, np.int64), np.empty(6 * len(places), np.int32)
    for i, place in enumerate(places):
        most = starts[i] + _most_rows(store, place)
        if most > len(rows):
            rows = with_room(rows, most)
        rows[starts[i]] = pivots[i]
        starts[i + 1] = _substitute(store, signed(place), by, rows, starts[i] + (pivots[i] >= 0))
    return starts, rows[: starts[-1]]


def reduce(
    columns: Columns, cells: Ints, is_dropped: Flags, is_open: Flags
) -> tuple[Ints, Ints, Matrix]:
    """Each cell's pivot if that is settled, the columns that are left, and what is left of them.

    No column's last row is dropped. Those that vanish are not left. In the others, a settled row
    is replaced by the rest of its column, which changes no other pair.
    """
    starts, rows, numbers = columns
    laid = _laid_out(starts, rows, numbers.take(cells), is_dropped)
    of = _reduced(*laid, is_open)
    pivots, places, unsettled, store, in_doubt = of
    settled = np.flatnonzero(in_doubt & (places != NONE))
    by = _substitutes(of, settled)
    is_left = pivots == _UNSETTLED
    if len(kept := settled[by.places[settled] == NONE]):
        is_kept = np.zeros(len(places) - _UNSETTLED, np.bool_)
        is_kept[kept] = True
        is_left |= is_kept.take(pivots)
    left = np.flatnonzero(is_left)
    their_places = np.where(
        pivots[left] < 0, unsettled[left], places.take(pivots[left], mode="clip")
    )
    starts, rows = _substituted(store, their_places, pivots[left], by)
    pivots[left] = NONE
    return pivots, left, Matrix(starts, rows, len(is_open))
