"""Files that appear whole or not at all."""

import contextlib
import errno
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from alphaquilt.errors import AlphaquiltError

_DRAFT = re.compile(r"\.(.*)\.[0-9a-f]{8}\.part", re.S)
_guard: Callable[[], None] | None = None
_is_hurried = False
_witnesses: list[Callable[[Path, Path], None]] = []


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
def before_replacing(witness: Callable[[Path, Path], None]) -> Iterator[None]:
    """Meanwhile it is shown each path and its whole draft, in place of any earlier witness."""
    _witnesses.append(witness)
    try:
        yield
    finally:
        _witnesses.pop()


@contextlib.contextmanager
def hurried() -> Iterator[None]:
    """Meanwhile no file waits for the disk, which would take longer than a small cloud does.

    One that a power cut tears then fails the checksum in its receipt, as an HDF5 file its own.
    """
    global _is_hurried
    _is_hurried = True
    try:
        yield
    finally:
        _is_hurried = False


def remove_drafts(folder: Path, name: str | None = None) -> None:
    """Those of one file, or of all."""
    for draft in os.listdir(folder):  # noqa: PTH208
        match = draft.endswith(".part") and _DRAFT.fullmatch(draft)
        if match and name in (None, match[1]):
            (folder / draft).unlink(missing_ok=True)


@contextlib.contextmanager
def whole_file(path: Path, wait_for_disk: bool = True) -> Iterator[Path]:
    """A temporary path beside the file, which takes its name once it is whole."""
    folder, name = path.parent, path.name
    draft, is_left = path.with_name(f".{name}.{os.urandom(4).hex()}.part"), True
    check_guard()
    try:
        try:
            # A file has one writer, so any other draft is that of a job that was killed.
            remove_drafts(folder, name)
        except (FileNotFoundError, NotADirectoryError):
            folder.mkdir(parents=True, exist_ok=True)
        yield draft
        if wait_for_disk and not _is_hurried:
            with draft.open("r+b") as written:
                os.fsync(written.fileno())
        check_guard()
        for witness in _witnesses[-1:]:
            witness(path, draft)
        os.replace(draft, path)  # noqa: PTH105
        is_left = False
    except OSError as error:
        raise unwritable(path, error) from error
    finally:
        if is_left:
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
