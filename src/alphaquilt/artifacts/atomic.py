"""Files that appear whole or not at all."""

import contextlib
import errno
import os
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
def whole_file(path: Path, wait_for_disk: bool = True) -> Iterator[Path]:
    """A temporary path beside the file, which takes its name once it is whole."""
    draft = path.with_name(f".{path.name}.{os.urandom(4).hex()}.part")
    check_guard()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A file has one writer, so any other draft is that of a job that was killed.
        for name in os.listdir(path.parent):  # noqa: PTH208
            if name.startswith(f".{path.name}.") and name.endswith(".part"):
                path.with_name(name).unlink(missing_ok=True)
        yield draft
        if wait_for_disk:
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
