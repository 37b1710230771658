import numpy as np
import pytest

from alphaquilt.numerics.hashing import places


@pytest.mark.parametrize("count", [0, 1, 7, 5000])
@pytest.mark.parametrize("step", [1, 2**15, 2**40 + 1])
def test_places_are_those_of_a_dictionary(count, step):
    rng = np.random.default_rng(count)
    keys = rng.permutation(2 * count)[:count] * step
    wanted = rng.integers(-1, 3 * count + 1, (300, 2)) * step
    place = {key: i for i, key in enumerate(keys.tolist())}
    assert places(keys, wanted).tolist() == [[place.get(k, -1) for k in w] for w in wanted.tolist()]
