"""A stable radix sort, most significant digit first.

NumPy's vectorised sort is quicker on some processors, and several times slower on others.
"""

import numpy as np

from alphaquilt.arrays import Flags, Ints
from alphaquilt.jit import inner, kernel, leading_zeros, signed

_DIGIT_BITS = 12
_SHORT = 24
_ONE = np.uint64(1)


@inner
def _distribute(keys: Ints, items: Ints, spare: Ints, ends: Ints) -> int:
    """Order by the first digit in which the keys differ. Returns how many buckets need more."""
    low = high = keys[0]
    for key in keys:
        low, high = min(low, key), max(high, key)
    if low == high:
        return 0
    bits = min(_DIGIT_BITS, 65 - leading_zeros(len(keys)))
    shift = np.uint64(max(0, 64 - leading_zeros(signed(high - low)) - bits))
    buckets = signed((high - low) >> shift) + 1
    for bucket in range(buckets + 1):
        ends[bucket] = 0
    for key in keys:
        ends[((key - low) >> shift) + _ONE] += 1
    for bucket in range(buckets):
        ends[bucket + 1] += ends[bucket]
    for i in range(len(keys)):
        digit = (keys[i] - low) >> shift
        place = np.uint64(ends[digit])
        spare[place, 0], spare[place, 1] = keys[i], items[i]
        ends[digit] += 1
    for i in range(len(keys)):
        keys[i], items[i] = spare[i, 0], spare[i, 1]
    return buckets if shift else 0


@inner
def _insertion_sort(keys: Ints, items: Ints) -> None:
    for i in range(1, len(keys)):
        key, item, place = keys[i], items[i], np.uint64(i)
        while place and keys[place - _ONE] > key:
            keys[place], items[place] = keys[place - _ONE], items[place - _ONE]
            place -= _ONE
        keys[place], items[place] = key, item


@inner
def _sort(keys: Ints, items: Ints, spare: Ints, ends: Ints, pending: Ints) -> None:
    """Split buckets until all are short, then finish them in one pass."""
    pending[0, 0], pending[0, 1] = 0, len(keys)
    depth = int(len(keys) > _SHORT)
    while depth:
        depth -= 1
        start, stop = pending[depth, 0], pending[depth, 1]
        begin = 0
        for bucket in range(_distribute(keys[start:stop], items[start:stop], spare, ends)):
            if ends[bucket] - begin > _SHORT:
                pending[depth, 0], pending[depth, 1] = start + begin, start + ends[bucket]
                depth += 1
            begin = ends[bucket]
    _insertion_sort(keys, items)


@kernel
def sort_runs(keys: Ints, items: Ints, starts_run: Flags) -> None:
    """Sort keys and items within each run, in place, and start a run wherever the key changes."""
    n = len(keys)
    spare, pending = np.empty((n, 2), np.uint64), np.empty((n // _SHORT + 1, 2), np.int64)
    ends = np.empty((1 << _DIGIT_BITS) + 1, np.int64)
    start = 0
    for stop in range(1, n + 1):
        if stop == n or starts_run[stop]:
            _sort(keys[start:stop], items[start:stop], spare, ends, pending)
            start = stop
    for i in range(1, n):
        starts_run[i] |= keys[i] != keys[i - 1]
