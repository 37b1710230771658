"""A table that `by` splits, and the clouds in it."""

import contextlib
import functools
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.groups import (
    GroupIndex,
    GroupsFile,
    open_groups,
    read_index,
    warnings_of,
    write_groups,
)
from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.reading import PointSource
from alphaquilt.reading.boxes import box_of
from alphaquilt.workflow.files import clear
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.safe_names import group_names
from alphaquilt.workflow.sample import Group, Others, Sample
from alphaquilt.workflow.sources import of_every_type, opened

_open_files = contextlib.ExitStack()


def split(table: Sample) -> None:
    """All that the folder has of other groups, or of one cloud, goes before groups.h5 is whole."""
    record, source = record_of("groups", table), opened(table)
    every_type = of_every_type(table) if table.types else None

    def make_room(values: list[tuple[str, ...]], counts: list[int]) -> None:
        named = zip(group_names(values), counts, strict=True)
        clear(table.folder, {name for name, count in named if count})

    write_groups(table.folder / GROUPS, source, record, table.folder, make_room, every_type)


def groups_of(table: Sample) -> list[Sample]:
    index = read_index(table.folder / GROUPS)
    facts = list(index.facts.values())
    return [
        replace(
            table,
            name=f"{table.name}/{name}",
            folder=table.folder / name,
            labels=table.labels | dict(zip(index.by, index.values[place], strict=True)),
            group=Group(
                place,
                index.checksums[place],
                json.dumps([*facts, dropped, *index.boxes[place : place + 1]]),
                index.notes,
                warnings_of(index, place),
                index.taken,
            ),
            others=_others(index, place),
            rows=index.counts[place],
            lost_rows=0 if index.counts[place] else dropped,
        )
        for place, (name, dropped) in enumerate(
            zip(group_names(index.values), index.dropped, strict=True)
        )
    ]


def _others(index: GroupIndex, place: int) -> Others | None:
    if not index.pools:
        return None
    columns, spans = index.pools
    labels = tuple(index.values[place][index.by.index(column)] for column in columns)
    return Others(json.dumps(labels), spans[labels].checksum, sum(spans[labels].counts))


def group_source(cloud: Sample) -> PointSource:
    """It tells of the group's own rows alone, so that no other group bears on its files."""
    assert cloud.group
    file = _opened(cloud.folder.parent / GROUPS)
    dropped = file.index.dropped[place := cloud.group.place]
    chunks, rows_read = file.chunks(place), cloud.rows + dropped
    boxes = [box_of(box) for box in file.index.boxes[place : place + 1]]
    own: dict[str, Any] = {"rows_read": rows_read, "dropped": dropped, "boxes": boxes}
    own |= {"point_kind": file.index.point_kind, "trace_column": file.index.trace_column}
    return PointSource(chunks, **file.index.facts, **own, boxed=bool(boxes))


@functools.lru_cache(maxsize=1)
def _opened(path: Path) -> GroupsFile:
    """A batch takes one table's groups in a row, so the latest file stays open."""
    _open_files.close()
    return _open_files.enter_context(open_groups(path))
