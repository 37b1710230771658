"""Each stage of gluing between a store of records.

Stages are imported as they are needed, since most of them load Numba.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from alphaquilt.algebra.simplices import all_bars
from alphaquilt.engines.common.gather import Merger, signed_root, zone_run
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.gluing.method import BARCODE, GLUING, MESH, PARTITION, POINTS, REDUCTIONS
from alphaquilt.engines.gluing.records import DIMENSIONS, GluedBarcode, Reduction, SettledBars
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.parallel import WHOLE, Share, Sliced, each
from alphaquilt.numerics.spool import Spool

_COUNTS = "vertices", "hidden"
# The bars of so few points are held whole.
_FEW = 2**14


def mesh(run: Run, zone: int) -> None:
    found = run.store.load(POINTS, zone, only=["mesh"]).mesh
    if found is None:
        from alphaquilt.engines.gluing.meshing import mesh

        found = mesh(zone, run.store.load(PARTITION), partial(run.store.view, POINTS), run.name)
    run.store.save(MESH, found, zone)


def reduction(run: Run, zone: int) -> None:
    from alphaquilt.engines.gluing.zone import reduction

    run.store.save(REDUCTIONS[0], reduction(zone, run.layout, run.store.load(MESH, zone)), zone)


def _join(level: int, run: Run, zone: int) -> None:
    from alphaquilt.engines.gluing.join import joined

    def load(child: int) -> Reduction:
        return run.store.load(below, child, only=("left", "passages", *_COUNTS))

    def edges(child: int) -> int:
        with run.store.view(below, child) as record:
            return len(record.left.edges.values)

    (below, kind), partition = REDUCTIONS[level - 1 : level + 1], run.store.load(PARTITION)
    children = GLUING.stages[kind].zones_read(below, zone, run.layout)
    sizes = {child: edges(child) if len(children) > 2 else 0 for child in children}
    run.store.save(kind, joined(sizes, load, run.layout.depth(level), partition), zone)


join1, join2, join3 = (partial(_join, kind.level) for kind in REDUCTIONS[1:])


def barcode(run: Run) -> None:
    is_small = run.store.load(PARTITION, part="counts").sum() < _FEW
    bars = _merged_at_once(run) if is_small else map(partial(_merged_in_steps, run), DIMENSIONS)
    run.store.save(BARCODE, barcode_record(run, *bars))


class _Whole:
    """In place of a `Merger`, for bars that are all in order and at hand."""

    def __init__(self, bars: SettledBars) -> None:
        self._bars = bars
        self.length = self.step = len(bars)

    def pool(self, places: range) -> tuple[SettledBars, Ints, None, None]:
        return self._bars, np.arange(len(places)), None, None


def _merged_at_once(run: Run) -> Iterator[Any]:
    from alphaquilt.engines.gluing.gather import gather

    partition = run.store.load(PARTITION, only=["cell", "bounding_box"])
    settled = [run.store.load(kind, zone, "settled") for kind, zone in _records(run, WHOLE)]
    for k, dimension in enumerate(DIMENSIONS):
        first, *others = (getattr(some, dimension) for some in settled)
        bars = all_bars([first, *filter(len, others)])
        if run.filtration == "radius":
            bars = replace(bars, bars=signed_root(bars.bars))
        merger: Any = _Whole(bars.barcode())
        sliced = gather(k, merger, partition, 1)
        yield sliced.record_type(**sliced.make(range(sliced.length)))


def _records(run: Run, share: Share) -> list[tuple[str, int]]:
    """Each join follows its first zone, so that the shares are about even."""
    having = [(kind, kind.zones(run.layout)) for kind in REDUCTIONS]
    return [(kind, z) for z in share.of(run.layout.size) for kind, zones in having if z in zones]


@contextmanager
def _merged_in_steps(run: Run, dimension: str) -> Iterator[Sliced]:
    with closing(Spool(run.scratch)) as spool:
        yield merged_bars(run, dimension, withheld_runs(run, dimension, spool), spool)


def withheld_runs(run: Run, dimension: str, spool: Spool, share: Share = WHOLE) -> list[Any]:
    def put_down(place: int) -> Any:
        kind, zone = records[place]
        bars = run.store.load(kind, zone, f"settled/{dimension}")
        # Most joins of a few zones have none. The first run tells the widths of the tables.
        if len(bars) or not place:
            return zone_run(bars, run.filtration, spool, is_coarse=share != WHOLE)
        return None

    records = _records(run, share)
    return list(filter(None, each(put_down, range(len(records)), run.threads)))


def merged_bars(
    run: Run, dimension: str, runs: list[Any], spool: Spool, wanted: Callable[[int], range] = range
) -> Sliced:
    from alphaquilt.engines.gluing.gather import gather

    partition = run.store.load(PARTITION, only=["cell", "bounding_box"])
    return gather(DIMENSIONS.index(dimension), Merger(runs, spool, wanted), partition, run.threads)


def barcode_record(run: Run, h0: Any, h1: Any, h2: Any, h3: Any) -> GluedBarcode:
    """Each dimension is a context that gives its bars."""
    from alphaquilt.engines.gluing import wrapping

    partition = run.store.load(PARTITION)
    root = run.store.load(REDUCTIONS[-1], 0, only=("passages", *_COUNTS))
    distinct = root.vertices + root.hidden
    duplicates = int(partition.counts.sum()) - distinct
    top = max(partition.dimensions - 1, len(partition.cell))
    facts = distinct, duplicates, root.hidden, top, partition.dimensions, any(partition.weights)
    cut_offs = wrapping.cut_offs(root.passages, run.filtration) if root.passages else None
    return GluedBarcode(h0, h1, h2, h3, *facts, cut_offs)
