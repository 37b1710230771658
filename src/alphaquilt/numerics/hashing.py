"""Finding integers among others by a hash table, several times quicker than a binary search."""

import numpy as np

from alphaquilt.numerics.arrays import Ints, for_kernel
from alphaquilt.numerics.jit import inlined, kernel, leading_zeros


def places(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted integer is among the distinct keys, or -1."""
    found = _places(for_kernel(keys, np.int64), for_kernel(wanted.ravel(), np.int64))
    return found.reshape(wanted.shape)


@inlined
def _slot(slots: Ints, keys: Ints, key: int) -> np.uint64:
    """The slot that holds the key's place, or else the empty one where it belongs.

    Keys that are close are often met together, so they start from slots that are close.
    """
    mask = np.uint64(len(slots) - 1)
    slot = (np.uint64(key) + _mixed(np.uint64(key) & ~mask)) & mask
    while slots[slot] >= 0 and keys[np.uint64(slots[slot])] != key:
        slot = (slot + (_mixed(np.uint64(key)) | np.uint64(1))) & mask
    return slot


@inlined
def _mixed(bits: np.uint64) -> np.uint64:
    return bits * np.uint64(0x9E3779B97F4A7C15) >> np.uint64(32)


@kernel
def _places(keys: Ints, wanted: Ints) -> Ints:
    slots = np.full(4 << (64 - leading_zeros(len(keys))), -1, np.int32)
    found, is_direct = np.empty(len(wanted), np.int64), True
    for place in range(len(keys)):
        slots[_slot(slots, keys, keys[place])] = place
        is_direct &= 0 <= keys[place] < len(slots)
    for i in range(len(wanted)):
        # Where each key is its own slot, no key need be looked at.
        if is_direct and np.uint64(wanted[i]) < len(slots):
            found[i] = slots[np.uint64(wanted[i])]
        else:
            found[i] = slots[_slot(slots, keys, wanted[i])]
    return found
