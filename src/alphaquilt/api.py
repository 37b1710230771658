"""The Python call: the workflow's stages, with memory in place of files."""

import copy
import functools

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.errors import AlphaquiltError
from alphaquilt.exploring import Explorable
from alphaquilt.numerics import cache
from alphaquilt.reading import array_points
from alphaquilt.stages.gather import FILTRATIONS
from alphaquilt.stages.layout import automatic_layout, parse_layout
from alphaquilt.stages.memory import MemoryStore, run_all
from alphaquilt.stages.partition import METHODS
from alphaquilt.stages.records import Barcode
from alphaquilt.stages.run import Run, Store
from alphaquilt.stages.sequence import BARCODE, SEQUENCE

# With no job to start for each, zones are best small enough for the processor's cache.
_POINTS_PER_ZONE = 200_000
# A result keeps its own copy of so many points. Of more, which would cost, it keeps the caller's.
_POINTS_COPIED = 250_000


class Persistence(Barcode, Explorable):
    """A barcode that can go back to its points, for what needs them."""

    _again: functools.partial[Run]
    _fingerprint: str

    @property
    def _filtration(self) -> str:
        return self._again.keywords["filtration"]

    @functools.cached_property
    def _source(self) -> Store:
        run = self._again()
        run.perform("partition")
        if run.store.load("partition", part="fingerprint") != self._fingerprint:
            raise AlphaquiltError(
                "The points have been changed since their barcode was computed. Leave them as "
                "they are, or pass persistence a copy."
            )
        run.store.save(BARCODE, self)
        return run.store


def persistence(
    points: ArrayLike,
    zones: str = "auto",
    workers: int = 1,
    *,
    partition: str = "balanced",
    filtration: str = "squared_radius",
) -> Persistence:
    """The exact H0 and H1 barcodes of the alpha complex of an (n, 2) array of points.

    `zones`, `partition` and `filtration` mean what the workflow's settings do. `workers` threads
    share the work. Neither zones nor workers change the bars.
    """
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise AlphaquiltError(f"workers={workers!r} is not a count. Use 1 or more.")
    run = in_memory(points, zones, workers, partition, filtration)
    run_all(run)
    result = Persistence(**vars(run.store.load("barcode")))
    kept = copy.copy(points) if len(points) <= _POINTS_COPIED else points  # type: ignore[arg-type]
    result._again = functools.partial(
        in_memory, kept, zones, workers, partition, filtration=filtration
    )
    result._fingerprint = run.store.load("partition", part="fingerprint")
    return result


def in_memory(points: ArrayLike, zones: str, workers: int, partition: str, filtration: str) -> Run:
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
    cache.warm_up()
    store = MemoryStore()
    return Run(
        SEQUENCE, store, "points", lambda: source, layout, partition, filtration, None, workers
    )
