"""The extension matrix as the paper has it, between barcode bases (its section 4.4).

The stages keep each term as generators and relations, most of which cancel. A reduced relation
sums to the generator of a bar, so the relations are themselves the change to a barcode basis.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array

from alphaquilt.algebra.presentation import Presentation
from alphaquilt.algebra.reduction import tracked_quotient
from alphaquilt.algebra.simplices import NONE, Simplices
from alphaquilt.algebra.sparse import Matrix, from_table, side_by_side
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.spectral.sequence import EXTENSION, ROW0, ROW1
from alphaquilt.numerics.arrays import Floats, Ints


class ExtensionMatrix(NamedTuple):
    """Over the field of two elements. Bars are in squared radii, in standard order."""

    matrix: Any  # a one where a column's bar, as it dies, runs on into a row's
    rows: Floats  # the bars of E2[0,1]
    columns: Floats  # the bars of E2[1,0]
    d2: Any  # the same rows by the classes that d2 starts from. Zero if the sequence collapses
    d2_births: Floats  # when each of those is born


def extension_matrix(store: Store) -> ExtensionMatrix:
    row0, row1 = store.load(ROW0, only=["basis", "kernel"]), store.load(ROW1, only=["basis"])
    lifted = store.load(EXTENSION, only=["matrix", "d2"])
    holes, cycles = (t.bars_of(np.arange(len(t.generators))) for t in (row1.basis, row0.basis))
    rows, columns = holes.standard_order(), cycles.standard_order()
    deaths = lifted.matrix.columns(row0.basis.ended_by[columns])
    times = cycles.bars[columns, 1], row0.kernel.values
    matrix, d2 = (
        as_scipy(_in_bars(classes, when, row1.basis, rows, holes.bars[:, 1]))
        for classes, when in zip((deaths, lifted.d2), times, strict=True)
    )
    return ExtensionMatrix(matrix, holes.bars[rows], cycles.bars[columns], d2, times[1])


def _in_bars(
    classes: Matrix, times: Floats, term: Presentation, bars: Ints, deaths: Floats
) -> Matrix:
    """Sums of the term's generators, each at its time, as sums of the `bars` that are alive then.

    `deaths` has that of every generator's bar.
    """
    count, ended_by = len(term.generators), term.ended_by
    alone = from_table(np.arange(count)[:, None], count)
    chosen = np.where(ended_by == NONE, np.arange(count), count + ended_by)
    basis = side_by_side([alone, term.matrix]).columns(chosen)
    both = side_by_side([basis, classes])
    sums = tracked_quotient(_in_order(count), _in_order(both.width), both).kernel
    sums = sums.where(sums.indices < count)
    row = np.full(count, NONE)
    row[bars] = np.arange(len(bars))
    return sums.where(deaths[sums.indices] > times[sums.owners]).with_rows(row, len(bars))


def as_scipy(matrix: Matrix) -> Any:
    ones = np.ones(len(matrix.indices), np.uint8)
    return csc_array((ones, matrix.indices, matrix.indptr), shape=(matrix.height, matrix.width))


def _in_order(count: int) -> Simplices:
    return Simplices(np.arange(count, dtype=np.float64), np.zeros((count, 2), np.int64))
