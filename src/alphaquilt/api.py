"""The Python call: the workflow's stages, with memory in place of files."""

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics import cache
from alphaquilt.reading import array_points
from alphaquilt.stages.gather import FILTRATIONS
from alphaquilt.stages.layout import automatic_layout, parse_layout
from alphaquilt.stages.memory import MemoryStore, run_all
from alphaquilt.stages.partition import METHODS
from alphaquilt.stages.pipeline import Run
from alphaquilt.stages.records import Barcode

# With no job to start for each, zones are best small enough for the processor's cache.
_POINTS_PER_ZONE = 200_000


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
    share the work. Neither zones nor workers change the bars.
    """
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise AlphaquiltError(f"workers={workers!r} is not a count. Use 1 or more.")
    run = in_memory(points, zones, workers, partition, filtration)
    run_all(run)
    return run.store.load("barcode")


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
    return Run(store, "points", lambda: source, layout, partition, filtration, None, workers)
