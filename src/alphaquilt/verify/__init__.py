"""Independent checks of a run. Every import waits until its check runs."""

import importlib.util
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.errors import AlphaquiltError

if TYPE_CHECKING:
    from alphaquilt.reading import PointSource

_REMEDIES = {
    "gudhi": "Run `pip install gudhi`.",
    "phat": (
        "Run `make phat` in a clone of alphaquilt. Elsewhere, run `pip install setuptools wheel "
        "pybind11` and then `pip install --no-build-isolation --use-deprecated=legacy-resolver "
        "phat`. Either needs a C++ compiler."
    ),
}


def require(name: str) -> None:
    if importlib.util.find_spec(name) is None:
        raise AlphaquiltError(f"{name.upper()} is not installed. {_REMEDIES[name]}")


def against_gudhi(folder: Path, source: Callable[[], "PointSource"]) -> None:
    require("gudhi")
    from alphaquilt.verify.whole import check_barcode

    _record(folder / "verify" / "gudhi.txt", lambda: check_barcode(folder, source()))


def against_phat(folder: Path, zone: int) -> None:
    require("phat")
    from alphaquilt.verify.zone import check_zone

    path = folder / "verify" / "phat" / f"{zone}.txt"
    _record(path, lambda: check_zone(folder, zone))


def _record(path: Path, check: Callable[[], list[str]]) -> None:
    """The file exists only if the latest check passed."""
    from alphaquilt.artifacts.authorship import remove_ours, signing

    remove_ours(path)
    lines = check()
    with signing({}), whole_file(path) as draft:
        draft.write_text("\n".join(lines) + "\n", "utf-8", errors="backslashreplace")
