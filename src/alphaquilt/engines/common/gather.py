"""Merge the withheld bars with those of the spectral sequence, any range of places at a time."""

import dataclasses
import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.algebra.simplices import NONE, Bars, all_bars, no_bars
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.engines.common.records import BarcodeH0, BarcodeH1
from alphaquilt.numerics.arrays import Floats, Ints, offsets
from alphaquilt.numerics.parallel import Arrays, Sliced
from alphaquilt.numerics.sorting import inverse
from alphaquilt.numerics.spool import Fetch, Spool

FILTRATIONS = ("squared_radius", "radius")

# The bars merged at a time: few enough for the processor's cache, unless there are many zones.
_LEAST_STEP = 2**16
_GREATEST_STEP = 2**19


class BarRun(NamedTuple):
    """Bars in standard order, put down in blocks, of which only the first bars are at hand."""

    length: int
    block: int
    firsts: Bars
    columns: list[Fetch]

    def fetch(self, start: int, stop: int) -> Bars:
        return type(self.firsts)(*(column(start, stop) for column in self.columns))


def zone_run(withheld: Bars, filtration: str, spool: Spool, is_coarse: bool = False) -> BarRun:
    """A coarse index is enough to find a share of the places, which then makes its own."""
    return _put_down(
        _as_radii(withheld)[0] if filtration == "radius" else withheld, spool, is_coarse
    )


def gather(
    computed: Bars,
    zones: Matrix,
    withheld: list[BarRun],
    filtration: str,
    spool: Spool,
    threads: int,
    wanted: Callable[[int], range] = range,
) -> Sliced:
    """One dimension's barcode. `zones` tells of the computed bars, which are in standard order."""
    if filtration == "radius":
        computed, order = _as_radii(computed)
        zones = zones.columns(order)
    merger = Merger([_put_down(computed, spool), *withheld], spool, wanted)
    is_h0 = computed.death.shape[1] == 2
    # The arrays of the record, and the fields of `Bars` that fill them.
    simplices = (
        {"merging_edge": "death"} if is_h0 else {"birth_edge": "birth", "death_triangle": "death"}
    )
    fields = {"bars": "bars"} | simplices

    def fill(places: range, room: Arrays) -> Arrays:
        pool, chosen, starts, stops = merger.pool(places)
        for name, field in fields.items():
            getattr(pool, field).take(chosen, axis=0, out=room[name], mode="clip")
        zone = np.arange(NONE, zones.height, dtype=np.int32).repeat(stops - starts)
        zone = zone.take(chosen, out=room["zone"], mode="clip")
        own = np.flatnonzero(zone == NONE)
        zone[own], joined = _localised(zones.columns(chosen[own] + starts[0]), own + places.start)
        return {"joined": joined}

    like = no_bars(0 if is_h0 else 1)
    even = {name: getattr(like, field) for name, field in fields.items()}
    even["zone"] = np.empty(0, np.int32)
    return Sliced(
        BarcodeH0 if is_h0 else BarcodeH1, even, merger.length, merger.step, fill, threads
    )


class Merger:
    """Given the number of all bars, `wanted` tells the only places that will be asked for."""

    def __init__(self, runs: list[BarRun], spool: Spool, wanted: Callable[[int], range]) -> None:
        index = _Index(runs)
        self.length = index.length
        self._skipped: Ints = np.zeros(len(runs), np.int64)
        if len(wanted(self.length)) < self.length:
            # Each run is fetched just once, and what matters of it gets a finer index.
            self._skipped, ends = index.spans(wanted(self.length))
            spans = map(BarRun.fetch, runs, self._skipped.tolist(), ends.tolist())
            runs = [_put_down(bars, spool) for bars in spans]
            index = _Index(runs)
        self._runs, self._index = runs, index
        self.step = min(max(16 * index.slack, _LEAST_STEP), _GREATEST_STEP)

    def pool(self, places: range) -> tuple[Any, Ints, Ints, Ints]:
        """Spans of the runs end to end, which bars have the places, and each span's two ends."""
        first = places.start - int(self._skipped.sum())
        starts, stops = self._index.spans(range(first, first + len(places)))
        pool = all_bars(list(map(BarRun.fetch, self._runs, starts.tolist(), stops.tolist())))
        is_one_span = np.count_nonzero(stops - starts) < 2
        order = np.arange(len(pool)) if is_one_span else pool.standard_order()
        chosen = order[first - starts.sum() :][: len(places)]
        return pool, chosen, self._skipped + starts, self._skipped + stops


