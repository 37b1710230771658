"""Sort a stream of points into the groups of `by`, holding only a few chunks at a time."""

import json
import math
import re
from collections import deque
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from isal.isal_zlib import crc32

from alphaquilt.cleaning import ids_of
from alphaquilt.numerics.arrays import Floats, Ints, offsets, pick
from alphaquilt.numerics.parallel import Arrays, Sliced
from alphaquilt.numerics.sorting import run_starts
from alphaquilt.numerics.spool import Fetch, Spool
from alphaquilt.reading import PointSource

# Points are put in their places a block at a time: a power of two, and whole chunks of the file.
_LEAST_BLOCK = 2**18
_ODD = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class GroupPoints:
    xy: Annotated[Floats, "coordinates and then any weight, duplicates included"]
    rows: Annotated[Ints, "the input row of each point, ascending within a group"]
    ids: Annotated[Ints | None, "a number for each id of merge, or trace; -1 if empty"] = None


@dataclass(frozen=True)
class Pools:
    """Groups whose last label is the type. Those that agree in the rest are one cloud's pool."""

    points: Annotated[GroupPoints, "the points of one type of one pool after another"]
    names: Annotated[Ints, "bytes of a JSON table: the columns, then each group's values"]
    counts: Annotated[Ints, "points in each group"]
    checksums: Annotated[Ints, "a checksum of each group's points and their rows"]
    crs: Annotated[str, "the projection from longitude and latitude to these points, if any"]


@dataclass(frozen=True)
class Groups:
    points: Annotated[GroupPoints, "the points of one group after another"]
    names: Annotated[Ints, "bytes of a JSON table: the columns of `by`, then each group's values"]
    counts: Annotated[Ints, "points in each group"]
    checksums: Annotated[Ints, "a checksum of each group's points and their rows"]
    rows_read: Annotated[int, "data rows in the input"]
    rows_dropped: Annotated[int, "rows skipped under missing=drop"]
    rows_left_out: Annotated[int, "rows that do not meet `where`, or are flagged"]
    x_column: Annotated[str, "the column taken for x"]
    y_column: Annotated[str, "the column taken for y"]
    length_unit: Annotated[str, "the unit that the columns name, if any"]
    crs: Annotated[str, "the projection from longitude and latitude to these points, if any"]
    notes: Annotated[str, "what the reader has to tell, a sentence a line"]
    warnings: Annotated[str, "why this may not be the cloud that was meant, a warning a line"]
    dropped: Annotated[Ints | None, "each group's rows that were skipped under missing=drop"] = None
    types: Annotated[Pools | None, "with types, the rows of every type"] = None
    z_column: Annotated[str | None, "in space, the column taken for z"] = None
    boxes: Annotated[Floats | None, "with a box, each group's cell vectors, row by row"] = None
    taken: Annotated[str, "what the defaults took, a line each, with its undo"] = ""
    point_kind: Annotated[str, "atoms, localisations, cells, galaxies or map, if known"] = ""
    trace_column: Annotated[str, "the column that names traces or tracks, if any"] = ""

    @property
    def fingerprint(self) -> str:
        return f"{crc32(self.names):08x}{crc32(self.checksums):08x}"


class _Sorted(NamedTuple):
    """A chunk in the order of its points' final places."""

    xy: Fetch
    rows: Fetch
    places: Fetch  # within their blocks
    starts: Ints  # of each block's points
    ids: Fetch | None


def grouped(source: PointSource, spool: Spool) -> Groups:
    """The field `points` is a context that gives them `Sliced`, while the spool is open."""
    chunks: deque[tuple[int, list[Fetch]]] = deque()
    counts = np.zeros(0, np.int64)
    for chunk in source.grouped_chunks():
        chunks.append((len(chunk[0]), [spool.put(array) for array in chunk]))
        found = np.bincount(chunk[2], minlength=len(counts))
        counts = found + np.pad(counts, (0, len(found) - len(counts)))
    # A group that has lost all its rows has no code, but is listed like the others.
    values = list(dict.fromkeys([*source.groups, *source.dropped_by_group]))
    order = sorted(range(len(values)), key=lambda code: [*map(natural, values[code])])
    counts = np.pad(counts, (0, len(values) - len(counts)))[order]
    sorter = _Sorter(np.argsort(order).astype(np.int32), counts, spool)
    for xy, rows, codes, *further in _batches(chunks, sorter.block):
        sorter.add(xy, rows, codes, ids_of(source, further[-1]) if further else None)
    names = json.dumps([source.by, *(values[code] for code in order)])
    width = len(source.columns) + source.weighted
    even: Arrays = {"xy": np.empty((0, width)), "rows": np.empty(0, np.int64)}
    even |= {"ids": np.empty(0, np.int32)} if "merge" in source.labels else {}
    points: Any = nullcontext(Sliced(GroupPoints, even, sorter.total, sorter.block, sorter.fill, 1))
    return Groups(
        points,
        np.frombuffer(names.encode(), np.uint8),
        counts,
        sorter.checksums,
        source.rows_read,
        source.dropped,
        source.left_out,
        source.columns[0],
        source.columns[1],
        source.unit or "",
        source.crs,
        "\n".join(source.notes),
        "\n".join(source.warnings),
        np.array([source.dropped_by_group.get(values[code], 0) for code in order], np.int64),
        z_column="".join(source.columns[2:]) or None,
        boxes=_boxes(source, len(values))[order] if source.boxed else None,
        taken="\n".join(source.taken),
        point_kind=source.point_kind,
        trace_column=source.trace_column,
    )


