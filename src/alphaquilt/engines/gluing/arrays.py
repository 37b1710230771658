"""The gluing engine on arrays, with memory in place of files."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.engines.common.layout import Layout, automatic_layout, parse_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.gluing.geometry.periodic import vectors_of
from alphaquilt.engines.gluing.method import BARCODE, GLUING
from alphaquilt.engines.gluing.records import GluedBarcode
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics import cache
from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading.boxes import Box
from alphaquilt.reading.source import known_points

# Smaller zones spend more on their borders, and larger ones gain little for their memory.
_POINTS_PER_ZONE = 125_000
_CHUNK = 2**17
_LARGEST = 1e150


def glue(points: ArrayLike, zones: str = "auto", workers: int = 1, **settings: Any) -> GluedBarcode:
    """The barcode. The settings are those of `in_memory`."""
    run = in_memory(points, zones, workers, **settings)
    run_all(run)
    return run.store.load(BARCODE)


def in_memory(
    points: ArrayLike,
    zones: str = "auto",
    workers: int = 1,
    partition: str = "balanced",
    filtration: str = "squared_radius",
    radii: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    box: ArrayLike | None = None,
) -> Run:
    """Of (n, 2) or (n, 3) points. Radii and weights are one number, or one for each point."""
    table = _numbers("points", points, -_LARGEST, _LARGEST)
    if table.shape[1:] not in ((2,), (3,)) or not len(table):
        raise AlphaquiltError(f"points has shape {table.shape}. Give (n, 2) or (n, 3), with n > 0.")
    count, dimensions = table.shape
    if radii is not None or weights is not None:
        table = np.column_stack([table, weights_of(count, radii, weights)])

    def source() -> Any:
        starts, rows = range(0, count, _CHUNK), np.arange(count)
        chunks = ((table[i : i + _CHUNK], rows[i : i + _CHUNK]) for i in starts)
        facts = {"rows_read": count, "boxed": box is not None, "boxes": boxes}
        return known_points(chunks, columns=tuple("012"[:dimensions]), **facts)

    boxes = [] if box is None else [Box.of(vectors_of(box, dimensions))]
    layout = (
        layout_in_memory(count, workers, dimensions) if zones == "auto" else parse_layout(zones)
    )
    cache.warm_up(cache.GLUING)
    return Run(
        GLUING, MemoryStore(), "points", source, layout, partition, filtration, None, workers
    )


def layout_in_memory(count: int, workers: int, dimensions: int) -> Layout:
    return automatic_layout(count, max(workers, count // _POINTS_PER_ZONE), dimensions)


def weights_of(
    count: int, radii: ArrayLike | None = None, weights: ArrayLike | None = None
) -> Floats:
    """From one of the two, which is one number or one for each point."""
    if weights is None:
        assert radii is not None
        return _of_each("radii", radii, count, 0, _LARGEST) ** 2
    if radii is not None:
        raise AlphaquiltError("Both radii and weights are given. Give only one of them.")
    return _of_each("weights", weights, count, -1e300, 1e300)


def _numbers(key: str, given: ArrayLike, least: float, most: float) -> Floats:
    try:
        numbers = np.asarray(given).astype(np.float64, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise AlphaquiltError(f"{key} is not an array of real numbers. Give one.") from None
    if len(bad := np.argwhere(~((least <= numbers) & (numbers <= most)))):
        raise AlphaquiltError(
            f"{key}{bad[0].tolist() or ''} is {numbers[tuple(bad[0])]:g}. "
            f"Give numbers from {least:g} to {most:g}."
        )
    return numbers


def _of_each(key: str, given: ArrayLike, count: int, least: float, most: float) -> Floats:
    numbers = _numbers(key, given, least, most)
    if numbers.shape not in ((), (count,)):
        raise AlphaquiltError(
            f"{key} has shape {numbers.shape}. Give one number, or one for each of the "
            f"{count:,} points."
        )
    return np.broadcast_to(numbers, count)
