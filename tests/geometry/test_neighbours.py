import numpy as np
import pytest
from clouds import circle, clustered, lattice, uniform
from scipy.spatial.distance import cdist

from alphaquilt.geometry.neighbours import tree_of

CLOUDS = {
    "none": np.empty((0, 2)),
    "few": uniform(4),
    "uniform": uniform(700),
    "clustered": clustered(500),
    "lattice": lattice(20) / 16,
    "ring": circle(300),
    "repeats": uniform(3).repeat(60, axis=0),
    "space": np.random.default_rng(0).random((600, 3)),
}


@pytest.mark.parametrize("points", CLOUDS.values(), ids=CLOUDS)
def test_the_tree_agrees_with_all_pairs(points):
    tree, squares = tree_of(points), cdist(points, points, "sqeuclidean")
    padded = np.pad(squares, ((0, 0), (0, 6)), constant_values=np.inf)
    assert np.array_equal(tree.to_neighbour(5), np.sort(padded)[:, 5])
    assert np.array_equal(tree.has_earlier(1 / 256), np.tril(squares < 1 / 256, -1).any(axis=1))

    reaches = np.resize([0, 1 / 256, 0.1, 9], len(points))
    is_inside = squares < reaches[:, None]
    assert np.array_equal(tree.count_inside(points, reaches), is_inside.sum(axis=1))
    assert sorted(zip(*tree.inside(points, reaches), strict=True)) == [
        *map(tuple, np.argwhere(is_inside))
    ]
