"""Reducing part of a matrix first changes none of the pairs of a plain reduction."""

import itertools

import numpy as np
import pytest

from alphaquilt.engines.gluing.algebra.reduction import Columns, reduce
from alphaquilt.engines.gluing.algebra.roles import NONE
from alphaquilt.numerics.arrays import offsets

HEIGHT = 400


def plain_pairs(columns):
    """The pivot of each column that keeps one. They are sets of rows, by their places."""
    by_pivot, pairs = {}, {}
    for place, column in sorted(columns.items()):
        while column and max(column) in by_pivot:
            column = column ^ by_pivot[max(column)]
        if column:
            by_pivot[max(column)], pairs[place] = column, max(column)
    return pairs


def odd(rows):
    return set(np.flatnonzero(np.bincount(rows, minlength=1) % 2).tolist())


def in_two_goes(own, others, is_open):
    """The pairs that one zone settles, the columns that it leaves, and all pairs in the end."""
    places, lists = list(own), list(own.values())
    rows, cells = np.concatenate(lists).astype(np.int32), np.arange(len(own))
    columns = Columns(offsets(list(map(len, lists))), rows, cells)
    pivots, left, rest = reduce(columns, cells, np.zeros(HEIGHT, bool), is_open)
    settled = {places[j]: pivots[j] for j in np.flatnonzero(pivots != NONE)}
    spans = itertools.pairwise(rest.indptr)
    kept = {places[j]: odd(rest.indices[a:b]) for j, (a, b) in zip(left, spans, strict=True)}
    return settled, kept, settled | plain_pairs(kept | others)


# Long columns give substitutes that are too long to use, and many give long runs of additions.
@pytest.mark.parametrize("length", [3, 8, 40])
@pytest.mark.parametrize("count", [200, 900])
@pytest.mark.parametrize("open_share", [0, 0.02, 0.3, 1])
@pytest.mark.parametrize("seed", range(3))
def test_the_pairs_are_those_of_the_whole_matrix(seed, open_share, count, length):
    rng = np.random.default_rng([seed, count, length])
    is_open = rng.random(HEIGHT) < open_share
    own, others = {}, {}
    for place in range(count):
        height = 1 + (place + 1) * (HEIGHT - 1) // count
        if len(shared := np.flatnonzero(is_open[:height])) and rng.random() < 0.1:
            others[place] = odd(rng.choice(shared, 3))
        else:
            own[place] = rng.integers(height, size=length)
    expected = plain_pairs({place: odd(rows) for place, rows in own.items()} | others)
    settled, kept, found = in_two_goes(own, others, is_open)
    assert found == expected
    assert not is_open[list(settled.values())].any()
    assert open_share or not kept
