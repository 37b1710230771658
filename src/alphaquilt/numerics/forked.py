"""Work shared among copies of this process, for what holds the GIL, as opening HDF5 files does.

The standard pools would not do: with one or the other, a process that is killed leaves the rest
waiting for ever. Here each has its own pipe, whose closing ends whoever is on the other side.
"""

import contextlib
import multiprocessing
import sys
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import Connection
from typing import TypeVar

from alphaquilt.errors import AlphaquiltError

Item = TypeVar("Item")
Result = TypeVar("Result")


def _lengthen(pipe: Connection) -> None:
    """At its usual length, whoever sends waits each time that the other is held up."""
    import fcntl

    with contextlib.suppress(OSError):
        fcntl.fcntl(pipe.fileno(), fcntl.F_SETPIPE_SZ, 2**20)


def forked(
    function: Callable[[Item], Result], items: Sequence[Item], processes: int
) -> Generator[Result, None, None]:
    """Like `map`. The caller takes its share, and the others run only a pipe's length ahead."""

    def work(share: int, pipe: Connection) -> None:
        for reader in readers:
            reader.close()
        with contextlib.suppress(BrokenPipeError, KeyboardInterrupt):
            for item in items[share::processes]:
                pipe.send(function(item))

    if sys.platform != "linux":
        processes = 1
    readers: list[Connection] = []
    with contextlib.ExitStack() as stack:
        for share in range(1, processes):
            reader, writer = multiprocessing.Pipe(duplex=False)
            readers.append(reader)
            _lengthen(reader)
            helper = multiprocessing.get_context("fork").Process(target=work, args=(share, writer))
            with writer:
                helper.start()
            stack.callback(helper.join)
            stack.enter_context(reader)
        for place, item in enumerate(items):
            share = place % processes
            try:
                yield readers[share - 1].recv() if share else function(item)
            except EOFError:
                raise AlphaquiltError(
                    "A process of this job ended early, perhaps for want of memory. Run the same "
                    "command again with fewer cores."
                ) from None
