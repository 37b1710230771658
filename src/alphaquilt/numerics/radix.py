"""A stable radix sort: by the keys' leading bits, then by further bits among those that tie.

NumPy's vectorised sort is quicker on some processors, and several times slower on others.
"""

import numpy as np

from alphaquilt.numerics.arrays import Flags, Ints
from alphaquilt.numerics.jit import AHEAD, inlined, inner, kernel, leading_zeros, prefetch, signed

_DIGIT_BITS = 11
_SHORT = 16
_ONE = np.uint64(1)


@inlined
def _bit_length(number: int | np.uint64) -> int:
    return 64 - leading_zeros(signed(number))


@inner
def _by_digit(words: Ints, target: Ints, counts: Ints, lowest: int, bits: int) -> None:
    mask, shift = np.uint64((1 << bits) - 1), np.uint64(lowest)
    for digit in range(1 << bits):
        counts[digit] = 0
    for word in words:
        counts[(word >> shift) & mask] += _ONE
    total = np.uint64(0)
    for digit in range(1 << bits):
        counts[digit], total = total, total + counts[digit]
    for word in words:
        digit = (word >> shift) & mask
        prefetch(target, signed(counts[digit]) + AHEAD)
        target[counts[digit]] = word
        counts[digit] += _ONE


@inner
def _by_leading_bits(keys: Ints, items: Ints, starts: Flags, beside: Ints, counts: Ints) -> bool:
    """Sort the items, and mark where those bits change. Returns whether they were the whole key.

    Meanwhile each item carries the bits above its own, so that a pass moves a single word.
    """
    low, high, varying = beside[0], beside[0], np.uint64(0)
    for key in beside:
        low, high, varying = min(low, key), max(high, key), varying | key ^ beside[0]
    if low == high:
        return True
    own, needed, size = _bit_length(len(keys)), _bit_length(high - low), _bit_length(len(items))
    digit = min(size, _DIGIT_BITS)
    # Doubles of few digits, as a lattice has, all end alike.
    telling = needed + 1 - _bit_length(varying & (~varying + _ONE))
    # Few items tie in these. The bits of a double's exponent tell next to nothing.
    enough = size + 4 + max(needed - 52, 0)
    bits = min(telling, digit * (2 if enough <= 2 * digit or size < _DIGIT_BITS else 3), 64 - own)
    passes = (bits + digit - 1) // digit
    digit = (bits + passes - 1) // passes
    words, other = items, beside
    for i in range(len(items)):
        words[i] |= (beside[i] - low) >> np.uint64(needed - bits) << np.uint64(own)
    for done in range(passes):
        _by_digit(words, other, counts, own + done * digit, digit)
        words, other = other, words
    mask = (_ONE << np.uint64(own)) - _ONE
    for i in range(1, len(items)):
        starts[i] = words[i] ^ words[i - 1] > mask
    for i in range(len(items)):
        items[i] = words[i] & mask
    if bits < telling:
        # An item that ties with none reads key 0, which costs no cache miss and no branch.
        for i in range(len(items) - 1):
            beside[i] = keys[items[i] * np.uint64(not (starts[i] & starts[i + 1]))]
        beside[-1] = keys[items[-1]]
    return bits == telling


@inlined
def _by_insertion(items: Ints, starts: Flags, beside: Ints, start: int, stop: int) -> None:
    for i in range(start + 1, stop):
        key, item, place = beside[i], items[i], i
        while place > start and beside[place - 1] > key:
            beside[place], items[place] = beside[place - 1], items[place - 1]
            place -= 1
        beside[place], items[place] = key, item
    for i in range(start + 1, stop):
        starts[i] = beside[i] != beside[i - 1]


@inner
def _sort(keys: Ints, items: Ints, starts: Flags, beside: Ints, counts: Ints) -> None:
    """In each run that is still to be sorted, `beside` holds the items' keys."""
    start = 0
    while start < len(items) - 1:
        stop = start + 1
        while stop < len(items) and not starts[np.uint64(stop)]:
            stop += 1
        if stop - start > _SHORT:
            run = slice(start, stop)
            if not _by_leading_bits(keys, items[run], starts[run], beside[run], counts):
                continue
        elif stop - start > 1:
            _by_insertion(items, starts, beside, start, stop)
        start = stop


@kernel
def sort_runs(keys: Ints, items: Ints, starts_run: Flags) -> None:
    """Order ascending items by their keys within each run, and start runs where keys change.

    The integers are unsigned.
    """
    beside = np.empty(len(items), np.uint64)
    for i in range(len(items)):
        beside[i] = keys[items[i]]
    _sort(keys, items, starts_run, beside, np.empty(1 << _DIGIT_BITS, np.uint64))
