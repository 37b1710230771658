"""A job's messages."""

import contextlib
import io
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from alphaquilt.errors import AlphaquiltError


def logged(log: Path, work: Callable[[], None]) -> int:
    """Do the work, with its messages both on the terminal and in the log. Returns the status."""
    with contextlib.redirect_stderr(_Tee(sys.stderr, log)):
        try:
            work()
            sys.stdout.flush()
        except (AlphaquiltError, OSError) as error:
            message = str(error)
        except MemoryError:
            message = "Out of memory. Use more zones, or ask for more with --set-resources."
        except Exception:
            message = f"This is a bug in alphaquilt.\n{traceback.format_exc()}"
        else:
            return 0
        sys.stderr.write(f"Error: {message}\n")
        return 1


class _Tee(io.TextIOBase):
    def __init__(self, terminal: TextIO, log: Path) -> None:
        self._terminal = terminal
        self._log = log

    def write(self, text: str) -> int:
        self._terminal.write(text)
        self._terminal.flush()
        # A full disk must not hide the message that says so.
        with contextlib.suppress(OSError), self._log.open("a", errors="replace") as log:
            log.write(text)
        return len(text)
