import numpy as np
import pytest

from alphaquilt.numerics.sorting import float_key, lexical_order


@pytest.mark.parametrize("count", [0, 1, 20, 30, 5000, 200_000])
@pytest.mark.parametrize("largest", [1, 3, 5000, 2**64 - 1])
def test_lexical_order_is_numpys(count, largest):
    rng = np.random.default_rng(count)
    first, second = rng.integers(0, largest, (2, count), np.uint64, endpoint=True)
    first >>= rng.integers(0, 64, count, np.uint64)
    third = rng.integers(0, 3, count)
    order = lexical_order(first, lambda tied: second[tied], third)
    np.testing.assert_array_equal(order, np.lexsort((third, second, first)))


@pytest.mark.parametrize("seed", range(12))
def test_keys_that_differ_only_in_scattered_bits(seed):
    rng = np.random.default_rng(seed)
    bits = np.uint64(1) << rng.choice(64, 2 + seed, replace=False).astype(np.uint64)
    keys = rng.integers(0, 2, (2, 30_000, len(bits)), np.uint64) @ bits
    keys ^= rng.integers(0, 2**63, dtype=np.uint64)
    np.testing.assert_array_equal(lexical_order(*keys), np.lexsort(keys[::-1]))


def test_float_keys_are_in_the_order_of_the_floats():
    keys = float_key(np.array([-np.inf, -2.5, -5e-324, -0.0, 0.0, 5e-324, 1, 1e300])).tolist()
    assert keys == sorted(keys)
    assert len(set(keys)) == 7
    assert keys[3] == keys[4]
