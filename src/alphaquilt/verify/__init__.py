"""Independent checks of a run. Every import waits until its check runs."""

import importlib.util
from collections.abc import Callable
from pathlib import Path

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.sample import Sample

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


def against_gudhi(sample: Sample) -> None:
    require("gudhi")
    from alphaquilt.verify.whole import check_barcode

    _record(sample.folder / "verify" / "gudhi.txt", lambda: check_barcode(sample))


def against_phat(sample: Sample, zone: int) -> None:
    require("phat")
    from alphaquilt.verify.zone import check_zone

    path = sample.folder / "verify" / "phat" / f"{zone}.txt"
    _record(path, lambda: check_zone(sample.folder, zone))


def _record(path: Path, check: Callable[[], list[str]]) -> None:
    """The file exists only if the latest check passed."""
    path.unlink(missing_ok=True)
    lines = check()
    with whole_file(path) as draft:
        draft.write_text("\n".join(lines) + "\n", "utf-8", errors="backslashreplace")
