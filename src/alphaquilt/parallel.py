"""Work shared among threads. NumPy, the kernels and the compressor all let go of the GIL."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def mapped(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int, ahead: float = math.inf
) -> Generator[Result, None, None]:
    """Like `map`. The threads run at most `ahead` items ahead of the result last taken."""
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Result]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Sliced:
    """A record too large to build at once, of which any thread can make any range of rows.

    Its arrays have `length` rows. The `ragged` ones have any number, and are small when joined.
    """

    length: int
    step: int  # the rows that are best made at a time
    make: Callable[[range], Any]
    ragged: tuple[str, ...]

    def ranges(self, multiple_of: int = 1) -> list[range]:
        """At least one, though it may be empty."""
        step = -(-self.step // multiple_of) * multiple_of
        return [range(i, min(i + step, self.length)) for i in range(0, self.length or 1, step)]
