"""Cut a stream of points into zones, holding no more than a chunk or a zone in each thread.

`partition` takes all the steps. Jobs that share a large cloud take each for some of the chunks.
"""

import functools
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from isal.isal_zlib import crc32, crc32_combine
from numpy.typing import NDArray

from alphaquilt.cleaning import removed_from
from alphaquilt.engines.common.layout import MAX_POINTS_PER_ZONE, Layout
from alphaquilt.engines.common.records import Partition, ZonePoints
from alphaquilt.engines.common.run import Run
from alphaquilt.errors import AlphaquiltError
from alphaquilt.geometry.boxes import Cuts, by_box
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, offsets, pick
from alphaquilt.numerics.parallel import WHOLE, Share, each
from alphaquilt.numerics.sorting import float_key, lexical_order
from alphaquilt.numerics.spool import Fetch, Spool
from alphaquilt.reading import PointSource

METHODS = ("balanced", "grid")

# Squares of anything smaller are not normal doubles.
_SMALLEST_EXTENT = 1e-150
# Each zone fetches its points from every chunk, so a chunk should have many for each.
_LEAST_POINTS_A_ZONE = 256

_resolved = functools.cache(pkgutil.resolve_name)


class Zoning(Protocol):
    @property
    def size(self) -> int: ...

    def boxes(self) -> Floats: ...

    def sort(self, points: Floats, rows: Ints, /) -> tuple[Floats, Ints, Ints]:
        """The points and their rows in a stable order by zone, and where each zone starts."""


class Chunk(NamedTuple):
    size: int
    xy: Fetch
    rows: Fetch
    box: tuple[float, ...]  # the least and the greatest of each column, and then of anything else
    rows_before: int = 0  # of the input, where `rows` counts from the start of a share of it


class SortedChunk(NamedTuple):
    """Its checksums are those of the points and of the rows before they were sorted."""

    starts: Ints  # of each zone
    xy: Fetch
    rows: Fetch
    checksums: tuple[int, int]


@dataclass(frozen=True)
class Cutter:
    """The steps that depend on the engine, for a source that may have been read already."""

    run: Run
    source: PointSource

    @property
    def most_points(self) -> int:
        return MAX_POINTS_PER_ZONE

    def read(self, spool: Spool) -> list[Chunk]:
        return put_down(self.source.chunks(), self.run.layout, spool)

    def cuts(self, box: Floats, sample: Floats) -> Zoning:
        layout = self.run.layout
        if layout.size == 1:
            return Cuts(np.empty(0), np.empty((1, 0)))
        return _grid(box, layout) if self.run.partition == "grid" else _balanced(sample, layout)

    def summary(self, box: Floats, cuts: Zoning, chunks: list[SortedChunk]) -> Partition:
        starts = functools.reduce(np.add, (chunk.starts for chunk in chunks))
        source, counts = self.source, starts[1:] - starts[:-1]
        if starts[-1] > self.most_points and counts.max() > self.most_points:
            raise AlphaquiltError(
                f"{self.run.name}: zone {counts.argmax()} would hold {counts.max():,} points, and "
                f"the limit is {self.most_points:,}. Use more zones, with partition=balanced."
            )
        of_xy = of_rows = 0
        for chunk in chunks:
            size = int(chunk.starts[-1])
            of_xy = crc32_combine(of_xy, chunk.checksums[0], 4 * len(box) * size)
            of_rows = crc32_combine(of_rows, chunk.checksums[1], 8 * size)
        boxes = cuts.boxes()
        return Partition(
            box,
            boxes,
            counts,
            "".join(f"{checksum:08x}" for checksum in (of_xy, of_rows, crc32(boxes))),
            source.rows_read,
            source.dropped,
            source.columns[0],
            source.columns[1],
            source.unit or "",
            "\n".join(source.notes),
            source.left_out,
            "\n".join(source.warnings),
            source.crs,
            removed_from(source),
            "\n".join(source.taken),
            source.point_kind,
            source.trace_column,
        )

    def zone_points(self, chunks: list[SortedChunk], zone: int) -> Any:
        """The engine's record of them."""
        spans = [(chunk, chunk.starts[zone : zone + 2].tolist()) for chunk in chunks]
        xy = [chunk.xy(*span) for chunk, span in spans]
        rows = [chunk.rows(*span) for chunk, span in spans]
        return ZonePoints(_end_to_end(xy), _end_to_end(rows))

    def points_by_zone(self, chunks: list[SortedChunk], summary: Any) -> Callable[[int], Any]:
        """`zone_points`, in a job that has all zones at hand."""
        return functools.partial(self.zone_points, chunks)


def cutter_of(run: Run, source: PointSource) -> Cutter:
    kind: type[Cutter] = _resolved(run.method.cutter)
    return kind(run, source)


def partition(run: Run) -> None:
    """The first stage of every engine."""

    def save_points(zone: int) -> None:
        run.store.save(kinds["points"], points_of(zone), zone)

    kinds, cutter = run.method.kinds, cutter_of(run, run.source())
    with closing(Spool(run.scratch)) as spool:
        chunks = dict(enumerate(cutter.read(spool)))
        box = bounding_box(list(chunks.values()), run.name)
        cuts = cutter.cuts(box, sample(list(chunks.values()), run.layout, run.partition))
        # Letting go of each chunk frees its memory for the sorted ones.
        done = each(lambda i: sorted_by_zone(chunks.pop(i), cuts, spool), list(chunks), run.threads)
        summary = cutter.summary(box, cuts, done)
        points_of = cutter.points_by_zone(done, summary)
        run.store.start_afresh(summary)
        each(save_points, range(run.layout.size), run.threads)
    # Last, so that where it exists every zone has its points.
    run.store.save(kinds["partition"], summary)


