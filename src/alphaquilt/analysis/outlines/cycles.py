"""The longest holes, each as it is at its birth."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked, pooled, shared_out, taken
from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.blocks import longest
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.significance.criteria import Count
from alphaquilt.artifacts.derived import Cycles
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.parallel import WHOLE, Share

_AUTOMATIC = 10
# In noise, a long bar's hole at its birth can be a maze across a fair part of the cloud, which
# takes minutes and gigabytes to trace. cycles=auto stops before it has read this many points.
_POINTS_READ = 25_000_000


def find_cycles(store: Store, filtration: str, count: Count = "auto", threads: int = 1) -> Cycles:
    return _traced(store, filtration, _chosen(store, [longest_bars(store, count)], count), threads)


def longest_bars(store: Store, count: Count, share: Share = WHOLE) -> Picked:
    with barcode_in(store) as barcode:
        most = _AUTOMATIC if count == "auto" else count
        found = longest(barcode.pairs[1].bars, most, share, barcode.space.is_boxed)
        return Candidates(barcode, "").picked(found.places)


def share_of_cycles(
    store: Store, filtration: str, shares: Sequence[Picked], count: Count, share: Share
) -> Cycles:
    """Given the longest bars of each share of the barcode."""
    bars = _chosen(store, shares, count)
    return _traced(store, filtration, taken(bars, shared_out(store, bars, share)), threads=1)


def all_cycles(shares: Sequence[Cycles]) -> Cycles:
    cycles = pooled(shares)
    return taken(cycles, _by_length(cycles))


def _by_length(holes: Picked | Cycles) -> Ints:
    return np.lexsort((holes.bar, holes.bars[:, 0] - holes.bars[:, 1]))


def _chosen(store: Store, shares: Sequence[Picked], count: Count) -> Picked:
    bars = pooled(shares)
    order = _by_length(bars)
    if count == "auto":
        counts = store.load("partition", part="counts")
        with barcode_in(store) as barcode:
            points = [counts[barcode.zones(1, bar)].sum() for bar in bars.bar[order[:_AUTOMATIC]]]
        count = int(np.searchsorted(np.cumsum(points), _POINTS_READ, "right"))
    return taken(bars, order[:count])


def _traced(store: Store, filtration: str, bars: Picked, threads: int) -> Cycles:
    # Imported here, so that writing a stored cycle does not load Numba.
    from alphaquilt.analysis.outlines.trace import trace

    loops = trace(store, filtration, bars, threads=threads).shapes
    return Cycles(**vars(loops), bar=bars.bar, bars=bars.bars)
