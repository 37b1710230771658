"""Merge the withheld bars with those of the spectral sequence, as a stream in standard order."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.simplices import NONE, Bars, all_bars
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.arrays import Ints
from alphaquilt.records import BarcodeH0, BarcodeH1
from alphaquilt.spool import Fetch, Spool

FILTRATIONS = ("squared_radius", "radius")

# Bars sorted at once, and bars read back from a sorted run at once.
_RUN = 2**22
_BLOCK = 2**14


class _Tagged(NamedTuple):
    """A tag is a zone, or -1 - j for bar j of the spectral sequence."""

    bars: Bars
    tags: Ints

    def take(self, chosen: Ints) -> "_Tagged":
        return _Tagged(self.bars.take(chosen), self.tags[chosen])


def gather(
    computed: Bars, zones: Matrix, withheld: Iterable[Bars], filtration: str, spool: Spool
) -> Iterator[BarcodeH0 | BarcodeH1]:
    """One dimension's barcode in consecutive parts. `zones` tells of the computed bars."""

    def sources() -> Iterator[_Tagged]:
        yield _Tagged(computed, -1 - np.arange(len(computed), dtype=np.int32))
        for zone, bars in enumerate(withheld):
            yield _Tagged(bars, np.full(len(bars), zone, np.int32))

    written = 0
    for bars, tags in _merged(_runs(sources(), filtration), spool):
        places = np.flatnonzero(tags < 0)
        taken = zones.columns(-1 - tags[places])
        alone = taken.lengths == 1
        tags[places] = np.where(alone, taken.indices[taken.indptr[:-1]], NONE)
        joined = np.column_stack([places[taken.owners] + written, taken.indices])
        joined = joined[~alone[taken.owners]]
        written += len(bars)
        if bars.death.shape[1] == 2:
            yield BarcodeH0(bars.bars, bars.death, tags, joined)
        else:
            yield BarcodeH1(bars.bars, bars.birth, bars.death, tags, joined)


def _together(parts: list[_Tagged]) -> _Tagged:
    """Empties the list, so that its arrays are let go."""
    whole = _Tagged(all_bars([p.bars for p in parts]), np.concatenate([p.tags for p in parts]))
    parts.clear()
    return whole


def _sorted_run(parts: list[_Tagged], filtration: str) -> _Tagged:
    run = _together(parts)
    if filtration == "radius":
        # Two squares may share a root, so order and emptiness are settled after this.
        np.sqrt(run.bars.bars, out=run.bars.bars)
    return run.take(run.bars.standard_order())


def _runs(sources: Iterator[_Tagged], filtration: str) -> Iterator[tuple[_Tagged, bool]]:
    """Sorted runs, each with whether it is the last."""
    parts: list[_Tagged] = []
    size = 0
    for source in sources:
        if size and size + len(source.tags) > _RUN:
            yield _sorted_run(parts, filtration), False
            size = 0
        parts.append(source)
        size += len(source.tags)
    yield _sorted_run(parts, filtration), True


def _merged(runs: Iterator[tuple[_Tagged, bool]], spool: Spool) -> Iterator[_Tagged]:
    """Blocks are read in the order of their first bars; all before the latest of those is final."""
    blocks: list[tuple[list[Fetch], int]] = []
    firsts = []
    for run, is_last in runs:
        if is_last and not blocks:
            yield run
            return
        fetches = [spool.put(a) for a in (run.bars.bars, run.bars.birth, run.bars.death, run.tags)]
        starts = np.arange(0, len(run.tags), _BLOCK)
        blocks += [(fetches, start) for start in starts.tolist()]
        firsts.append(run.bars.take(starts))
        del run

    pending: list[_Tagged] = []
    order = all_bars(firsts).standard_order().tolist()
    step = max(1, _RUN // _BLOCK // 16, len(firsts))
    for group in range(0, len(order), step):
        for fetches, start in (blocks[i] for i in order[group : group + step]):
            bars, birth, death, tags = (fetch(start, start + _BLOCK) for fetch in fetches)
            pending.append(_Tagged(Bars(bars, birth, death), tags))
        pool = _together(pending)
        ranking = pool.bars.standard_order()
        cut = len(ranking)
        if group + step < len(order):
            cut = int(np.argmax(ranking == len(pool.tags) - len(tags)))
        yield pool.take(ranking[:cut])
        pending.append(pool.take(ranking[cut:]))