def signed_root(squares: Floats) -> Floats:
    return np.copysign(np.sqrt(np.abs(squares)), squares)


def _as_radii(squares: Bars) -> tuple[Bars, Ints]:
    """Signed roots. Two squares may share one, so order and emptiness are settled again."""
    radii = dataclasses.replace(squares, bars=signed_root(squares.bars))
    order = radii.standard_order()
    return radii.take(order), order


def _put_down(bars: Bars, spool: Spool, is_coarse: bool = False) -> BarRun:
    """Short blocks make a long index, and long ones a large slack."""
    block = math.isqrt(len(bars)) * (3 if is_coarse else 1) // 4 + 1
    columns = [spool.put(column) for column in vars(bars).values()]
    return BarRun(len(bars), block, bars.take(np.arange(0, len(bars), block)), columns)


def _localised(zones: Matrix, places: Ints) -> tuple[Ints, Ints]:
    """The zone of each bar that takes only one, and (place, zone) for the zones of the others."""
    alone, bar = zones.lengths == 1, zones.owners
    joined = np.column_stack([places[bar], zones.indices]).compress(~alone[bar], axis=0)
    return np.where(alone, zones.indices[zones.indptr[:-1]], NONE), joined


class _Index:
    """The blocks of all runs, in the order of their first bars.

    Cut that order before any block. All that is earlier than its first bar lies before the cut,
    and all that is before the cut is earlier, but for the last such block of each run: the slack.
    """

    def __init__(self, runs: list[BarRun]) -> None:
        self._lengths = np.array([run.length for run in runs])
        self._blocks = np.array([run.block for run in runs])
        self.length, self.slack = int(self._lengths.sum()), int(self._blocks.sum())
        self._runs = runs

    @functools.cached_property
    def _order(self) -> tuple[Ints, Ints, Ints]:
        """Each run's first block, the bars before each cut, and the blocks by run and place."""
        counts = [len(run.firsts) for run in self._runs]
        first_block = offsets(counts)[:-1]
        owner = np.arange(len(counts)).repeat(counts)
        starts = (np.arange(len(owner)) - first_block[owner]) * self._blocks[owner]
        sizes = np.minimum(self._blocks[owner], self._lengths[owner] - starts)
        order = all_bars([run.firsts for run in self._runs]).standard_order()
        return first_block, offsets(sizes[order]), owner * len(order) + inverse(order)

    def spans(self, places: range) -> tuple[Ints, Ints]:
        """A span of each run, such that what precedes it also precedes the places, and so after."""
        # A small barcode is merged in one step, and needs no order of its blocks.
        if len(places) in (0, self.length):
            return 0 * self._lengths, self._lengths * bool(places)
        _, bars_before, _ = self._order
        low = int(np.searchsorted(bars_before, places.start, "right")) - 1
        high = int(np.searchsorted(bars_before[:-1], places.stop + self.slack))
        starts = np.maximum(self._blocks_before(low) - 1, 0) * self._blocks
        return starts, np.minimum(self._blocks_before(high) * self._blocks, self._lengths)

    def _blocks_before(self, cut: int) -> Ints:
        first_block, _, keys = self._order
        wanted = np.arange(len(self._lengths)) * len(keys) + cut
        return np.searchsorted(keys, wanted) - first_block