def _boxes(source: PointSource, count: int) -> Floats:
    """By code. A group with no point has none."""
    boxes = np.reshape([box.vectors for box in source.boxes], (len(source.boxes), -1))
    return np.pad(boxes, [(0, count - len(boxes)), (0, 0)])


def pooled(source: PointSource, spool: Spool) -> Pools:
    groups = grouped(source, spool)
    return Pools(groups.points, groups.names, groups.counts, groups.checksums, groups.crs)


def _batches(chunks: deque[tuple[int, list[Fetch]]], size: int) -> Iterator[list[Any]]:
    """Chunks joined to half this size or more. Letting go of each frees its memory."""
    while chunks:
        batch, held = [], 0
        while chunks and held < size // 2:
            length, fetches = chunks.popleft()
            batch.append([fetch(0, length) for fetch in fetches])
            held += length
        yield batch[0] if len(batch) == 1 else list(map(np.concatenate, zip(*batch, strict=True)))


def natural(text: str) -> tuple[Any, ...]:
    """Numbers come first, by value. In other text too, 2 comes before 10."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if math.isfinite(number):
        return 0, number, text
    parts: list[Any] = re.split(r"0*([0-9]+)", text.casefold())
    parts[1::2] = [(len(digits), digits) for digits in parts[1::2]]
    return 1, parts, text


class _Sorter:
    """A counting sort, for chunks that come in the order of their rows."""

    def __init__(self, group_of_code: Ints, counts: Ints, spool: Spool) -> None:
        self._group_of_code, self._spool = group_of_code, spool
        self._next_place = offsets(counts)[:-1]
        self._chunks: list[_Sorted] = []
        self.total = int(counts.sum())
        # Any chunk may have points for any block, so neither may be very many.
        self.block = max(_LEAST_BLOCK, 1 << math.isqrt(256 * self.total).bit_length())
        self.checksums = np.zeros(len(counts), np.uint64)

    def add(self, xy: Floats, rows: Ints, codes: Ints, ids: Ints | None) -> None:
        groups = self._group_of_code[codes]
        order = _stable_order(groups)
        xy, rows, groups = pick(xy, order), rows[order], groups[order]
        firsts = np.flatnonzero(run_starts(groups))
        present, counts = groups[firsts], np.diff(firsts, append=len(rows))
        places = np.arange(len(rows)) + (self._next_place[present] - firsts).repeat(counts)
        self._next_place[present] += counts
        named = rows if ids is None else rows ^ ids[order].astype(np.int64) << 32
        self.checksums[present] += np.add.reduceat(_hashes(xy, named), firsts)
        starts = np.searchsorted(places, np.arange(0, self.total + self.block, self.block))
        arrays = xy, rows, (places & (self.block - 1)).astype(np.int32)
        xy_at, rows_at, places_at = map(self._spool.put, arrays)
        ids_at = None if ids is None else self._spool.put(ids[order])
        self._chunks.append(_Sorted(xy_at, rows_at, places_at, starts.astype(np.int32), ids_at))

    def fill(self, places: range, room: Arrays) -> Arrays:
        """Of one whole block, or of none."""
        block = places.start // self.block
        # A point is one item, since NumPy scatters short rows slowly.
        point = f"V{8 * room['xy'].shape[1]}"
        xy, rows = room["xy"].view(point), room["rows"]
        for chunk in self._chunks if places else ():
            start, stop = chunk.starts[block : block + 2].tolist()
            if start < stop:
                within = chunk.places(start, stop).astype(np.intp)
                xy.ravel()[within] = chunk.xy(start, stop).view(point).ravel()
                rows[within] = chunk.rows(start, stop)
                if chunk.ids:
                    room["ids"][within] = chunk.ids(start, stop)
        return {}


def _stable_order(groups: Ints) -> Ints:
    """NumPy sorts 16 bits by radix, which saves loading a kernel."""
    order = np.argsort(groups.astype(np.uint16), kind="stable")
    if groups.max() >= 2**16:
        order = order[np.argsort((groups[order] >> 16).astype(np.uint16), kind="stable")]
    return order


def _hashes(xy: Floats, rows: Ints) -> Ints:
    """Their sum is a checksum that does not depend on how the points came in chunks."""
    hashes = (rows + 1).view(np.uint64) * _ODD
    for word in xy.view(np.uint64).T:
        hashes ^= word
        hashes ^= hashes >> np.uint64(32)
        hashes *= _ODD
    return hashes ^ hashes >> np.uint64(29)
