"""A crystal's features are the same for every cell and origin."""

import numpy as np
import pytest

import alphaquilt
from alphaquilt.analysis.cohort.cloud_features import feature_row, reach_of, vectors_of

FCC = np.array([[0, 0, 0], [0, 1, 1], [1, 0, 1], [1, 1, 0]]) / 2


def measured(xy, radii, box):
    test = alphaquilt.persistence(xy, radii=radii, box=box, workers=1)._hole_test(1)
    row = feature_row(test)
    assert row.pop("points") == len(xy)
    return row | {"reach": reach_of(test)} | vectors_of(test, 0.7)


def assert_alike(found, expected):
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], value, rtol=1e-7, atol=1e-9, err_msg=name)


def crystal(kind):
    rng = np.random.default_rng(3)
    if kind == "salt":
        return np.vstack([FCC, FCC + np.array([0.5, 0, 0])]), np.repeat([0.3, 0.1], 4), np.eye(3)
    axes = 2 if kind == "planar" else 3
    box = np.eye(axes) + rng.uniform(-0.2, 0.2, (axes, axes))
    radii = rng.choice([0.05, 0.2], 12) if kind == "weighted" else None
    return rng.random((12, axes)) @ box, radii, box


@pytest.mark.parametrize("kind", ["weighted", "bare", "planar", "salt"])
def test_a_supercell_at_another_origin_has_the_same_features(kind):
    xy, radii, box = crystal(kind)
    sides = np.array([2, 3, 2][: len(box)])
    moves = np.indices(sides).reshape(len(box), -1).T @ box + 0.377
    order = np.random.default_rng(0).permutation(len(xy) * len(moves))
    copies = (xy + moves[:, None]).reshape(-1, len(box))[order]
    every = None if radii is None else np.tile(radii, len(moves))[order]
    assert_alike(measured(copies, every, box * sides[:, None]), measured(xy, radii, box))


def test_a_simple_cube_has_one_void_in_each_cell_and_births_below_zero():
    found = measured(np.indices((3, 3, 3)).reshape(3, -1).T / 2, 0.2, [1.5] * 3)
    assert found["density"] == pytest.approx(8) and found["h2_count"] == pytest.approx(8)
    void = np.sqrt(np.array([2, 3]) / 16 - 0.04)
    assert [found["h2_birth_max"], found["h2_death_max"]] == pytest.approx(void)
    radii = found["radii"]
    assert radii[0] == -0.7 and found["reach"] >= 0.2
    assert found["betti_0"] == pytest.approx(8 * (radii >= -0.2))
    assert found["betti_2"] == pytest.approx(8 * ((void[0] <= radii) & (radii < void[1])))


def test_a_defect_keeps_its_supercell():
    sites = np.indices((3, 3, 3)).reshape(3, -1).T.astype(float)
    found = measured(sites[1:], 0.2, [3] * 3)
    assert found["h0_count"] == pytest.approx(26 / 27)
    assert found["lcd"] == pytest.approx(2 * (1 - 0.2))
