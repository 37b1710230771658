"""Stable sorting by several keys, and what follows from a sorted array."""

from collections.abc import Callable

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints, for_kernel

Key = Ints | Callable[[Ints], Ints]


def float_key(values: Floats) -> Ints:
    """Unsigned integers in the same order as the values, perhaps a view. The zeros are equal."""
    if values.view(np.int64).min(initial=0) == 0:
        return values.view(np.uint64)
    bits = (values + 0.0).view(np.int64)
    bits ^= (bits >> 63) | np.int64(-(2**63))
    return bits.view(np.uint64)


def lexical_order(first: Ints, *others: Key, among: Ints | None = None) -> Ints:
    """The stable order by the first key, then the next, and so on. Keys are not negative.

    A later key may be a function of item numbers, so that it is not computed where few tie.
    If only some items are to be ordered, `among` lists them, ascending, and is used up.
    """
    order = np.arange(len(first)) if among is None else among
    if len(order) < 2:
        return order
    starts = np.zeros(len(order), np.bool_)
    starts[0] = True
    _sort_within_runs(first, order, starts)
    places: Ints | slice = slice(None)
    for key in others:
        if starts.all():
            break
        is_tied = ~starts
        is_tied[:-1] |= is_tied[1:]
        # An item that is alone in its run may stay in, and costs less than sifting out a few.
        if np.count_nonzero(is_tied) < 0.75 * len(is_tied):
            tied = np.flatnonzero(is_tied)
            places, starts = tied if isinstance(places, slice) else places[tied], starts[tied]
        items = order[places]
        keys = key(items) if callable(key) else key[items]
        within = np.arange(len(items))
        _sort_within_runs(keys, within, starts)
        order[places] = items[within]
    return order


def _sort_within_runs(keys: Ints, items: Ints, starts: Flags) -> None:
    """`starts` gains the places where the sorted keys change."""
    # Imported here, so that reading a result does not load Numba.
    from alphaquilt.numerics.radix import sort_runs

    if keys.dtype == np.int64:
        keys = keys.view(np.uint64)
    sort_runs(for_kernel(keys, np.uint64), items.view(np.uint64), starts)


def run_starts(*keys: Ints | Floats) -> Flags:
    """Which items differ from the one before in some key."""
    starts = np.ones(len(keys[0]), np.bool_)
    starts[1:] = keys[0][1:] != keys[0][:-1]
    for key in keys[1:]:
        starts[1:] |= key[1:] != key[:-1]
    return starts


def distinct(values: Ints) -> Ints:
    """The values, which are not negative, sorted and each once."""
    largest = int(values.max(initial=0))
    if largest < 256 * values.size:
        is_present = np.zeros(largest + 1, np.bool_)
        is_present[values] = True
        return is_present.nonzero()[0].astype(values.dtype, copy=False)
    values = values.ravel()[lexical_order(values.ravel())]
    return values[run_starts(values)]


def inverse(order: Ints) -> Ints:
    """Each item's place in the order."""
    places = np.empty(len(order), np.int64)
    places[order] = np.arange(len(order))
    return places
