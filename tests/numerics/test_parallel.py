import threading

import pytest

from alphaquilt.numerics.parallel import ahead, each, streamed

WAYS = [each, lambda *given: list(streamed(*given))]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("threads", [1, 3])
def test_results_come_in_order_from_as_many_threads_as_asked(way, threads):
    together = threading.Barrier(threads, timeout=60)

    def square(item):
        together.wait()
        return item * item, threading.get_ident()

    squares, workers = zip(*way(square, range(30), threads), strict=True)
    assert squares == tuple(item * item for item in range(30))
    assert len(set(workers)) == threads


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("failing", [0, 1, 29])
def test_a_failure_in_any_thread_reaches_the_caller(way, failing):
    with pytest.raises(ZeroDivisionError):
        way(lambda item: 1 / (item - failing), range(30), 3)


def test_items_made_ahead_keep_their_order_and_their_fault():
    def items():
        yield from range(3)
        raise ValueError("the fourth")

    seen = []
    with pytest.raises(ValueError, match="the fourth"):
        seen.extend(ahead(items()))
    assert seen == [0, 1, 2]
