"""The paper's extension matrix in words."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alphaquilt.artifacts.contents import folder_of
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import Header
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.text.words import number

_COLUMNS_SHOWN, _ROWS_SHOWN = 10, 3


def describe_extension(path: Path, header: Header) -> Iterator[str]:
    """Which of the longest bars of E2[1,0] run on into which of E2[0,1]."""
    from alphaquilt.analysis.barcode.extension import extension_matrix

    run = RunFolder(folder_of(path, header))
    yield ""
    if not (all(map(run.has, ("partition", "row0", "row1"))) and run.cloud == header.cloud):
        yield "The matrix between the bars needs this run's second_page/ beside the file."
        return
    matrix, rows, columns, d2, _ = extension_matrix(run)
    yield (
        f"Between the bars, as in the paper, the extension matrix has {counted(len(rows), 'row')} "
        f"for E2[0,1], {counted(len(columns), 'column')} for E2[1,0], and "
        f"{counted(matrix.nnz, 'one')}."
    )
    lengths = np.diff(matrix.indptr)
    for column in _longest_first(columns, np.flatnonzero(lengths))[:_COLUMNS_SHOWN]:
        into = matrix.indices[matrix.indptr[column] : matrix.indptr[column + 1]]
        shown = ", ".join(_bar(rows, row) for row in _longest_first(rows, into)[:_ROWS_SHOWN])
        rest = f" and {len(into) - _ROWS_SHOWN:,} more" if len(into) > _ROWS_SHOWN else ""
        yield f"  E2[1,0] {_bar(columns, column)} runs on into E2[0,1] {shown}{rest}"
    if d2.nnz:
        yield f"d2 has {counted(d2.nnz, 'one')} between the bars: the sequence does not collapse."
    else:
        yield "d2 is zero modulo the relations of E2[0,1], so the sequence collapses."


def _longest_first(bars: Floats, places: np.ndarray) -> list[int]:
    return places[np.argsort(bars[places, 0] - bars[places, 1], kind="stable")].tolist()


def _bar(bars: Floats, place: int) -> str:
    return f"bar {place} [{number(bars[place, 0])}, {number(bars[place, 1])})"
