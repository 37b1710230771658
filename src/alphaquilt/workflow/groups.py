"""A table that `by` splits, and the clouds in it."""

import contextlib
import functools
import shutil
from dataclasses import replace
from pathlib import Path

from alphaquilt.artifacts.groups import GroupsFile, open_groups, read_index, write_groups
from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import PointSource, known_points, open_points
from alphaquilt.workflow.files import LATER_KINDS, STAGE_KINDS, remove
from alphaquilt.workflow.headers import recorded_settings
from alphaquilt.workflow.names import group_names
from alphaquilt.workflow.sample import Group, Sample

_open_files = contextlib.ExitStack()


def split(table: Sample) -> None:
    """Write groups.h5. Results of groups that are gone, or of the table as one cloud, go."""
    path, settings = table.folder / GROUPS, recorded_settings("groups", table)
    earlier: set[Path] = set()
    with contextlib.suppress(AlphaquiltError):
        earlier = {cloud.folder for cloud in groups_of(table)}
    write_groups(path, open_points(table.points, table.options), settings, table.folder)
    remove(table.folder, (*STAGE_KINDS, *LATER_KINDS, "dropped"))
    unused = {table.folder / name for name in ("zones", "second_page")}
    for folder in unused | earlier - {cloud.folder for cloud in groups_of(table)}:
        shutil.rmtree(folder, ignore_errors=True)


def groups_of(table: Sample) -> list[Sample]:
    index = read_index(table.folder / GROUPS)
    return [
        replace(
            table,
            name=f"{table.name}/{name}",
            folder=table.folder / name,
            labels=table.labels | dict(zip(index.by, index.values[place], strict=True)),
            group=Group(place, index.checksums[place], index.facts["rows_read"]),
            rows=index.counts[place],
        )
        for place, name in enumerate(group_names(index.values))
    ]


def group_source(cloud: Sample) -> PointSource:
    """Its counts are of its own rows. What the reader told is of the whole file."""
    assert cloud.group
    file = _opened(cloud.folder.parent / GROUPS)
    facts = file.index.facts
    if left_out := facts["left_out"]:
        note = f"where left out {left_out:,} of the file's {facts['rows_read']:,} rows."
        facts = facts | {"notes": [*facts["notes"], note]}
    own = {"rows_read": cloud.rows, "dropped": 0, "left_out": 0}
    chunks = ((xy, rows.astype("int64")) for xy, rows in file.chunks(cloud.group.place))
    return known_points(chunks, **facts | own)


@functools.lru_cache(maxsize=1)
def _opened(path: Path) -> GroupsFile:
    """A batch takes one table's groups in a row, so the latest file stays open."""
    _open_files.close()
    return _open_files.enter_context(open_groups(path))
