"""Merge the withheld bars with those of the spectral sequence, as a stream in standard order."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.simplices import NONE, Bars, all_bars
from alphaquilt.algebra.sparse import Matrix
from alphaquilt.arrays import Ints, narrowed
from alphaquilt.records import BarcodeH0, BarcodeH1
from alphaquilt.spool import Fetch, Spool

FILTRATIONS = ("squared_radius", "radius")

# Bars are merged a window at a time, which should fit in the processor's cache.
_WINDOW = 2**17
_SHORTEST_BLOCK = 2**11


class _Tagged(NamedTuple):
    """A tag is a zone, or -1 - j for bar j of the spectral sequence."""

    bars: Bars
    tags: Ints

    def take(self, chosen: Ints) -> "_Tagged":
        return _Tagged(self.bars.take(chosen), self.tags[chosen])


def gather(
    computed: Bars, zones: Matrix, withheld: Iterable[Bars], filtration: str, spool: Spool
) -> Iterator[BarcodeH0 | BarcodeH1]:
    """One dimension's barcode in consecutive parts. `zones` tells of the computed bars.

    The computed bars, and those of each zone, come in standard order.
    """

    def sources() -> Iterator[_Tagged]:
        named = Bars(computed.bars, narrowed(computed.birth), narrowed(computed.death))
        yield _Tagged(named, -1 - np.arange(len(computed), dtype=np.int32))
        for zone, bars in enumerate(withheld):
            yield _Tagged(bars, np.full(len(bars), zone, np.int32))

    runs = map(_as_radii, sources()) if filtration == "radius" else sources()
    written = 0
    for bars, tags in _merged(runs, zones.height + 1, spool):
        places = np.flatnonzero(tags < 0)
        taken = zones.columns(-1 - tags[places])
        alone = taken.lengths == 1
        tags[places] = np.where(alone, taken.indices[taken.indptr[:-1]], NONE)
        joined = np.column_stack([places[taken.owners] + written, taken.indices])
        joined = joined[~alone[taken.owners]]
        written += len(bars)
        birth, death = bars.birth.astype(np.int64), bars.death.astype(np.int64)
        if death.shape[1] == 2:
            yield BarcodeH0(bars.bars, death, tags, joined)
        else:
            yield BarcodeH1(bars.bars, birth, death, tags, joined)


def _together(parts: list[_Tagged]) -> _Tagged:
    return _Tagged(all_bars([p.bars for p in parts]), np.concatenate([p.tags for p in parts]))


def _as_radii(run: _Tagged) -> _Tagged:
    """Two squares may share a root, so order and emptiness are settled again."""
    bars = Bars(np.sqrt(run.bars.bars), run.bars.birth, run.bars.death)
    return _Tagged(bars, run.tags).take(bars.standard_order())


def _merged(runs: Iterator[_Tagged], count: int, spool: Spool) -> Iterator[_Tagged]:
    """Blocks are read in the order of their first bars; all before the latest of those is final."""
    size = max(_WINDOW // (4 * count), _SHORTEST_BLOCK)
    blocks: list[tuple[list[Fetch], int]] = []
    firsts = []
    for run in runs:
        fetches = [spool.put(a) for a in (run.bars.bars, run.bars.birth, run.bars.death, run.tags)]
        starts = np.arange(0, len(run.tags), size)
        blocks += [(fetches, start) for start in starts.tolist()]
        firsts.append(run.bars.take(starts))

    pending = [run.take(starts[:0])]
    order = all_bars(firsts).standard_order().tolist()
    for group in range(0, len(order), 4 * count):
        for fetches, start in (blocks[i] for i in order[group : group + 4 * count]):
            bars, birth, death, tags = (fetch(start, start + size) for fetch in fetches)
            pending.append(_Tagged(Bars(bars, birth, death), tags))
        pool = _together(pending)
        ranking = pool.bars.standard_order()
        cut = int(np.argmax(ranking == len(pool.tags) - len(tags)))
        yield pool.take(ranking[:cut])
        pending = [pool.take(ranking[cut:])]
    yield pending[0]
