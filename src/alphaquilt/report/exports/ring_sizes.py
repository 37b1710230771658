"""ring_sizes.csv: how many rings of bonds have each number of atoms."""

from pathlib import Path

import numpy as np

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Ints
from alphaquilt.report.exports.csv_text import csv_line

FILE = "ring_sizes.csv"


def write_ring_sizes(folder: Path, store: Store | None = None) -> None:
    """`store` has the run's partition, points and atoms, if they are at hand."""
    from alphaquilt.analysis.outlines.ring_sizes import ring_sizes

    sizes = ring_sizes(RunFolder(folder) if store is None else store)
    rows = [("points", "count"), *([] if sizes is None else sizes.tolist())]
    with whole_file(folder / FILE) as draft:
        draft.write_text("".join(map(csv_line, rows)), "utf-8", newline="")


def read_ring_sizes(folder: Path) -> Ints | None:
    """Its rows as an (n, 2) array, or None if it is not there or has none."""
    lines = (folder / FILE).read_text("utf-8").splitlines()[1:] if (folder / FILE).exists() else []
    return np.loadtxt(lines, np.int64, delimiter=",", ndmin=2) if lines else None
