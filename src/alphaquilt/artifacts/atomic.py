"""Files that appear whole or not at all."""

import contextlib
import errno
import glob
import os
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

from alphaquilt.errors import AlphaquiltError

_guard: Callable[[], None] | None = None


def guard(check: Callable[[], None] | None) -> None:
    """From now on, this process calls `check` before it replaces or deletes a file.

    The check stops that by raising, as when the job is left over from an earlier run.
    """
    global _guard
    _guard = check


def check_guard() -> None:
    if _guard:
        _guard()


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A temporary path beside the file, which takes its name once it is safely on disk."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    check_guard()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A file has one writer, so any other draft is that of a job that was killed.
        for stale in path.parent.glob(f".{glob.escape(path.name)}.*.part"):
            stale.unlink(missing_ok=True)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        check_guard()
        draft.replace(path)
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def unwritable(path: Path, error: OSError) -> AlphaquiltError:
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        cause, remedy = "the disk is full", "Free some space"
    else:
        cause, remedy = (os.strerror(error.errno) if error.errno else str(error)), "Mend that"
    return AlphaquiltError(
        f"{path} could not be written: {cause}. {remedy}, then run the same command again; "
        "finished files are kept."
    )
