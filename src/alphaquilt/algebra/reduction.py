"""Quotients, images and kernels of persistence modules, all by one column reduction."""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.presentation import Presentation
from alphaquilt.algebra.simplices import Simplices
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import AHEAD, inlined, kernel, leading_zeros, prefetch, with_room
from alphaquilt.numerics.sorting import inverse


class Quotient(NamedTuple):
    module: Presentation
    generators: Ints  # the number that each of the module's generators was given under
    relations: Ints  # likewise


class Tracked(NamedTuple):
    """A quotient, with the sums of given relations that make its relations and its kernel."""

    quotient: Quotient
    sums: Matrix  # given relations by the module's relations
    vanishing: Ints  # the given relations that reduced to zero, in order
    kernel: Matrix  # given relations by vanishing ones


def quotient(generators: Simplices, relations: Simplices, matrix: Matrix) -> Quotient:
    """The free module on the generators, modulo the columns. Both may come in any order."""
    births, times = generators.order(), relations.order()
    reduced = _reduced(matrix, births, times, tracked=0)
    return _survivors(generators, relations, births, times, reduced)


def tracked_quotient(generators: Simplices, relations: Simplices, matrix: Matrix) -> Tracked:
    births, times = generators.order(), relations.order()
    both = _reduced(matrix, births, times, tracked=matrix.width)
    is_sum = both.indices < matrix.width
    reduced, sums = both.where(~is_sum), both.where(is_sum)
    reduced = Matrix(reduced.indptr, reduced.indices - matrix.width, matrix.height)
    sums = Matrix(sums.indptr, times[sums.indices], matrix.width)
    kept, gone = np.flatnonzero(reduced.lengths), np.flatnonzero(reduced.lengths == 0)
    result = _survivors(generators, relations, births, times, reduced)
    return Tracked(result, sums.columns(kept), times[gone], sums.columns(gone))


def _reduced(matrix: Matrix, births: Ints, times: Ints, tracked: int) -> Matrix:
    rows = inverse(births)[matrix.indices] + tracked
    height = matrix.height + tracked
    return Matrix(*_reduce(matrix.indptr, rows, times, height, tracked), height)


def _survivors(
    generators: Simplices, relations: Simplices, births: Ints, times: Ints, reduced: Matrix
) -> Quotient:
    kept = np.flatnonzero(reduced.lengths)
    matrix = Matrix(
        np.append(reduced.indptr[kept], len(reduced.indices)), reduced.indices, len(births)
    )
    module = Presentation(generators.take(births), relations.take(times[kept]), matrix)
    return Quotient(module, births, times[kept])


@inlined
def _toggle(tree: Ints, starts: Ints, row: int) -> None:
    """The working column is a tree of 64-bit words, each bit telling of a word below (as PHAT)."""
    for level in range(len(starts) - 1):
        word = starts[level] + (row >> 6)
        before = tree[word]
        tree[word] = before ^ (1 << (row & 63))
        if before != 0 and tree[word] != 0:
            return
        row >>= 6


@inlined
def _last(tree: Ints, starts: Ints) -> int:
    if tree[starts[-2]] == 0:
        return -1
    row = 0
    for level in range(len(starts) - 2, -1, -1):
        row = (row << 6) + 63 - leading_zeros(tree[starts[level] + row])
    return row


@kernel
def _reduce(indptr: Ints, rows: Ints, order: Ints, height: int, tracked: int) -> tuple[Ints, Ints]:
    """Reduce the columns in the given order, pivoting on the last row.

    The first `tracked` rows are no pivots: they start as the identity and record the sums made.
    A row that some earlier column holds alone is zero from then on, and is left out on sight.
    """
    levels = (69 - leading_zeros(height | 1)) // 6
    starts = np.zeros(levels + 1, np.int64)
    for level in range(levels):
        starts[level + 1] = starts[level] + (height >> 6 * (level + 1)) + 1
    tree = np.zeros(starts[levels], np.int64)
    owner, is_zero = np.full(height, -1, np.int32), np.zeros(height, np.bool_)
    out_indptr, out = np.zeros(len(order) + 1, np.int64), np.empty(len(rows) + height, np.int64)
    for j in range(len(order)):
        # Columns in order of time lie anywhere in memory.
        prefetch(indptr, order[min(j + AHEAD, len(order) - 1)])
        prefetch(rows, indptr[order[min(j + AHEAD // 2, len(order) - 1)]])
        first, stop = indptr[order[j]], indptr[order[j] + 1]
        begin = end = out_indptr[j]
        if begin + height > len(out):
            out = with_room(out, begin + height)
        if tracked:
            _toggle(tree, starts, j)
        elif stop - first == 1 and owner[rows[first]] < 0:
            out[begin], out_indptr[j + 1] = rows[first], begin + 1
            owner[rows[first]], is_zero[rows[first]] = j, True
            continue
        for i in range(first, stop):
            if not is_zero[rows[i]]:
                _toggle(tree, starts, rows[i])
        pivot = _last(tree, starts)
        while pivot >= tracked and owner[pivot] >= 0:
            for i in range(out_indptr[owner[pivot]], out_indptr[owner[pivot] + 1]):
                if not is_zero[out[i]]:
                    _toggle(tree, starts, out[i])
            pivot = _last(tree, starts)
        if pivot >= tracked:
            owner[pivot] = j
        while pivot >= 0:
            out[end] = pivot
            end += 1
            _toggle(tree, starts, pivot)
            pivot = _last(tree, starts)
        for i in range((end - begin) // 2):
            out[begin + i], out[end - 1 - i] = out[end - 1 - i], out[begin + i]
        out_indptr[j + 1] = end
        if not tracked and stop - first == 1:
            is_zero[rows[first]] = True
        if not tracked and end - begin == 1:
            is_zero[out[begin]] = True
    return out_indptr, out[: out_indptr[-1]]
