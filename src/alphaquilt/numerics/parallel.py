"""Work shared among threads. NumPy, the kernels and the compressor all let go of the GIL."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

Item = TypeVar("Item")
Result = TypeVar("Result")
Arrays = dict[str, NDArray[Any]]


class Share(NamedTuple):
    """One of several equal parts of some work."""

    part: int
    parts: int

    def of(self, length: int, multiple_of: int = 1) -> range:
        """Its items, which may be none. They start at a multiple of the given number."""
        units = -(-length // multiple_of)
        start, stop = (units * i // self.parts * multiple_of for i in (self.part, self.part + 1))
        return range(start, min(stop, length))


WHOLE = Share(0, 1)


def each(function: Callable[[Item], Result], items: Sequence[Item], threads: int) -> list[Result]:
    """The function's results in order. The caller is one of the threads, as its memory is warm."""
    if threads == 1 or len(items) == 1:
        return list(map(function, items))
    results: list[Any] = [None] * len(items)
    pending = deque(enumerate(items))

    def work() -> None:
        try:
            while (task := _taken(pending)) is not None:
                results[task[0]] = function(task[1])
        finally:
            pending.clear()

    with ThreadPoolExecutor(threads) as pool:
        helpers = [pool.submit(work) for _ in range(min(threads, len(items)) - 1)]
        work()
    for helper in helpers:
        helper.result()
    return results


def _taken(pending: deque[Item]) -> Item | None:
    try:
        return pending.popleft()
    except IndexError:
        return None


def streamed(
    function: Callable[[Item], Result], items: Iterable[Item], threads: int
) -> Generator[Result, None, None]:
    """Like `map`. The threads run only a little ahead, so that few results are held at once."""
    if threads == 1:
        yield from map(function, items)
        return
    pool = ThreadPoolExecutor(threads)
    waiting: deque[Future[Result]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def ahead(items: Iterator[Item]) -> Iterator[Item]:
    """The same items, none of them None. Another thread makes each while the one before is used."""
    with ThreadPoolExecutor(1) as pool:
        item = next(items, None)
        while item is not None:
            coming = pool.submit(lambda: next(items, None))
            yield item
            item = coming.result()


@dataclass(frozen=True)
class Sliced:
    """A record too large to build at once, of which any thread can make any range of rows.

    Its `even` arrays have `length` rows, and `fill` is given room for a range of them. It returns
    the other arrays, which have any number of rows and are small when joined.
    """

    record_type: type
    even: Arrays  # with no rows
    length: int
    step: int  # the rows that are best made at a time
    fill: Callable[[range, Arrays], Arrays]
    threads: int

    def room(self, rows: int) -> Arrays:
        return {name: np.empty((rows, *a.shape[1:]), a.dtype) for name, a in self.even.items()}

    def make(self, rows: range) -> Arrays:
        arrays = self.room(len(rows))
        return arrays | self.fill(rows, arrays)

    def ranges(self, multiple_of: int = 1, share: Share = WHOLE) -> list[range]:
        """At least one, though it may be empty."""
        step, rows = -(-self.step // multiple_of) * multiple_of, share.of(self.length, multiple_of)
        return [rows[i : i + step] for i in range(0, len(rows) or 1, step)]
