"""Cut a stream of points into zones, holding no more than a chunk or a zone in each thread."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from isal.isal_zlib import crc32

from alphaquilt.errors import AlphaquiltError
from alphaquilt.geometry.boxes import Cuts, by_box
from alphaquilt.numerics.arrays import Floats, Ints, for_kernel, offsets, pick
from alphaquilt.numerics.parallel import each
from alphaquilt.numerics.sorting import float_key, lexical_order
from alphaquilt.numerics.spool import Fetch, Spool
from alphaquilt.reading import PointSource
from alphaquilt.stages.layout import MAX_POINTS_PER_ZONE, Layout
from alphaquilt.stages.records import Partition, ZonePoints

METHODS = ("balanced", "grid")

# Squares of anything smaller are not normal doubles.
_SMALLEST_EXTENT = 1e-150


class _Chunk(NamedTuple):
    size: int
    xy: Fetch
    rows: Fetch


def partition(
    source: PointSource, name: str, layout: Layout, method: str, spool: Spool, threads: int
) -> tuple[Partition, Callable[[int], ZonePoints]]:
    """The summary, and a function that gives any zone's points while the spool is open."""
    chunks, box, checksums = _read(source, spool)
    extent = max(box[1] - box[0], box[3] - box[2])
    if 0 < extent < _SMALLEST_EXTENT:
        raise AlphaquiltError(
            f"{name}: all points are within {extent:.3g} of each other, too close for squared "
            f"radii to be held. Rescale them to span at least {_SMALLEST_EXTENT:g}."
        )
    if layout.size == 1:
        cuts, starts = Cuts(np.empty(0), np.empty((1, 0))), [offsets([c.size]) for c in chunks]
    else:
        cuts = _grid(box, layout) if method == "grid" else _balanced(chunks, layout)
        starts = each(partial(_sort_by_zone, chunks, cuts, spool), range(len(chunks)), threads)
    counts = np.diff(starts).sum(axis=0)
    if counts.max() > MAX_POINTS_PER_ZONE:
        raise AlphaquiltError(
            f"{name}: zone {counts.argmax()} would hold {counts.max():,} points, and the limit is "
            f"{MAX_POINTS_PER_ZONE:,}. Use more zones, with partition=balanced."
        )
    boxes = cuts.boxes()
    summary = Partition(
        box,
        boxes,
        counts,
        "".join(f"{checksum:08x}" for checksum in (*checksums, crc32(boxes))),
        source.rows_read,
        source.dropped,
        *source.columns,
        source.unit or "",
        "\n".join(source.notes),
        source.left_out,
        "\n".join(source.warnings),
        source.crs,
    )
    return summary, lambda zone: _zone_points(chunks, starts, zone)


def _read(source: PointSource, spool: Spool) -> tuple[list[_Chunk], Floats, tuple[int, int]]:
    chunks, lows, highs = [], [], []
    xy_checksum = row_checksum = 0
    for xy, rows in source.chunks():
        if len(xy):
            lows.append([xy[:, 0].min(), xy[:, 1].min()])
            highs.append([xy[:, 0].max(), xy[:, 1].max()])
            xy_checksum, row_checksum = crc32(xy, xy_checksum), crc32(rows, row_checksum)
            chunks.append(_Chunk(len(xy), spool.put(xy), spool.put(rows)))
    box = np.column_stack([np.min(lows, axis=0), np.max(highs, axis=0)]).ravel()
    return chunks, box, (xy_checksum, row_checksum)


def _grid(box: Floats, layout: Layout) -> Cuts:
    layout = layout.fitted(box[1] - box[0], box[3] - box[2])
    x = box[0] + (box[1] - box[0]) * np.arange(1, layout.columns) / layout.columns
    y = box[2] + (box[3] - box[2]) * np.arange(1, layout.rows) / layout.rows
    return Cuts(x, np.tile(y, (layout.columns, 1)))


def _sample(chunks: list[_Chunk], layout: Layout) -> Floats:
    """Every point, or one from each of equal stretches of rows, which evens counts to a few %."""
    firsts = offsets([chunk.size for chunk in chunks])
    total = int(firsts[-1])
    size = min(total, max(2**16, 2**13 * layout.size), 2**22)
    edges = np.arange(size + 1) * total // size
    # A fixed stride could fall in step with the rows of a lattice.
    jitter = np.arange(size) ** 2 * 2654435761 % 1000003
    chosen = edges[:-1] + jitter % np.diff(edges)
    parts = np.split(chosen, np.searchsorted(chosen, firsts[1:-1]))
    triples = zip(chunks, parts, firsts, strict=False)
    return np.concatenate([pick(c.xy(0, c.size), part - first) for c, part, first in triples])


def _quantiles(values: Floats, parts: int) -> Floats:
    if parts == 1 or not len(values):
        return np.zeros(parts - 1)
    return values[lexical_order(float_key(values))[np.arange(1, parts) * len(values) // parts]]


def _balanced(chunks: list[_Chunk], layout: Layout) -> Cuts:
    sample = _sample(chunks, layout)
    # The outer tenths are left out, so that a few far points do not set the shape.
    deciles = np.array([_quantiles(values, 10) for values in sample[:: len(sample) // 2**12 + 1].T])
    layout = layout.fitted(*(deciles[:, -1] - deciles[:, 0]))
    x = _quantiles(sample[:, 0], layout.columns)
    upright = Cuts(x, np.empty((layout.columns, 0)))
    sample, _, starts = by_box(sample, np.arange(len(sample)), upright)
    columns = np.split(sample[:, 1], starts[1:-1])
    return Cuts(x, np.array([_quantiles(ys, layout.rows) for ys in columns]))


def _sort_by_zone(chunks: list[_Chunk], cuts: Cuts, spool: Spool, i: int) -> Ints:
    """Replace a chunk by its sorted copy, and tell where each zone starts in that."""
    size = chunks[i].size
    xy, rows = chunks[i].xy(0, size), chunks[i].rows(0, size)
    xy, rows, starts = by_box(for_kernel(xy, np.float64), for_kernel(rows, np.int64), cuts)
    chunks[i] = _Chunk(size, spool.put(xy), spool.put(rows))
    return starts


def _zone_points(chunks: list[_Chunk], starts: list[Ints], zone: int) -> ZonePoints:
    spans = list(zip(chunks, (at[zone : zone + 2].tolist() for at in starts), strict=True))
    xy = [chunk.xy(*span) for chunk, span in spans]
    rows = [chunk.rows(*span) for chunk, span in spans]
    if len(spans) == 1:
        return ZonePoints(xy[0], rows[0])
    return ZonePoints(np.concatenate(xy), np.concatenate(rows))
