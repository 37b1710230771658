"""The test of a cloud whose files are in a folder."""

from functools import partial
from pathlib import Path

from alphaquilt.analysis.barcode.complexes import WithComplexes
from alphaquilt.analysis.barcode.overview import stored_holes
from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria, answered_by
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.artifacts.derived import Typed
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.pools import read_typed


def hole_test_at(
    folder: Path,
    criteria: HoleCriteria = PLAIN,
    origin: str = "",
    threads: int = 1,
    dimension: int = 1,
) -> HoleTest:
    """With types, `origin` says where they are."""
    filtration = read_header(path_of(folder, "barcode")).units
    typed = partial(_typed, folder, origin) if origin else None
    store = WithComplexes(RunFolder(folder))
    return HoleTest(store, filtration, criteria, typed, threads, dimension)


def stored_hole_test(folder: Path, dimension: int = 1) -> HoleTest:
    """That which holes.h5 or voids.h5 answers, if one is there."""
    holes = stored_holes(folder, dimension) or stored_holes(folder, 3 - dimension)
    origin = holes.contents.origin if holes and holes.contents else ""
    criteria = answered_by(holes) if holes and not holes.falls_back else PLAIN
    return hole_test_at(folder, criteria, origin, 1, dimension)


def _typed(folder: Path, origin: str) -> Typed:
    return read_typed(folder, origin, RunFolder(folder).load("partition", part="crs"))
