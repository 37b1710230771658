"""Sparse matrices over the field of two elements, stored by columns.

Kernels are imported where they are used, so that reading a result does not load Numba.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alphaquilt.numerics.arrays import Flags, Ints, for_kernel, offsets
from alphaquilt.numerics.sorting import lexical_order, run_starts


@dataclass(frozen=True)
class Matrix:
    """Column j has ones in rows indices[indptr[j]:indptr[j + 1]]. Both arrays are int64."""

    indptr: Ints
    indices: Ints
    height: int

    @property
    def width(self) -> int:
        return len(self.indptr) - 1

    @property
    def lengths(self) -> Ints:
        return self.indptr[1:] - self.indptr[:-1]

    @property
    def owners(self) -> Ints:
        """The column of each entry."""
        return np.arange(self.width).repeat(self.lengths)

    def column(self, j: int) -> Ints:
        return self.indices[self.indptr[j] : self.indptr[j + 1]]

    def columns(self, chosen: Ints) -> "Matrix":
        if not len(chosen):
            return no_columns(self.height)
        starts = self.indptr[chosen]
        lengths = self.indptr[chosen + 1] - starts
        indptr = offsets(lengths)
        entries = (starts - indptr[:-1]).repeat(lengths) + np.arange(indptr[-1])
        return Matrix(indptr, self.indices[entries], self.height)

    def paired(self, pairs: Ints) -> "Matrix":
        """The sum of each pair of columns."""
        return self @ from_table(pairs, self.width)

    def where(self, kept: Flags) -> "Matrix":
        """With only some of the entries."""
        return Matrix(offsets(kept)[self.indptr], self.indices[kept], self.height)

    def with_rows(self, new_row: Ints, height: int) -> "Matrix":
        """With the rows renumbered. A row sent to -1 is dropped."""
        moved = Matrix(self.indptr, new_row[self.indices].astype(np.int64, copy=False), height)
        kept = moved.indices >= 0
        return moved if kept.all() else moved.where(kept)

    def transposed(self) -> "Matrix":
        from alphaquilt.algebra.columns import transpose

        return Matrix(*transpose(*self._arrays(), self.height), self.width)

    def positions(self, rows: Ints, columns: Ints) -> Ints:
        """Where in `indices` these entries are. All of them must be in the matrix."""
        from alphaquilt.numerics.hashing import places

        return places(self.owners * self.height + self.indices, columns * self.height + rows)

    def __matmul__(self, other: "Matrix") -> "Matrix":
        from alphaquilt.algebra.columns import product

        return Matrix(*product(*self._arrays(), self.height, *other._arrays()), self.height)

    def _arrays(self) -> tuple[Ints, Ints]:
        return for_kernel(self.indptr, np.int64), for_kernel(self.indices, np.int64)


@functools.lru_cache
def no_columns(height: int) -> Matrix:
    return Matrix(np.zeros(1, np.int64), np.empty(0, np.int64), height)


def from_entries(rows: Ints, columns: Ints, height: int, width: int) -> Matrix:
    """The sum of unit entries, so that two in one place cancel."""
    shift = int(height).bit_length()
    keys = (columns.astype(np.int64) << shift) | rows
    keys = keys[lexical_order(keys)]
    starts = np.flatnonzero(run_starts(keys))
    if len(starts) < len(keys):
        keys = keys[starts[np.diff(starts, append=len(keys)) & 1 == 1]]
    lengths = np.bincount(keys >> shift, minlength=width)
    return Matrix(offsets(lengths), keys & ((1 << shift) - 1), height)


def from_table(rows: Ints, height: int) -> Matrix:
    """The matrix whose columns all have as many entries as the table has columns."""
    indptr = np.arange(len(rows) + 1) * rows.shape[1]
    return Matrix(indptr, rows.astype(np.int64, order="C").ravel(), height)


def side_by_side(blocks: Sequence[Matrix]) -> Matrix:
    indptr = offsets(np.concatenate([block.lengths for block in blocks]))
    return Matrix(indptr, np.concatenate([block.indices for block in blocks]), blocks[0].height)


def stacked(upper: Matrix, lower: Matrix) -> Matrix:
    """One above the other."""
    height = upper.height + lower.height
    moved = Matrix(lower.indptr, lower.indices + upper.height, height)
    return total(Matrix(upper.indptr, upper.indices, height), moved)


def diagonal(blocks: Sequence[Matrix]) -> Matrix:
    tops = offsets([block.height for block in blocks])
    height = int(tops[-1])
    moved = zip(blocks, tops, strict=False)
    return side_by_side([Matrix(block.indptr, block.indices + top, height) for block, top in moved])


def total(first: Matrix, second: Matrix) -> Matrix:
    return side_by_side([first, second]).paired(np.arange(2 * first.width).reshape(2, -1).T)
