"""The few facts about a run that every summary of it starts from."""

import contextlib
import functools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.analysis.barcode.barcode import Barcode, barcode_of
from alphaquilt.analysis.barcode.space import Space, space_of
from alphaquilt.artifacts.derived import Cycles
from alphaquilt.artifacts.files import part_of
from alphaquilt.artifacts.folder import RunFolder, check_belongs, record_type_of
from alphaquilt.artifacts.groups import warnings_of
from alphaquilt.artifacts.header import Header, opened, read_header
from alphaquilt.artifacts.kept import table_index
from alphaquilt.artifacts.kinds import LISTS, method_of
from alphaquilt.artifacts.paths import path_of
from alphaquilt.engines.common.records import Partition
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Ints

# A record has those of these that its method stores. The rest would only cost their opening.
_BARS_ALONE = (
    *(f"H{k}/{name}" for k in range(4) for name in ("bars", "shifts")),
    *("H1/death_triangle", "H2/death_tetrahedron", "cut_offs", "top_dimension"),
    *("distinct_points", "duplicates", "hidden", "collapsed"),
)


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
    bar_counts: tuple[int, ...]
    collapsed: bool | None  # None if no spectral sequence was run
    hidden: int = 0

    @property
    def method(self) -> str:
        """Its name, for telling how the barcode was made. Nothing else may depend on it."""
        return method_of(self.header.settings).name

    @functools.cached_property
    def space(self) -> Space:
        return space_of(self.partition)

    @property
    def is_weighted(self) -> bool:
        return self.space.is_weighted

    @property
    def listed(self) -> range:
        """The dimensions whose holes are listed. The answer is about the last."""
        return range(1, self.partition.dimensions)

    @property
    def warnings(self) -> list[str]:
        warnings = self.partition.warnings.splitlines()
        if (lost := self.distinct_points - self.bar_counts[0]) > 0 and not self.is_weighted:
            warnings.append(
                f"H0 has {counted(lost, 'bar')} fewer than there are distinct points. Some points "
                "are so close that their squared distance rounds to 0. Scale the coordinates up to "
                "tell them apart."
            )
        return warnings

    def also_telling(self, notes: str, warnings: str, taken: str = "") -> "Overview":
        """With what the reader told of the table that this cloud is a group of."""

        def joined(*texts: str) -> str:
            return "\n".join(dict.fromkeys(line for text in texts for line in text.splitlines()))

        own = self.partition
        told = replace(own, notes=joined(notes, own.notes), warnings=joined(warnings, own.warnings))
        return replace(self, partition=replace(told, taken=joined(taken, own.taken)))


@contextlib.contextmanager
def viewed(folder: Path) -> Iterator[tuple[Overview, Any]]:
    """With a view of the barcode's bars. Opening files is most of the cost of a small cloud."""
    path = path_of(folder, "partition")
    with opened(path) as (file, origin):
        check_belongs(path, origin, "partition", None, origin.cloud)
        partition = part_of(file, path, record_type_of(origin))
    path = path_of(folder, "barcode")
    with opened(path) as (file, header):
        check_belongs(path, header, "barcode", None, origin.cloud)
        barcode = part_of(file, path, record_type_of(header), only=_BARS_ALONE, lazy=True)
        yield overview_of(header, partition, barcode), barcode


def overview_of(header: Header, partition: Partition, record: Any) -> Overview:
    barcode = barcode_of(record, space_of(partition))
    points = barcode.distinct_points, barcode.duplicates
    return Overview(header, partition, *points, barcode.counts, barcode.collapsed, barcode.hidden)


def overview(folder: Path) -> Overview:
    with viewed(folder) as (run, _):
        table = table_index(folder)
        checksum = read_header(path_of(folder, "partition")).settings.get("input_checksum")
        if not (table and checksum in table.checksums):
            return run
        warnings = warnings_of(table, table.checksums.index(checksum))
        return run.also_telling(table.notes, warnings, table.taken)


def holes(barcode: Barcode, places: Ints) -> list[Hole]:
    found = zip(places.tolist(), barcode.pairs[1].bars[places].tolist(), strict=True)
    return [Hole(bar, birth, death, barcode.zones(1, bar)) for bar, (birth, death) in found]


def stored_cycles(folder: Path) -> Cycles | None:
    """The cycles of this barcode, if they have been traced."""
    return stored(folder, "cycles")


def stored_holes(folder: Path, dimension: int = 1) -> Any:
    """The `Holes` or `Voids` of this barcode if they have been outlined, and else None."""
    return stored(folder, LISTS[dimension])


def stored(folder: Path, kind: str) -> Any:
    path = path_of(folder, kind)
    if not path.exists():
        return None
    record = RunFolder(folder).load(kind)
    is_current = read_header(path).units == read_header(path_of(folder, "barcode")).units
    return record if is_current else None
