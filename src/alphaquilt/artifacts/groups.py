"""groups.h5: the points of a table that `by` splits, sorted so that each group is read alone."""

import contextlib
import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.artifacts.atomic import unwritable
from alphaquilt.artifacts.files import part_of
from alphaquilt.artifacts.header import Header, new_header, opened, unusable
from alphaquilt.artifacts.pools import Labels, PoolSpan, spans_in
from alphaquilt.artifacts.writing import write
from alphaquilt.engines.common.grouping import GroupPoints, Groups, grouped, pooled
from alphaquilt.numerics.arrays import offsets
from alphaquilt.numerics.spool import Spool
from alphaquilt.reading import PointSource
from alphaquilt.reading.source import Chunk

_CHUNK_ROWS = 2**20


class GroupIndex(NamedTuple):
    """All but the points. A group's number is its place in the lists."""

    header: Header
    by: tuple[str, ...]
    values: list[tuple[str, ...]]
    counts: list[int]
    checksums: list[str]
    dropped: list[int]
    facts: dict[str, Any]  # the fields of a `PointSource` that hold for each group as for the table
    notes: str
    warnings: str
    rows_read: int
    pools: tuple[Labels, dict[Labels, PoolSpan]] | None
    boxes: list[list[float]]  # empty if there are none
    taken: str
    point_kind: str
    trace_column: str


def warnings_of(index: GroupIndex, place: int) -> str:
    """The table's, but that of an empty label is only for the groups that have one."""
    lines = index.warnings.splitlines()
    is_named = all(index.values[place])
    return "\n".join(line for line in lines if not (is_named and "group of their own" in line))


def write_groups(
    path: Path,
    source: PointSource,
    settings: dict[str, Any],
    scratch: Path,
    once_read: Callable[[list[tuple[str, ...]], list[int]], None] | None = None,
    every_type: PointSource | None = None,
) -> None:
    """`once_read` is told the groups' values and counts before the file is written.

    What does not fit in memory goes to a nameless temporary file in `scratch`.
    """
    started = perf_counter()
    try:
        with contextlib.closing(Spool(scratch)) as spool:
            groups = grouped(source, spool)
            groups = replace(groups, types=pooled(every_type, spool) if every_type else None)
            if once_read:
                once_read(_names(groups)[1:], groups.counts.tolist())
            facts = groups.fingerprint, settings, perf_counter() - started
            write(path, groups, new_header("groups", None, "squared_radius", *facts))
    except OSError as error:
        raise unwritable(path, error) from error


def _names(groups: Groups) -> list[tuple[str, ...]]:
    return list(map(tuple, json.loads(groups.names[:].tobytes())))


class GroupsFile:
    def __init__(self, header: Header, stored: Groups) -> None:
        self._points, counts = stored.points, stored.counts[:]
        self._starts = offsets(counts).tolist()
        by, *values = _names(stored)
        facts = {
            "columns": (stored.x_column, stored.y_column, *filter(None, [stored.z_column])),
            "unit": stored.length_unit or None,
            "crs": stored.crs,
        }
        notes = stored.notes.splitlines()
        if left_out := stored.rows_left_out:
            notes.append(f"Left out {left_out:,} of the file's {stored.rows_read:,} rows in all.")
        told = "\n".join(notes), stored.warnings, stored.rows_read
        dropped = [0] * len(counts) if stored.dropped is None else stored.dropped[:].tolist()
        checksums = [f"{checksum:016x}" for checksum in stored.checksums[:].tolist()]
        pools = spans_in(stored.types) if stored.types else None
        boxes = [] if stored.boxes is None else stored.boxes[:].tolist()
        listed = by, values, counts.tolist(), checksums, dropped
        known = stored.taken, stored.point_kind, stored.trace_column
        self.index = GroupIndex(header, *listed, facts, *told, pools, boxes, *known)

    def chunks(self, group: int) -> Iterator[Chunk]:
        """While the file is open."""
        return chunks_of(self._points, *self._starts[group : group + 2])


def chunks_of(points: GroupPoints, start: int, stop: int) -> Iterator[Chunk]:
    """As a `PointSource` gives them, with the ids of `merge` if there are any."""
    for first in range(start, stop, _CHUNK_ROWS):
        span = slice(first, min(first + _CHUNK_ROWS, stop))
        rows, ids = points.rows[span], [] if points.ids is None else [points.ids[span]]
        yield points.xy[span], rows.astype(np.int64), np.zeros(len(rows), np.int32), *ids


@contextlib.contextmanager
def open_groups(path: Path) -> Iterator[GroupsFile]:
    with opened(path) as (file, header):
        if header.stage != "groups":
            raise unusable(path, f"is out of place: it is a {header.stage} file")
        yield GroupsFile(header, part_of(file, path, Groups, lazy=True))


def read_index(path: Path) -> GroupIndex:
    with open_groups(path) as file:
        return file.index
