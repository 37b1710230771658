"""Names that every zone gives a simplex alike, and the order of simplices of equal value.

A name has a number for each corner, ascending. That is the corner's input row, and above it the
corner's shift from the middle of the simplex, which is 0 unless that crosses a wall of the box. So
all images of a simplex have one name, and other simplices on the same rows have others.
"""

import numpy as np

from alphaquilt.algebra.ties import vertex_hash
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import AHEAD, in_order, inlined, kernel, prefetch, unsigned

_ROW_BITS, _SHIFT_BITS = 39, 7
_ROW, _GREATEST = (1 << _ROW_BITS) - 1, 2**63 - 1


def packed_shifts(shifts: Ints) -> Ints:
    """As numbers that add as the shifts do."""
    return shifts @ (1 << _ROW_BITS + _SHIFT_BITS * np.arange(shifts.shape[-1]))


def labels_of(rows: Ints, shifts: Ints) -> Ints:
    """Of vertices: each one's input row, and above it its shift."""
    return rows.astype(np.int64) + packed_shifts(shifts)


def rows_of(names: Ints) -> Ints:
    if not len(is_shifted := np.flatnonzero(names[:, 0] < 0)):
        return names
    rows = names & _ROW
    rows[is_shifted] = np.sort(rows[is_shifted], axis=1)
    return rows


def shifts_in(names: Ints) -> Ints:
    """A number for each simplex: the shifts from its first corner, in the order of `rows_of`."""
    found, is_shifted = np.zeros(len(names), np.int64), np.flatnonzero(names[:, 0] < 0)
    if len(some := names[is_shifted]):
        order = np.lexsort((some, some & _ROW))
        shifts = np.take_along_axis(some >> _ROW_BITS, order, 1)
        steps = (shifts[:, 1:] - shifts[:, :1]) // names.shape[1]
        found[is_shifted] = steps @ (1 << 3 * _SHIFT_BITS * np.arange(steps.shape[1]))
    return found


def unpacked_shifts(numbers: Ints, corners: int, periods: int) -> Ints:
    """Of what `shifts_in` gives: a row for each simplex, with the shifts of corner after corner."""
    found, is_shifted = np.zeros((len(numbers), corners, periods), np.int8), np.flatnonzero(numbers)
    places, half = _SHIFT_BITS * np.arange(9), 1 << _SHIFT_BITS - 1
    digits = (numbers[is_shifted, None] + (half << places).sum() >> places) % (2 * half) - half
    found[is_shifted, 1:] = digits.reshape(-1, 3, 3)[:, : corners - 1, :periods]
    return found.reshape(len(numbers), corners * periods)


def keys_of(rows: Ints, shifts: Ints) -> Ints:
    """The tie keys of simplices, from the rows of their corners and the shifts of each."""
    corners = np.arange(rows.size, dtype=np.int32).reshape(rows.shape)
    return tie_keys(names_of(corners, np.arange(len(rows)), labels_of(rows, shifts).ravel())[0])


@inlined
def _name(label: int, total: int, size: int) -> int:
    return (label & _ROW) + size * (label & ~_ROW) - total


@kernel
def names_of(simplices: Ints, chosen: Ints, labels: Ints) -> tuple[Ints, Ints]:
    """With them come the first vertices, which say whose each simplex is."""
    size = simplices.shape[1]
    names, firsts = np.empty((len(chosen), size), np.int64), np.empty(len(chosen), np.int64)
    # A smaller simplex has its last corner in the further places too.
    second, third, last = unsigned(min(1, size - 1)), unsigned(min(2, size - 1)), unsigned(size - 1)
    for i in range(len(chosen)):
        prefetch(simplices, chosen[unsigned(min(i + 2 * AHEAD, len(chosen) - 1))])
        coming, s = unsigned(chosen[unsigned(min(i + AHEAD, len(chosen) - 1))]), unsigned(chosen[i])
        prefetch(labels, simplices[coming, 0])
        prefetch(labels, simplices[coming, last])
        a, b = labels[unsigned(simplices[s, 0])], labels[unsigned(simplices[s, second])]
        c, d = labels[unsigned(simplices[s, third])], labels[unsigned(simplices[s, last])]
        total = (a & ~_ROW) + (b & ~_ROW) + (c & ~_ROW) + (size - 3) * (d & ~_ROW)
        a, b, c, d = in_order(
            _name(a, total, size),
            _name(b, total, size) if size > 1 else _GREATEST,
            _name(c, total, size) if size > 2 else _GREATEST,
            _name(d, total, size) if size > 3 else _GREATEST,
        )
        names[i, last], names[i, third], names[i, second], names[i, 0] = d, c, b, a
        firsts[i] = simplices[s, 0]
    return names, firsts


@kernel
def tie_keys(names: Ints) -> Ints:
    """Without a box, these are in the order of the planar engine's."""
    keys = np.zeros(len(names), np.uint64)
    for i in range(len(names)):
        for k in range(names.shape[1]):
            keys[i] += vertex_hash(names[i, k])
    return keys