def put_down(given: Iterator[tuple[Floats, Ints]], layout: Layout, spool: Spool) -> list[Chunk]:
    chunks = []
    for xy, rows in _joined(given, _LEAST_POINTS_A_ZONE * layout.size):
        box = tuple(end for column in xy.T for end in (column.min(), column.max()))
        chunks.append(Chunk(len(xy), spool.put(xy), spool.put(rows), box))
    return chunks


def _joined(chunks: Iterator[tuple[Floats, Ints]], least: int) -> Iterator[tuple[Floats, Ints]]:
    for first in chunks:
        held, size = [first], len(first[1])
        while size < least and (more := next(chunks, None)):
            held.append(more)
            size += len(more[1])
        yield _end_to_end([xy for xy, _ in held]), _end_to_end([rows for _, rows in held])


def _end_to_end(arrays: Sequence[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def enclosing(boxes: Floats) -> Floats:
    # Adding zero settles its sign, which would otherwise depend on where the chunks were cut.
    if len(boxes) == 1:
        return boxes[0] + 0.0
    return np.where(np.arange(boxes.shape[1]) % 2 == 0, boxes.min(axis=0), boxes.max(axis=0)) + 0.0


def bounding_box(chunks: list[Chunk], name: str) -> Floats:
    box = enclosing(np.array([chunk.box for chunk in chunks]))
    extent = (box[1::2] - box[::2])[:3].max()
    if 0 < extent < _SMALLEST_EXTENT:
        raise AlphaquiltError(
            f"{name}: all points are within {extent:.3g} of each other, too close for squared "
            f"radii to be held. Rescale them to span at least {_SMALLEST_EXTENT:g}."
        )
    return box


def sample(chunks: list[Chunk], layout: Layout, method: str, share: Share = WHOLE) -> Floats:
    """Every point, or one from each of equal stretches of rows, which evens counts to a few %.

    The samples of the shares of the chunks, end to end, are that of the whole.
    """
    nothing = chunks[0].xy(0, 0)
    if layout.size == 1 or method == "grid":
        return nothing
    firsts = offsets([chunk.size for chunk in chunks])
    total = int(firsts[-1])
    # Every part finds the cuts for itself, so the sample should be small beside its share.
    size = min(total, max(2**16, min(2**13 * layout.size, 2**18), 2**10 * layout.size), 2**22)
    edges = np.arange(size + 1) * total // size
    # A fixed stride could fall in step with the rows of a lattice.
    jitter = np.arange(size) ** 2 * 2654435761 % 1000003
    chosen = edges[:-1] + jitter % np.diff(edges)
    parts = np.split(chosen, np.searchsorted(chosen, firsts[1:-1]))
    picked = [
        pick(chunks[i].xy(0, chunks[i].size), parts[i] - firsts[i]) for i in share.of(len(chunks))
    ]
    return np.concatenate([nothing, *picked])


def _grid(box: Floats, layout: Layout) -> Cuts:
    layout = layout.fitted(box[1] - box[0], box[3] - box[2])
    x = box[0] + (box[1] - box[0]) * np.arange(1, layout.columns) / layout.columns
    y = box[2] + (box[3] - box[2]) * np.arange(1, layout.rows) / layout.rows
    return Cuts(x, np.tile(y, (layout.columns, 1)))


def quantiles(values: Floats, parts: int) -> Floats:
    if parts == 1 or not len(values):
        return np.zeros(parts - 1)
    return values[lexical_order(float_key(values))[np.arange(1, parts) * len(values) // parts]]


def sides_of(sample: Floats) -> Floats:
    """The outer tenths are left out, so that a few far points do not set the shape."""
    deciles = np.array([quantiles(values, 10) for values in sample[:: len(sample) // 2**12 + 1].T])
    return deciles[:, -1] - deciles[:, 0]


def _balanced(sample: Floats, layout: Layout) -> Cuts:
    layout = layout.fitted(*sides_of(sample))
    x = quantiles(sample[:, 0], layout.columns)
    upright = Cuts(x, np.empty((layout.columns, 0)))
    sample, _, starts = by_box(sample, np.arange(len(sample)), upright)
    columns = np.split(sample[:, 1], starts[1:-1])
    return Cuts(x, np.array([quantiles(ys, layout.rows) for ys in columns]))


def sorted_by_zone(chunk: Chunk, cuts: Zoning, spool: Spool) -> SortedChunk:
    xy, rows = chunk.xy(0, chunk.size), chunk.rows(0, chunk.size)
    rows = rows + chunk.rows_before if chunk.rows_before else rows
    checksums = crc32(xy), crc32(rows)
    starts: Ints = np.array([0, chunk.size], np.int64)
    if cuts.size > 1:
        xy, rows, starts = cuts.sort(for_kernel(xy, np.float64), for_kernel(rows, np.int64))
    return SortedChunk(starts, spool.put(xy), spool.put(rows), checksums)
