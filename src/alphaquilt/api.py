"""The Python call: the workflow's stages, with memory in place of files."""

import dataclasses
import functools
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
        for stage in STAGES:
            perform_everywhere(stage, run, pool)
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
    layout = automatic_layout(count, 2 * workers) if zones == "auto" else parse_layout(zones)
    kernels.warm_up()
    return Run(MemoryStore(pool), "points", lambda: source, layout, partition, filtration, None)


def perform_everywhere(stage: str, run: Run, pool: Executor) -> None:
    if STAGES[stage].per_zone:
        list(pool.map(functools.partial(perform, stage, run), range(run.layout.size)))
    else:
        perform(stage, run)


class MemoryStore:
    def __init__(self, pool: Executor) -> None:
        self._pool = pool
        self._records: dict[tuple[str, int | None], Any] = {}

    def load(self, kind: str, zone: int | None = None, part: str = "") -> Any:
        record = self._records[kind, zone]
        return operator.attrgetter(part.replace("/", "."))(record) if part else record

    def view(self, kind: str) -> AbstractContextManager[Any]:
        return nullcontext(self.load(kind))

    def save(self, kind: str, record: Any, zone: int | None = None) -> None:
        streams = {name: v for name, v in vars(record).items() if isinstance(v, Iterator)}
        wholes = dict(zip(streams, self._pool.map(_collected, streams.values()), strict=True))
        self._records[kind, zone] = dataclasses.replace(record, **wholes)

    def start_afresh(self, partition: Partition) -> None:
        self._records.clear()


def _collected(stream: Iterator[Any]) -> Any:
    parts = list(stream)
    if len(parts) == 1:
        return parts[0]
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return type(parts[0])(*map(np.concatenate, columns))
