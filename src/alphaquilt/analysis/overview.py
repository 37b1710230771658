"""The few facts about a run that every summary of it starts from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.blocks import longest
from alphaquilt.artifacts.derived import Cycles, Holes
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import Header, read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Ints
from alphaquilt.stages.records import Partition


class Hole(NamedTuple):
    bar: int
    birth: float
    death: float
    zones: list[int]


@dataclass(frozen=True)
class Overview:
    header: Header  # of barcode.h5
    partition: Partition
    distinct_points: int
    duplicates: int
    bar_counts: tuple[int, int]
    collapsed: bool

    @property
    def warnings(self) -> list[str]:
        lost = self.distinct_points - self.bar_counts[0]
        if lost <= 0:
            return []
        return [
            f"H0 has {counted(lost, 'bar')} fewer than there are distinct points. Some points are "
            "so close that their squared distance rounds to 0. Scale the coordinates up to tell "
            "them apart."
        ]


def overview(folder: Path) -> Overview:
    run = RunFolder(folder)
    with run.view("barcode") as barcode:
        return Overview(
            read_header(path_of(folder, "barcode")),
            run.load("partition"),
            barcode.distinct_points,
            barcode.duplicates,
            (len(barcode.H0.bars), len(barcode.H1.bars)),
            barcode.collapsed,
        )


def holes(barcode: Any, places: Ints) -> list[Hole]:
    found = zip(places.tolist(), barcode.H1.bars[places].tolist(), strict=True)
    return [Hole(bar, birth, death, barcode.zones(1, bar)) for bar, (birth, death) in found]


def longest_holes(folder: Path, count: int) -> list[Hole]:
    """cycles.h5 already names the longest, which spares a pass over the whole barcode."""
    try:
        cycles = stored_cycles(folder)
    except AlphaquiltError:
        cycles = None
    known = cycles.bar[:count] if cycles else np.empty(0, np.int64)
    with RunFolder(folder).view("barcode") as barcode:
        bars = barcode.H1.bars
        return holes(barcode, known if len(known) == count else longest(bars, count).places)


def stored_cycles(folder: Path) -> Cycles | None:
    """The cycles of this barcode, if they have been traced."""
    return stored(folder, "cycles")


def stored_holes(folder: Path) -> Holes | None:
    """The holes of this barcode, if they have been outlined."""
    return stored(folder, "holes")


def stored(folder: Path, kind: str) -> Any:
    path = path_of(folder, kind)
    if not path.exists():
        return None
    record = RunFolder(folder).load(kind)
    is_current = read_header(path).units == read_header(path_of(folder, "barcode")).units
    return record if is_current else None
