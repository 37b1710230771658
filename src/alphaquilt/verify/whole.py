"""The barcode against GUDHI's for the same input file."""

from pathlib import Path
from typing import NamedTuple

import gudhi
import numpy as np

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading import PointSource
from alphaquilt.verify.matching import differences
from alphaquilt.verify.periodic import periodic_barcode

TOLERANCE, TOLERANCE_IN_A_BOX = 1e-12, 1e-9


class Reference(NamedTuple):
    bars: list[Floats]  # by dimension
    tolerance: float
    scale: float


def check_barcode(folder: Path, source: PointSource) -> list[str]:
    """The input is read again, so that a point lost on the way to its zone would show."""
    path, run = path_of(folder, "barcode"), RunFolder(folder)
    in_radii = read_header(path).units == "radius"
    table = np.concatenate([points for points, _ in source.chunks()])
    points, weights = np.hsplit(table, [len(source.columns)])
    cell = getattr(run.load("partition"), "cell", np.empty((0, 3)))[:, : points.shape[1]]
    exact, tolerance, scale = reference(points, weights[:, 0] if weights.size else None, cell)
    peer = f"GUDHI {gudhi.__version__}"
    lines = [f'{path} agrees with {peer}, precision="exact", to a relative {tolerance:g}.']
    faults = []
    for dimension, theirs in enumerate(exact):
        ours = run.load("barcode", part=f"H{dimension}/bars")
        # Near 0, a root would magnify an error that does not shrink with the value.
        if in_radii and scale:
            ours = ours * np.abs(ours)
        elif in_radii:
            theirs = np.sqrt(theirs)
        faults += differences(f"H{dimension}", "GUDHI", ours, theirs, tolerance, scale)
        lines.append(f"H{dimension}: {counted(len(ours), 'bar')}.")
        if len(theirs) != len(ours):
            lines[-1] += (
                f" GUDHI has {len(theirs):,}. The two round differently, and the odd bars are "
                "shorter than the tolerance."
            )
    if faults:
        raise AlphaquiltError(
            "\n".join([f"{path} differs from {peer}'s barcode of the input:", *faults])
            + f"\nIf either file has changed since the run, delete {folder} and run again. "
            "Otherwise please report this."
        )
    return lines


def reference(points: Floats, weights: Floats | None, cell: Floats) -> Reference:
    """The cell has a vector for each direction in which the cloud repeats."""
    dimensions, scale = points.shape[1], 0.0 if weights is None else np.abs(weights).max()
    if len(cell):
        bars = periodic_barcode(points, weights, cell)[: max(dimensions, len(cell) + 1)]
        scale += np.abs(cell).max() ** 2 / len(points) ** (1 / dimensions)
        return Reference(bars, TOLERANCE_IN_A_BOX, scale)
    return Reference(gudhi_barcode(points, weights), TOLERANCE, scale)


def gudhi_barcode(points: Floats, weights: Floats | None = None) -> list[Floats]:
    heaviest_first = np.arange(len(points)) if weights is None else np.argsort(-weights)
    points, firsts = np.unique(points[heaviest_first] + 0.0, axis=0, return_index=True)
    weights = None if weights is None else weights[heaviest_first[firsts]]
    complex = gudhi.AlphaComplex(points=points, weights=weights, precision="exact")
    tree = complex.create_simplex_tree()
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
    dimensions = range(points.shape[1])
    return [np.reshape(tree.persistence_intervals_in_dimension(d), (-1, 2)) for d in dimensions]
