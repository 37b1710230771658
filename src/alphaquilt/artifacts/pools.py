"""Every row that a cloud would hold if its type did not matter: its pool.

A table's pools are in its groups.h5, and that of any other cloud is in its types.h5.
"""

import functools
import itertools
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from isal.isal_zlib import crc32

from alphaquilt.artifacts.derived import Typed
from alphaquilt.artifacts.files import part_of
from alphaquilt.artifacts.header import opened, unusable
from alphaquilt.artifacts.kinds import TYPES
from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.cleaning import settings
from alphaquilt.engines.common.grouping import Groups, Pools, pooled
from alphaquilt.engines.common.memory import MemoryStore
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import offsets
from alphaquilt.numerics.spool import Spool
from alphaquilt.reading import PointSource
from alphaquilt.reading.projection import from_degrees, to_degrees

Labels = tuple[str, ...]


class PoolSpan(NamedTuple):
    """Where a pool lies among the points, and what vouches for it."""

    start: int
    types: list[str]
    counts: list[int]
    checksum: str


def spans_in(pools: Pools) -> tuple[Labels, dict[Labels, PoolSpan]]:
    """The columns that tell pools apart, and each pool by its values in them."""
    by, *values = json.loads(pools.names[:].tobytes())
    counts, spans = pools.counts[:], {}
    each = zip(values, counts.tolist(), offsets(counts).tolist(), pools.checksums[:], strict=False)
    for labels, run in itertools.groupby(each, lambda group: tuple(group[0][:-1])):
        names, sizes, starts, checksums = zip(*run, strict=True)
        types = [name[-1] for name in names]
        checksum = crc32(np.array(checksums), crc32(json.dumps(types).encode()))
        spans[labels] = PoolSpan(starts[0], types, list(sizes), f"{checksum:08x}")
    return tuple(by[:-1]), spans


def check_size(span: PoolSpan, name: object) -> None:
    if sum(span.counts) > settings.MOST_POINTS:
        raise AlphaquiltError(
            f"{name}: types can be shuffled among up to {settings.MOST_POINTS:,} points, and this "
            f"cloud and its others are {sum(span.counts):,}. Select a part with where, or split it "
            "with by."
        )


def read_typed(folder: Path, origin: str, crs: str) -> Typed:
    """`origin` is JSON: the labels of a group's pool, or null for a cloud that is no group."""
    labels = json.loads(origin)
    path = folder / TYPES.file if labels is None else folder.resolve().parent / GROUPS
    with opened(path) as (file, _):
        pools = _pools_in(file, path)
        span = _spans(path, path.stat().st_mtime_ns).get(tuple(labels or ()))
        if span is None:
            raise unusable(path, f"lacks the types of {folder}")
        return _typed(pools, span, crs, folder)._replace(origin=origin)


def typed_in_memory(every_type: PointSource, crs: str, name: str) -> Typed:
    """The one pool of a source, as `read_typed` would give it."""
    store = MemoryStore()
    store.save(TYPES, pooled(every_type, Spool(None)))
    pools = store.load(TYPES)
    return _typed(pools, spans_in(pools)[1][()], crs, name)


def _typed(pools: Pools, span: PoolSpan, crs: str, name: object) -> Typed:
    check_size(span, name)
    some, points = slice(span.start, span.start + sum(span.counts)), pools.points
    xy, ids = points.xy[some], None if points.ids is None else points.ids[some]
    # The plane of project=auto is centred on the cloud, and so is not that of all the types.
    if crs != pools.crs:
        xy[:, :2] = from_degrees(to_degrees(xy[:, :2], pools.crs), crs)
    types = np.arange(len(span.counts), dtype=np.int32).repeat(span.counts)
    return Typed(xy, points.rows[some], types, span.types, ids)


def _pools_in(file: Any, path: Path) -> Any:
    record, part = (Groups, "types") if path.name == GROUPS else (Pools, "")
    return part_of(file, path, record, part, lazy=True)


@functools.lru_cache(maxsize=1)
def _spans(path: Path, time: int) -> dict[Labels, PoolSpan]:
    """A batch takes one table's clouds in a row."""
    with opened(path) as (file, _):
        return spans_in(pools)[1] if (pools := _pools_in(file, path)) else {}
