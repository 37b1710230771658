"""Each stage of the spectral sequence between a store of records.

Stages are imported as they are needed, since most of them load Numba.
"""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from alphaquilt.algebra.simplices import all_bars
from alphaquilt.engines.common.gather import gather, signed_root, zone_run
from alphaquilt.engines.common.records import BarcodeH0, BarcodeH1, SequenceBarcode
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.spectral.sequence import (
    BARCODE,
    COMPLEX,
    EXTENSION,
    FIRST_PAGE,
    LIFTS,
    PARTITION,
    POINTS,
    ROW0,
    ROW1,
    SEAM,
    TRIANGULATION,
)
from alphaquilt.numerics.parallel import WHOLE, Share, Sliced, each
from alphaquilt.numerics.spool import Spool

# Where the spectral sequence leaves its bars of each dimension.
DIMENSIONS: dict[str, tuple[str, str]] = {"H0": (ROW0, "E2_0_0"), "H1": (EXTENSION, "H1")}
# The bars of so few points are held whole.
_FEW = 2**16


def triangulation(run: Run, zone: int) -> None:
    from alphaquilt.engines.spectral.triangulation import triangulation

    box = run.store.load(PARTITION, part="boxes")[zone]
    run.store.save(TRIANGULATION, triangulation(run.store.load(POINTS, zone), box), zone)


def seam(run: Run) -> None:
    from alphaquilt.engines.spectral.seam import seam

    run.store.save(SEAM, seam(list(run.each_zone(TRIANGULATION, "border"))))


def complex(run: Run, zone: int) -> None:
    from alphaquilt.engines.spectral.cover import zone_cover

    points, local = run.store.load(POINTS, zone), run.store.load(TRIANGULATION, zone)
    with run.store.view(SEAM) as seam:
        cover = zone_cover(zone, points, local, seam)
    run.store.save(COMPLEX, cover, zone)


def first_page(run: Run, zone: int) -> None:
    from alphaquilt.engines.spectral.first_page import first_page

    run.store.save(FIRST_PAGE, first_page(zone, run.store.load(COMPLEX, zone)), zone)


def second_page(run: Run) -> None:
    from alphaquilt.engines.spectral.second_page import READS, row0, row1

    sent = list(run.each_zone(FIRST_PAGE, "sent", only=READS))
    run.store.save(ROW0, row0(sent))
    run.store.save(ROW1, row1(sent))


def lifts(run: Run, zone: int) -> None:
    from alphaquilt.engines.spectral.lifts import lifts

    with run.store.view(ROW0) as row0:
        lifted = lifts(zone, run.store.load(FIRST_PAGE, zone, "sent/closing"), row0)
    run.store.save(LIFTS, lifted, zone)


def extension(run: Run) -> None:
    from alphaquilt.engines.spectral.extension import READS, extension

    row0, row1 = run.store.load(ROW0, only=READS[ROW0]), run.store.load(ROW1, only=READS[ROW1])
    sent = list(run.each_zone(FIRST_PAGE, "sent", only=READS["sent"]))
    run.store.save(EXTENSION, extension(row0, row1, list(run.each_zone(LIFTS)), sent))


def barcode(run: Run) -> None:
    is_small = run.layout.size == 1 and run.store.load(PARTITION, part="counts")[0] < _FEW
    bars_of = partial(_of_lone_zone if is_small else _merged_in_steps, run)
    run.store.save(BARCODE, barcode_record(run, *map(bars_of, DIMENSIONS)))


def _of_lone_zone(run: Run, dimension: str) -> BarcodeH0 | BarcodeH1:
    """The sequence has only the bar that never dies, which comes first: nothing needs merging."""
    kind, term = DIMENSIONS[dimension]
    withheld = run.store.load(FIRST_PAGE, 0, f"withheld/{dimension}")
    bars = all_bars([run.store.load(kind, part=term), withheld])
    if run.filtration == "radius":
        bars = replace(bars, bars=signed_root(bars.bars)).barcode()
    places = np.zeros(len(bars), np.int32), np.empty((0, 2), np.int64)
    if dimension == "H0":
        return BarcodeH0(bars.bars, bars.death, *places)
    return BarcodeH1(bars.bars, bars.birth, bars.death, *places)


@contextmanager
def _merged_in_steps(run: Run, dimension: str) -> Iterator[Sliced]:
    with closing(Spool(run.scratch)) as spool:
        yield merged_bars(run, dimension, withheld_runs(run, dimension, spool), spool)


def withheld_runs(run: Run, dimension: str, spool: Spool, share: Share = WHOLE) -> list[Any]:
    def put_down(zone: int) -> Any:
        bars = run.store.load(FIRST_PAGE, zone, f"withheld/{dimension}")
        return zone_run(bars, run.filtration, spool, is_coarse=share != WHOLE)

    return each(put_down, share.of(run.layout.size), run.threads)


def merged_bars(
    run: Run, dimension: str, runs: list[Any], spool: Spool, wanted: Callable[[int], range] = range
) -> Sliced:
    kind, term = DIMENSIONS[dimension]
    bars, zones = (run.store.load(kind, part=part) for part in (term, f"{term}_zones"))
    return gather(bars, zones, runs, run.filtration, spool, run.threads, wanted)


def barcode_record(run: Run, h0: Any, h1: Any) -> SequenceBarcode:
    """Each dimension is a context that gives its bars."""
    distinct = sum(run.each_zone(FIRST_PAGE, "distinct_points"))
    duplicates = sum(run.store.load(PARTITION, part="counts").tolist()) - distinct
    collapsed = run.store.load(EXTENSION, part="collapsed")
    return SequenceBarcode(h0, h1, distinct, duplicates, collapsed)
