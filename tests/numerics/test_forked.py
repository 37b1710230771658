import multiprocessing
import os

import pytest

from alphaquilt import AlphaquiltError
from alphaquilt.numerics.forked import forked


def test_results_come_in_order_from_all_the_processes():
    squares, ids = zip(*forked(lambda n: (n * n, os.getpid()), range(10), 3), strict=True)
    assert list(squares) == [n * n for n in range(10)]
    assert len(set(ids)) == 3


def test_a_process_that_dies_is_an_error():
    with pytest.raises(AlphaquiltError, match="ended early"):
        list(forked(lambda n: os._exit(1) if n == 3 else n, range(10), 2))


def test_the_others_end_when_the_caller_stops():
    results = forked(lambda n: bytes(2**20), range(1000), 3)
    next(results)
    results.close()
    assert not multiprocessing.active_children()
