"""Temporary files through which the jobs that share a stage hand on their work.

A part holds raw arrays, and then a pickled note that tells where they lie. It is read only by the
run that wrote it, once its job has ended well, so it needs neither a draft nor a format.
"""

import pickle
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.artifacts.atomic import check_guard
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.spool import Fetch, SharedSpool, Spool

_SIZE_BYTES = 8


def write_part(path: Path, run: str, work: Callable[[Spool], Any]) -> None:
    """The work may put arrays down, and its result is the note."""
    check_guard()
    path.parent.mkdir(parents=True, exist_ok=True)
    # An earlier attempt that is somehow still alive keeps the old file to itself.
    path.unlink(missing_ok=True)
    with closing(SharedSpool(path)) as spool:
        note = pickle.dumps(work(spool))
        spool.put(np.frombuffer(note + len(note).to_bytes(_SIZE_BYTES) + run.encode(), np.uint8))


def read_note(path: Path, run: str) -> Any:
    with path.open("rb") as file:
        end = file.seek(max(path.stat().st_size - _SIZE_BYTES - len(run), 0))
        size = int.from_bytes(file.read(_SIZE_BYTES))
        if file.read() != run.encode():
            raise AlphaquiltError(
                f"{path} is cut short, or is left from another run. Run the same command again."
            )
        file.seek(end - size)
        return pickle.loads(file.read(size))


def put_object(value: Any, spool: Spool) -> Callable[[], Any]:
    """For what is too large for a note. The result can be pickled, and gives the value back."""
    data = np.frombuffer(pickle.dumps(value, pickle.HIGHEST_PROTOCOL), np.uint8)
    return partial(_fetch_object, spool.put(data), len(data))


def _fetch_object(fetch: Fetch, size: int) -> Any:
    return pickle.loads(fetch(0, size).data)
