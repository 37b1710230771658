"""The short ways of small clouds give what the long ways give."""

import numpy as np
import pytest

import alphaquilt
from alphaquilt.engines.gluing import pipeline as gluing
from alphaquilt.engines.spectral import pipeline as spectral

RANDOM = np.random.default_rng(0).random((300, 3))
LATTICE = np.indices((7, 6, 2)).reshape(3, -1).T * 0.1


@pytest.mark.parametrize("filtration", ["squared_radius", "radius"])
@pytest.mark.parametrize(
    "cloud",
    [
        {"points": RANDOM[:, :2]},
        {"points": LATTICE[:, :2]},
        {"points": LATTICE[:, [0, 0]]},
        {"points": [[1, 2]]},
        {"points": RANDOM, "zones": "3x2x2", "radii": RANDOM[:, 0] / 9},
        {"points": LATTICE, "box": (0.7, 0.6, 0.2)},
    ],
)
def test_bars_held_whole_are_those_merged_in_steps(cloud, filtration, monkeypatch):
    whole = alphaquilt.persistence(filtration=filtration, **cloud)
    monkeypatch.setattr(spectral, "_FEW", 0)
    monkeypatch.setattr(gluing, "_FEW", 0)
    merged = alphaquilt.persistence(filtration=filtration, **cloud)
    for dimension in ("H0", "H1", "H2", "H3")[: len(cloud["points"][0]) * 2 - 2]:
        for name, array in vars(getattr(merged, dimension)).items():
            found = getattr(getattr(whole, dimension), name)
            np.testing.assert_array_equal(found, array, f"{dimension}/{name}", strict=True)
