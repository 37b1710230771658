"""Sparse matrices over the field of two elements, stored by columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alphaquilt.numerics.arrays import Flags, Ints, offsets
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
        """The sum of each pair of columns, where the two have no row in common."""
        both = self.columns(pairs.ravel())
        return Matrix(both.indptr[::2].copy(), both.indices, self.height)

    def where(self, kept: Flags) -> "Matrix":
        """With only some of the entries."""
        return Matrix(offsets(kept)[self.indptr], self.indices[kept], self.height)

    def with_rows(self, new_row: Ints, height: int) -> "Matrix":
        """With the rows renumbered. A row sent to -1 is dropped."""
        moved = Matrix(self.indptr, new_row[self.indices].astype(np.int64, copy=False), height)
        kept = moved.indices >= 0
        return moved if kept.all() else moved.where(kept)

    def transposed(self) -> "Matrix":
        order = lexical_order(self.indices)
        lengths = np.bincount(self.indices, minlength=self.height)
        return Matrix(offsets(lengths), self.owners[order], self.width)

    def positions(self, rows: Ints, columns: Ints) -> Ints:
        """Where in `indices` these entries are. All of them must be in the matrix."""
        keys = self.owners * self.height + self.indices
        order = lexical_order(keys)
        return order[np.searchsorted(keys[order], columns * self.height + rows)]

    def __matmul__(self, other: "Matrix") -> "Matrix":
        terms = self.columns(other.indices)
        columns = np.repeat(other.owners, terms.lengths)
        return from_entries(terms.indices, columns, self.height, other.width)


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
    return Matrix(indptr, rows.astype(np.int64).ravel(), height)


def side_by_side(blocks: Sequence[Matrix]) -> Matrix:
    indptr = offsets(np.concatenate([block.lengths for block in blocks]))
    return Matrix(indptr, np.concatenate([block.indices for block in blocks]), blocks[0].height)


def stacked(upper: Matrix, lower: Matrix) -> Matrix:
    """One above the other."""
    return diagonal([upper, lower]).paired(np.arange(2 * upper.width).reshape(2, -1).T)


def diagonal(blocks: Sequence[Matrix]) -> Matrix:
    tops = offsets([block.height for block in blocks])
    height = int(tops[-1])
    moved = zip(blocks, tops, strict=False)
    return side_by_side([Matrix(block.indptr, block.indices + top, height) for block, top in moved])


def total(*terms: Matrix) -> Matrix:
    rows = np.concatenate([term.indices for term in terms])
    columns = np.concatenate([term.owners for term in terms])
    return from_entries(rows, columns, terms[0].height, terms[0].width)
