"""Clouds for the gluing engine, and its comparison with GUDHI."""

import numpy as np

from alphaquilt.engines.gluing.records import DIMENSIONS
from alphaquilt.verify.matching import differences
from alphaquilt.verify.whole import reference


def lattice(*sides):
    return np.indices(sides).reshape(len(sides), -1).T.astype(float)


def sphere(rng, count, dimensions=3):
    points = rng.normal(size=(count, dimensions))
    return points / np.linalg.norm(points, axis=1)[:, None]


def clusters(rng, count, dimensions=3):
    which = rng.integers(0, 5, count)
    spreads = 10 ** rng.uniform(-4, -1, (5, 1))
    return (
        rng.random((5, dimensions))[which] + rng.normal(size=(count, dimensions)) * spreads[which]
    )


def assert_as_gudhi(barcode, points, weights=None, box=None):
    box = np.zeros(points.shape[1]) if box is None else np.array(box, float)
    cell = np.diag(box) if box.ndim == 1 else box
    bars, tolerance, scale = reference(points, weights, cell[cell.any(axis=1)])
    assert len(bars) == barcode.top_dimension + 1
    for k, theirs in enumerate(bars):
        assert not differences(f"H{k}", "GUDHI", barcode.bars(k), theirs, tolerance, scale)


def assert_same_bytes(first, second, dimensions=DIMENSIONS, but=()):
    """All that the first has, but for where the bars were found."""
    for dimension in dimensions:
        for name, array in vars(getattr(first, dimension)).items():
            if name not in ("zone", "joined", *but) and array is not None:
                other = getattr(getattr(second, dimension), name)
                np.testing.assert_array_equal(array, other, f"{dimension}/{name}", strict=True)
                assert array.tobytes() == other.tobytes()
    if getattr(first, "cut_offs", None):
        assert first.cut_offs.bars.tobytes() == second.cut_offs.bars.tobytes()
        assert "shifts" in but or first.cut_offs.keys.tobytes() == second.cut_offs.keys.tobytes()
