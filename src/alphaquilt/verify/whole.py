"""The barcode against GUDHI's for the same input file."""

from pathlib import Path

import gudhi
import numpy as np

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading import PointSource
from alphaquilt.verify.matching import differences

TOLERANCE = 1e-12


def check_barcode(folder: Path, source: PointSource) -> list[str]:
    """The input is read again, so that a point lost on the way to its zone would show."""
    path = path_of(folder, "barcode")
    in_radii = read_header(path).units == "radius"
    exact = gudhi_barcode(np.concatenate([xy for xy, _ in source.chunks()]))
    peer = f"GUDHI {gudhi.__version__}"
    lines = [f'{path} agrees with {peer}, precision="exact", to a relative {TOLERANCE:g}.']
    faults = []
    for dimension, theirs in enumerate(exact):
        ours = RunFolder(folder).load("barcode", part=f"H{dimension}/bars")
        theirs = np.sqrt(theirs) if in_radii else theirs
        faults += differences(f"H{dimension}", "GUDHI", ours, theirs, TOLERANCE)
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


def gudhi_barcode(xy: Floats) -> list[Floats]:
    points = np.unique(xy + 0.0, axis=0)
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    tree.compute_persistence(homology_coeff_field=2, persistence_dim_max=True)
    return [np.reshape(tree.persistence_intervals_in_dimension(d), (-1, 2)) for d in (0, 1)]
