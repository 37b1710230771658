"""Stable sorting by several keys, at the speed of NumPy's vectorised sort of plain integers."""

from collections.abc import Callable

import numpy as np

from alphaquilt.arrays import Flags, Floats, Ints

Key = Ints | Callable[[Ints], Ints]


def float_key(values: Floats) -> Ints:
    """Unsigned integers in the same order as the values. The two zeros are equal."""
    bits = (values + 0.0).view(np.int64)
    bits ^= (bits >> 63) | np.int64(-(2**63))
    return bits.view(np.uint64)


def lexical_order(first: Ints, *others: Key) -> Ints:
    """The stable order by the first key, then the next, and so on. Keys are not negative.

    A later key may be a function of item numbers, and is then only asked about items that tie.
    Each round packs (run of ties, next bits of the key, position) into one word and sorts those.
    """
    order: Ints = np.arange(len(first))
    if len(first) < 2:
        return order
    places: Ints | None = None  # where in `order` the items that still tie are; None is all
    runs: Ints = np.zeros(1, np.uint64)
    items = order
    for key in (first, *others):
        values = first if key is first else key(items) if callable(key) else key[items]
        values = values.astype(np.uint64, copy=False)
        values = values - values.min()
        bits = int(values.max()).bit_length()
        while bits and not _constant_in_runs(values, runs):
            moves, words, bits = _sort_by_leading_bits(values, bits, runs)
            items = moves if items is order and places is None else items[moves]
            if places is None:
                order = items
            else:
                order[places] = items
            tied, runs = _ties(words)
            if not len(tied):
                return order
            places = tied if places is None else places[tied]
            items, values = items[tied], values[moves[tied]] & np.uint64((1 << bits) - 1)
    return order


def _constant_in_runs(values: Ints, runs: Ints) -> bool:
    return len(runs) > 1 and not ((values[1:] != values[:-1]) & (runs[1:] == runs[:-1])).any()


def _sort_by_leading_bits(values: Ints, bits: int, runs: Ints) -> tuple[Ints, Ints, int]:
    """The order, the sorted words, and how many low bits of the values found no room in them."""
    index_bits = (len(values) - 1).bit_length()
    taken = min(bits, 64 - index_bits - int(runs[-1]).bit_length())
    words = values >> np.uint64(bits - taken)
    if runs[-1]:
        words |= runs << np.uint64(taken)
    words <<= np.uint64(index_bits)
    moves = np.arange(len(values), dtype=np.uint64)
    words |= moves
    words.sort()
    np.bitwise_and(words, np.uint64((1 << index_bits) - 1), out=moves)
    words >>= np.uint64(index_bits)
    return moves.view(np.int64), words, bits - taken


def _ties(words: Ints) -> tuple[Ints, Ints]:
    """The places of sorted words that equal a neighbour, and a number for each one's run."""
    repeats = np.zeros(len(words) + 1, np.bool_)
    np.equal(words[1:], words[:-1], out=repeats[1:-1])
    tied = np.flatnonzero(repeats[1:] | repeats[:-1])
    return tied, np.cumsum(~repeats[tied], dtype=np.uint64) - np.uint64(1)


def run_starts(*keys: Ints | Floats) -> Flags:
    """Which items differ from the one before in some key."""
    starts = np.ones(len(keys[0]), np.bool_)
    starts[1:] = keys[0][1:] != keys[0][:-1]
    for key in keys[1:]:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def distinct(values: Ints) -> Ints:
    """The values sorted, each once."""
    values = np.sort(values, axis=None)
    return values[run_starts(values)]


def inverse(order: Ints) -> Ints:
    """Each item's place in the order."""
    places = np.empty(len(order), np.int64)
    places[order] = np.arange(len(order))
    return places
