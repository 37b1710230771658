"""The files that a run need not keep, and what can stand in for them."""

import functools
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.artifacts.files import read, view
from alphaquilt.artifacts.groups import GroupIndex, chunks_of, read_index
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.kinds import is_glued
from alphaquilt.artifacts.paths import GROUPS, path_of
from alphaquilt.cleaning import Cleaning, cleaned
from alphaquilt.engines.common.grouping import Groups
from alphaquilt.engines.common.records import ZonePoints
from alphaquilt.engines.gluing.geometry.periodic import wrap
from alphaquilt.engines.gluing.records import Blocks, GluingPartition
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import offsets
from alphaquilt.reading import PointSource
from alphaquilt.reading.boxes import box_of


def require_kept(folder: Path, kind: str, zone: int | None, purpose: str) -> Path:
    path = path_of(folder, kind, zone)
    if not path.exists():
        raise AlphaquiltError(
            f"{path} is needed {purpose}, and is not there. keep=results deletes such files once "
            "they are used. Run the workflow again with keep=all."
        )
    return path


def table_of(folder: Path, settings: Mapping[str, Any]) -> Path | None:
    """The groups.h5 that a cloud with this partition's settings is a group of, if that is there."""
    table = folder.resolve().parent / GROUPS
    return table if "input_checksum" in settings and table.exists() else None


def table_index(folder: Path) -> GroupIndex | None:
    """What a group's own files leave out, since other groups bear on it."""
    table = table_of(folder, read_header(path_of(folder, "partition")).settings)
    return _index_of(table).groups if table else None


class _Places(NamedTuple):
    groups: GroupIndex
    by_checksum: dict[str, int]
    starts: list[int]


def _index_of(table: Path) -> _Places:
    status = table.stat()
    return _read_places(table, status.st_mtime_ns, status.st_ino)


@functools.lru_cache(maxsize=1)
def _read_places(table: Path, time: int, inode: int) -> _Places:
    """A table's clouds are opened in a row, and its index grows with their number."""
    index = read_index(table)
    by_checksum = {checksum: place for place, checksum in enumerate(index.checksums)}
    return _Places(index, by_checksum, offsets(index.counts).tolist())


def group_points(folder: Path) -> ZonePoints | Blocks | None:
    """If the cloud is a group of one zone, its points from the table's groups.h5."""
    settings = read_header(path_of(folder, "partition")).settings
    if not (settings["zones"] == "1x1" and (table := table_of(folder, settings))):
        return None
    index, by_checksum, starts = _index_of(table)
    # By checksum and not by place, since the table may have been split again.
    if (place := by_checksum.get(settings["input_checksum"])) is None:
        return None
    axes, boxes = index.facts["columns"], list(map(box_of, index.boxes[place : place + 1]))
    with view(table, Groups) as groups:
        stream = chunks_of(groups.points, *starts[place : place + 2])
        source = PointSource(stream, axes, boxes=boxes)
        cleaning = Cleaning(*map(settings.get, ("merge", "thin", "strays")))
        chunks = cleaned(source, cleaning, str(folder)).chunks()
        xy, rows = map(np.concatenate, zip(*chunks, strict=True))
    if not is_glued(settings):
        return ZonePoints(xy, rows)
    from alphaquilt.engines.gluing.partition import blocks_of, widened

    points = widened(xy, len(axes))
    if len(cell := read(path_of(folder, "partition"), GluingPartition, "cell")):
        points[:, :3] = wrap(points[:, :3], cell, str(folder))
    return blocks_of(points, rows, len(axes))
