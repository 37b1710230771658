"""The wording that all readers share."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from alphaquilt.errors import AlphaquiltError


def fault(name: object, message: str, line: int | None = None) -> AlphaquiltError:
    """An error about the input called `name`, at a line where it has one."""
    place = "" if line is None else f", line {line}"
    return AlphaquiltError(f"{name}{place}: {message}")


def no_points(name: object) -> AlphaquiltError:
    return fault(name, "there are no points in it. Give at least one row of x and y.")


def damaged(name: object, kind: str, cause: object) -> AlphaquiltError:
    return fault(name, f"the {kind} is cut short or damaged ({cause}). Copy or export it again.")


def library(module: str, extra: str, purpose: str) -> Any:
    """An optional library, which the package's `extra` installs."""
    try:
        return import_module(module)
    except ImportError as error:
        raise AlphaquiltError(
            f"{purpose} needs the library {module} ({error}). Install alphaquilt with the extra "
            f"[{extra}], or with [formats] for every format."
        ) from None


def excerpt(text: str, length: int = 60) -> str:
    """Text from a file, quoted, short and free of control characters."""
    return repr(text if len(text) <= length else text[:length] + "...")


def listing(items: Sequence[str], most: int = 40) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
