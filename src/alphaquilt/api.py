"""The Python call: the workflow's stages, with memory in place of files."""

import dataclasses
import functools
import itertools
import operator
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt import kernels
from alphaquilt.errors import AlphaquiltError
from alphaquilt.layout import automatic_layout, parse_layout
from alphaquilt.pipeline import Run, perform
from alphaquilt.plan import STAGES
from alphaquilt.reading import array_points
from alphaquilt.records import Barcode, Partition
from alphaquilt.stages.gather import FILTRATIONS
from alphaquilt.stages.partition import METHODS

_LAST_READER = {kind: name for name, stage in STAGES.items() for kind in stage.reads}
# With no job to start for each, zones are best small enough for the processor's cache.
_POINTS_PER_ZONE = 250_000


def persistence(
    points: ArrayLike,
    zones: str = "auto",
    workers: int = 1,
    *,
    partition: str = "balanced",
    filtration: str = "squared_radius",
) -> Barcode:
    """The exact H0 and H1 barcodes of the alpha complex of an (n, 2) array of points.

    `zones`, `partition` and `filtration` mean what the workflow's settings do. `workers` threads
    share the zones. Neither zones nor workers change the bars.
    """
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise AlphaquiltError(f"workers={workers!r} is not a count. Use 1 or more.")
    with ThreadPoolExecutor(workers) as pool:
        run = in_memory(points, zones, workers, partition, filtration, pool)
        for per_zone, stages in itertools.groupby(STAGES, lambda stage: STAGES[stage].per_zone):
            task = functools.partial(_perform_and_let_go, list(stages), run)
            if per_zone:
                list(pool.map(task, range(run.layout.size)))
            else:
                task(None)
    return run.store.load("barcode")


def in_memory(
    points: ArrayLike, zones: str, workers: int, partition: str, filtration: str, pool: Executor
) -> Run:
    for key, value, allowed in (
        ("partition", partition, METHODS),
        ("filtration", filtration, FILTRATIONS),
    ):
        if value not in allowed:
            raise AlphaquiltError(f"{key}={value!r} is not known. Use {' or '.join(allowed)}.")
    source = array_points(points)
    count = len(points)  # type: ignore[arg-type]
    at_least = max(2 * workers, count // _POINTS_PER_ZONE)
    layout = automatic_layout(count, at_least) if zones == "auto" else parse_layout(zones)
    kernels.warm_up()
    return Run(MemoryStore(pool), "points", lambda: source, layout, partition, filtration, None)


def _perform_and_let_go(stages: list[str], run: Run, zone: int | None) -> None:
    """A zone takes consecutive stages in one go, so that few complexes exist at once."""
    assert isinstance(run.store, MemoryStore)
    for stage in stages:
        perform(stage, run, zone)
        for kind in STAGES[stage].reads:
            if _LAST_READER[kind] == stage:
                run.store.forget(kind, zone)


class MemoryStore:
    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._most_bars = 0
        self._records: dict[tuple[str, int | None], Any] = {}

    def load(self, kind: str, zone: int | None = None, part: str = "") -> Any:
        record = self._records[kind, zone]
        return operator.attrgetter(part.replace("/", "."))(record) if part else record

    def view(self, kind: str) -> AbstractContextManager[Any]:
        return nullcontext(self.load(kind))

    def save(self, kind: str, record: Any, zone: int | None = None) -> None:
        streams = {name: v for name, v in vars(record).items() if isinstance(v, Iterator)}
        collect = functools.partial(_collected, room=self._most_bars)
        wholes = dict(zip(streams, self._pool.map(collect, streams.values()), strict=True))
        self._records[kind, zone] = dataclasses.replace(record, **wholes)

    def start_afresh(self, partition: Partition) -> None:
        self._records.clear()
        self._most_bars = 2 * int(partition.counts.sum())

    def forget(self, kind: str, zone: int | None) -> None:
        self._records.pop((kind, zone), None)


def _collected(stream: Iterator[Any], room: int) -> Any:
    """Joining the parts at the end would hold everything twice; room that is not used is free."""
    first = next(stream)
    arrays = [np.empty((room, *rows.shape[1:]), rows.dtype) for rows in vars(first).values()]
    sizes = [0] * len(arrays)
    for part in itertools.chain([first], stream):
        for i, rows in enumerate(vars(part).values()):
            start, sizes[i] = sizes[i], sizes[i] + len(rows)
            if sizes[i] > len(arrays[i]):
                arrays[i].resize((2 * sizes[i], *rows.shape[1:]), refcheck=False)
            arrays[i][start : sizes[i]] = rows
    for array, size in zip(arrays, sizes, strict=True):
        array.resize((size, *array.shape[1:]), refcheck=False)
    return type(first)(*arrays)
