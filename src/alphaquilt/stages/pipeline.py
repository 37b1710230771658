"""Each stage between a store of records: the one wiring behind jobs, MPI and the Python call.

Stages are imported as they are needed, since most of them load Numba.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from alphaquilt.numerics.parallel import WHOLE, Share, Sliced, each
from alphaquilt.numerics.spool import Spool
from alphaquilt.reading import PointSource
from alphaquilt.stages.layout import Layout
from alphaquilt.stages.records import Barcode, Partition

# Where the spectral sequence leaves its bars of each dimension.
DIMENSIONS = {"H0": ("row0", "E2_0_0"), "H1": ("extension", "H1")}


class Store(Protocol):
    def load(
        self, kind: str, zone: int | None = None, part: str = "", only: Sequence[str] = ()
    ) -> Any:
        """A record, or the part of it at a path such as "sent/zone".

        If `only` lists paths within that part, the fields that are not on them may be None.
        """

    def view(self, kind: str) -> AbstractContextManager[Any]:
        """A record whose arrays are only read where they are indexed."""

    def save(self, kind: str, record: Any, zone: int | None = None) -> None:
        """A field of the record may be a context that gives it `Sliced`."""

    def start_afresh(self, partition: Partition) -> None:
        """Let go of what belongs to any other partition."""


@dataclass(frozen=True)
class Run:
    store: Store
    name: str
    source: Callable[[], PointSource]
    layout: Layout
    partition: str
    filtration: str
    scratch: Path | None
    threads: int

    def each_zone(self, kind: str, part: str = "", only: Sequence[str] = ()) -> Iterator[Any]:
        return (self.store.load(kind, zone, part, only) for zone in range(self.layout.size))


def partition(run: Run) -> None:
    from alphaquilt.stages.partition import partition

    def save_points(zone: int) -> None:
        run.store.save("points", points_of(zone), zone)

    with closing(Spool(run.scratch)) as spool:
        summary, points_of = partition(
            run.source(), run.name, run.layout, run.partition, spool, run.threads
        )
        run.store.start_afresh(summary)
        each(save_points, range(run.layout.size), run.threads)
    # Last, so that where it exists every zone has its points.
    run.store.save("partition", summary)


def triangulation(run: Run, zone: int) -> None:
    from alphaquilt.stages.triangulation import triangulation

    box = run.store.load("partition", part="boxes")[zone]
    run.store.save("triangulation", triangulation(run.store.load("points", zone), box), zone)


def seam(run: Run) -> None:
    from alphaquilt.stages.seam import seam

    run.store.save("seam", seam(list(run.each_zone("triangulation", "border"))))


def complex(run: Run, zone: int) -> None:
    from alphaquilt.stages.cover import zone_cover

    points, local = run.store.load("points", zone), run.store.load("triangulation", zone)
    with run.store.view("seam") as seam:
        cover = zone_cover(zone, points, local, seam)
    run.store.save("complex", cover, zone)


def first_page(run: Run, zone: int) -> None:
    from alphaquilt.stages.first_page import first_page

    run.store.save("first_page", first_page(zone, run.store.load("complex", zone)), zone)


def second_page(run: Run) -> None:
    from alphaquilt.stages.second_page import READS, row0, row1

    sent = list(run.each_zone("first_page", "sent", only=READS))
    run.store.save("row0", row0(sent))
    run.store.save("row1", row1(sent))


def lifts(run: Run, zone: int) -> None:
    from alphaquilt.stages.lifts import lifts

    with run.store.view("row0") as row0:
        lifted = lifts(zone, run.store.load("first_page", zone, "sent/closing"), row0)
    run.store.save("lifts", lifted, zone)


def extension(run: Run) -> None:
    from alphaquilt.stages.extension import READS, extension

    row0, row1 = (run.store.load(kind, only=READS[kind]) for kind in ("row0", "row1"))
    sent = list(run.each_zone("first_page", "sent", only=READS["sent"]))
    run.store.save("extension", extension(row0, row1, list(run.each_zone("lifts")), sent))


def barcode(run: Run) -> None:
    @contextmanager
    def dimension(name: str) -> Iterator[Sliced]:
        with closing(Spool(run.scratch)) as spool:
            yield merged_bars(run, name, withheld_runs(run, name, spool), spool)

    save_barcode(run, *map(dimension, DIMENSIONS))


def withheld_runs(run: Run, dimension: str, spool: Spool, share: Share = WHOLE) -> list[Any]:
    from alphaquilt.stages.gather import zone_run

    def put_down(zone: int) -> Any:
        bars = run.store.load("first_page", zone, f"withheld/{dimension}")
        return zone_run(bars, run.filtration, spool, is_coarse=share != WHOLE)

    return each(put_down, share.of(run.layout.size), run.threads)


def merged_bars(
    run: Run, dimension: str, runs: list[Any], spool: Spool, wanted: Callable[[int], range] = range
) -> Sliced:
    from alphaquilt.stages.gather import gather

    kind, term = DIMENSIONS[dimension]
    bars, zones = (run.store.load(kind, part=part) for part in (term, f"{term}_zones"))
    return gather(bars, zones, runs, run.filtration, spool, run.threads, wanted)


def save_barcode(run: Run, h0: Any, h1: Any) -> None:
    """Each dimension is a context that gives its bars."""
    distinct = sum(run.each_zone("first_page", "distinct_points"))
    duplicates = int(run.store.load("partition", part="counts").sum()) - distinct
    collapsed = run.store.load("extension", part="collapsed")
    run.store.save("barcode", Barcode(h0, h1, distinct, duplicates, collapsed))


_STEPS: dict[str, Callable[..., None]] = {
    step.__name__: step
    for step in (
        partition,
        triangulation,
        seam,
        complex,
        first_page,
        second_page,
        lifts,
        extension,
        barcode,
    )
}


def perform(stage: str, run: Run, zone: int | None = None) -> None:
    _STEPS[stage](run, *(() if zone is None else (zone,)))
