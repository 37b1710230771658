"""The wording that all readers share."""

from collections.abc import Collection, Mapping, Sequence
from importlib import import_module
from typing import Any

from alphaquilt.errors import AlphaquiltError


class Doubt(AlphaquiltError):
    """The file does not say which cloud is meant. Each of the `choices` of settings would."""

    choices: Sequence[Mapping[str, str]] = ()


class NoPoints(AlphaquiltError):
    """The input is sound, but has no row, or none that meets `where`."""


def in_doubt(name: object, message: str, choices: Sequence[Mapping[str, str]]) -> Doubt:
    error = Doubt(f"{name}: {message}")
    error.choices = choices
    return error


def fault(name: object, message: str, line: int | None = None) -> AlphaquiltError:
    """An error about the input called `name`, at a line where it has one."""
    place = "" if line is None else f", line {line}"
    return AlphaquiltError(f"{name}{place}: {message}")


def no_points(name: object) -> AlphaquiltError:
    return NoPoints(f"{name}: there are no points in it. Give at least one row of x and y.")


def damaged(name: object, kind: str, cause: object) -> AlphaquiltError:
    # A library's message may quote the file's bytes.
    cause = "".join(c if c.isprintable() else " " for c in str(cause)[:300])
    return fault(name, f"the {kind} is cut short or damaged ({cause}). Copy or export it again.")


def chosen(
    name: object, kind: str, dataset: str | None, every: Collection[str], likely: Collection[str]
) -> str:
    """The one of a file's sheets, layers or the like that `dataset` names, or that is `likely`."""
    found = [key for key in every if key == dataset] if dataset else list(likely)
    if len(found) == 1:
        return found[0]
    if not likely:
        raise no_points(name)
    problem = f"there is no {kind} {excerpt(dataset)}" if dataset else f"it has several {kind}s"
    keys = listing([excerpt(key) for key in (every if dataset else likely)])
    raise fault(name, f"{problem}. Set dataset to one of {keys}.")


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
