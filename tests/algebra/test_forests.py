import numpy as np
import pytest
from scipy.cluster.hierarchy import DisjointSet

from alphaquilt.algebra.forests import rooted, shallow


@pytest.mark.parametrize("seed", range(4))
def test_shallow_ends_join_the_same_components_in_the_same_order(seed):
    count = 500
    kept = np.random.default_rng(seed).permutation(count - 1)[: count - 1 - seed]
    path = np.column_stack([kept, kept + 1])
    ends = shallow(count, path)
    components = DisjointSet(range(count))
    for true, other in zip(path, ends, strict=True):
        assert {components[end] for end in true} == {components[end] for end in other}
        components.merge(*true)
    assert rooted(count, ends).depth.max() <= 2 * np.log2(count) < rooted(count, path).depth.max()
