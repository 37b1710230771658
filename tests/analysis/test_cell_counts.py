import numpy as np
import pytest

import alphaquilt
from alphaquilt.analysis.significance.cell_counts import CellCounts
from alphaquilt.analysis.significance.simulated_holes import holes_among


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_bound_is_never_below_the_count_and_is_near_it(dimensions):
    rng = np.random.default_rng(0)
    points = (rng.random((3000, dimensions)) * 40).round() - 7
    centres, radii = rng.uniform(-15, 40, (300, dimensions)), rng.uniform(0, 12, 300)
    inside = (np.linalg.norm(points - centres[:, None], axis=2) <= radii[:, None]).sum(axis=1)
    bounds = CellCounts(points).at_most(centres, radii)
    assert (bounds >= inside).all() and bounds.sum() < 4 * inside.sum()


def test_sifting_keeps_the_hole_with_the_most_others():
    points = np.random.default_rng(1).random((12_000, 2))
    pool = alphaquilt.persistence(points[:3000])._hole_test(1).varied(others=points[3000:]).pool
    for seed in range(5):
        xy, taken = pool.shuffled(np.random.default_rng(seed))
        radii, corners, shifts = holes_among(xy)
        others = pool.others_in(xy, corners, shifts, radii[:, 1], taken)
        kept = pool.may_hold_most(xy, corners, radii[:, 1], taken)
        assert set(np.flatnonzero(others == others.max())) <= set(kept)
        assert len(kept) < len(others) / 2
