"""The Python call: the workflow's stages, with memory in place of files."""

import copy
import functools
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.cleaning import Cleaning, cleaned
from alphaquilt.engines.common.gather import FILTRATIONS
from alphaquilt.engines.common.layout import automatic_layout, parse_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.partition import METHODS as PARTITIONS
from alphaquilt.engines.common.records import Barcode
from alphaquilt.engines.common.run import Run, Store
from alphaquilt.engines.gluing import arrays
from alphaquilt.engines.gluing.method import GLUING
from alphaquilt.engines.gluing.records import GluedBarcode
from alphaquilt.engines.gluing.scope import METHODS, needs_gluing
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.errors import AlphaquiltError
from alphaquilt.exploring import Explorable
from alphaquilt.numerics import cache
from alphaquilt.numerics.arrays import Ints
from alphaquilt.reading import array_points

# With no job to start for each, zones are best small enough for the processor's cache.
_POINTS_PER_ZONE = 200_000
# A result keeps its own copy of so many points. Of more, which would cost, it keeps the caller's.
_POINTS_COPIED = 250_000


class _Recomputable(Explorable):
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
        run.store.save(run.method.kinds["barcode"], self)
        return run.store


class Persistence(Barcode, _Recomputable):
    pass


class GluedPersistence(GluedBarcode, _Recomputable):
    pass


def persistence(
    points: ArrayLike,
    zones: str = "auto",
    workers: int = 1,
    *,
    partition: str = "balanced",
    filtration: str = "squared_radius",
    merge: ArrayLike | None = None,
    thin: float | None = None,
    strays: float | None = None,
    radii: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    box: ArrayLike | None = None,
    method: str = "auto",
) -> Any:
    """The exact barcode of the alpha complex of an (n, 2) or (n, 3) array of points.

    `zones`, `partition` and `filtration` mean what the workflow's settings do. `workers` threads
    share the work. Neither zones nor workers change the bars.

    `merge` has an id for each point, and the points of one id become their mean. `thin` and
    `strays` are the workflow's too. Rows keep their numbers.

    `radii` or `weights` are one number, or one for each point. A periodic `box` is its sides or a
    matrix of row vectors, with 0 for an open direction. With any of these, in space, or with
    `method="gluing"`, the result is a `GluedPersistence`, and else a `Persistence`.
    """
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise AlphaquiltError(f"workers={workers!r} is not a count. Use 1 or more.")
    cleaning = Cleaning(None if merge is None else "id", thin, strays)
    ids = None if merge is None else _numbered(merge)
    again = functools.partial(
        in_memory, filtration=filtration, cleaning=cleaning, ids=ids, method=method
    )
    space: dict[str, Any] = {"radii": radii, "weights": weights, "box": box}
    run = again(points, zones, workers, partition, **space)
    run_all(run)
    kind = GluedPersistence if run.method is GLUING else Persistence
    result = kind(**vars(run.store.load("barcode")))
    kept = copy.copy(points) if len(points) <= _POINTS_COPIED else points  # type: ignore[arg-type]
    result._again = functools.partial(
        again, kept, zones, workers, partition, **copy.deepcopy(space)
    )
    result._threads = workers
    result._fingerprint = run.store.load("partition", part="fingerprint")
    return result


def _numbered(ids: ArrayLike) -> Ints:
    """-1 for an id that is missing: NaN, None or empty."""
    given = np.asarray(ids)
    if given.ndim != 1:
        raise AlphaquiltError(f"merge has the shape {given.shape}. Pass one id for each point.")
    if given.dtype == object:
        is_missing = np.isin(given := given.astype(str), ("", "None", "nan", "<NA>"))
    else:
        is_missing = given == "" if given.dtype.kind in "UT" else given != given
    return np.where(is_missing, -1, np.unique_inverse(given).inverse_indices)


def in_memory(
    points: ArrayLike,
    zones: str,
    workers: int,
    partition: str,
    filtration: str,
    cleaning: Cleaning | None = None,
    ids: Ints | None = None,
    method: str = "auto",
    **space: ArrayLike | None,
) -> Run:
    """`space` may have radii, weights and a box."""
    for key, value, allowed in (
        ("partition", partition, PARTITIONS),
        ("method", method, METHODS),
        ("filtration", filtration, FILTRATIONS),
    ):
        if value not in allowed:
            raise AlphaquiltError(f"{key}={value!r} is not known. Use {' or '.join(allowed)}.")
    source = array_points(points, space=True)
    count = len(points)  # type: ignore[arg-type]
    given = {key for key, value in space.items() if value is not None}
    if needs_gluing(method, len(source.columns), bool(given - {"box"}), "box" in given):
        table = np.concatenate([chunk for chunk, _ in source.chunks()])
        run = arrays.in_memory(table, zones, workers, partition, filtration, **space)
        source = run.source()
    else:
        at_least = max(2 * workers, count // _POINTS_PER_ZONE)
        layout = automatic_layout(count, at_least) if zones == "auto" else parse_layout(zones)
        how = layout, partition, filtration, None, workers
        run = Run(SEQUENCE, MemoryStore(), "points", lambda: source, *how)
    if ids is not None:
        if len(ids) != count:
            raise AlphaquiltError(
                f"merge has {len(ids):,} ids for {count:,} points. Pass one each."
            )
        source.stream = ((*chunk, ids[chunk[1]]) for chunk in source.grouped_chunks())
    source = cleaned(source, cleaning, "points") if cleaning else source
    cache.warm_up()
    return replace(run, source=lambda: source)
