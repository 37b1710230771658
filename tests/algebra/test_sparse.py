"""Sparse matrices over the field of two elements, against dense ones."""

import numpy as np
import pytest

from alphaquilt.algebra.sparse import from_entries, stacked, total


def sparse(table):
    return from_entries(*table.nonzero(), *table.shape)


def dense(matrix):
    table = np.zeros((matrix.height, matrix.width), int)
    np.add.at(table, (matrix.indices, matrix.owners), 1)
    return table.tolist()


@pytest.mark.parametrize("shape", [(0, 0, 0), (3, 0, 4), (1, 1, 1), (40, 30, 20), (90, 2, 50)])
def test_arithmetic(shape):
    rng = np.random.default_rng(0)
    (a, b), c = rng.integers(0, 2, (2, *shape[:2])), rng.integers(0, 2, shape[1:])
    assert dense(sparse(a) @ sparse(c)) == (a @ c % 2).tolist()
    assert dense(total(sparse(a), sparse(b))) == (a ^ b).tolist()
    assert dense(stacked(sparse(a), sparse(b))) == np.vstack([a, b]).tolist()
    assert dense(sparse(a).transposed()) == a.T.tolist()
