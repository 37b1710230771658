"""The Python call: the workflow's stages, with memory in place of files."""

import functools
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.engines.common.gather import FILTRATIONS
from alphaquilt.engines.common.layout import automatic_layout, parse_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.partition import METHODS as PARTITIONS
from alphaquilt.engines.common.run import Run, Store
from alphaquilt.engines.gluing.arrays import layout_in_memory
from alphaquilt.engines.gluing.method import GLUING
from alphaquilt.engines.gluing.scope import METHODS, needs_gluing
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.errors import AlphaquiltError
from alphaquilt.exploring import Explorable
from alphaquilt.given import GivenCloud, given_cloud
from alphaquilt.numerics import cache

if TYPE_CHECKING:
    from alphaquilt.analysis.significance.hole_test import HoleTest

# With no job to start for each, zones are best small enough for the processor's cache.
_POINTS_PER_ZONE = 200_000
# By dimensions. With fewer points each, threads lose on the borders what they gain.
_POINTS_PER_THREAD = {2: 15_000, 3: 10_000}
# Once, since a look at the disk would be a fair part of the call on a small cloud.
_warm_up = functools.cache(cache.warm_up)


class Persistence(Explorable):
    """The barcode of a cloud in memory, which can go back to its points for what needs them."""

    def __init__(self, run: Run, cloud: GivenCloud) -> None:
        run_all(run, points=cloud.count)
        self._run, self._cloud = run, cloud
        self._threads, self._filtration = run.threads, run.filtration
        assert isinstance(run.store, MemoryStore)
        run.store.keep_only("partition", "barcode")

    @property
    def _finished(self) -> Store:
        return self._run.store

    @functools.cached_property
    def _source(self) -> Store:
        run = replace(self._run, store=MemoryStore())
        run.perform("partition")
        self._check_unchanged(run.store)
        run.store.save(run.method.kinds["barcode"], self._finished.load("barcode"))
        if self._cloud.atoms:
            from alphaquilt.artifacts.kinds import ATOMS

            run.store.save(ATOMS, self._cloud.atoms)
        return run.store

    @functools.cached_property
    def _every_record(self) -> Store:
        run = replace(self._run, store=MemoryStore())
        run_all(run, keep=True)
        self._check_unchanged(run.store)
        return run.store

    @property
    def _read_with(self) -> Mapping[str, Any]:
        return self._cloud.settings

    def _with_record(self, kind: str, zone: int | None = None) -> Store:
        return self._every_record

    def _check_unchanged(self, again: Store) -> None:
        if again.load("partition").fingerprint != self._finished.load("partition").fingerprint:
            raise AlphaquiltError(
                "The points have been changed since their barcode was computed. Leave them as "
                "they are, or pass persistence a copy."
            )

    def _hole_test(self, dimension: int) -> "HoleTest":
        from alphaquilt.analysis.significance.criteria import criteria_of

        test, typed = super()._hole_test(dimension), self._cloud.typed
        if typed is None:
            return test
        criteria = criteria_of(has_types=True, is_weighted=test.space.is_weighted)
        return replace(test, criteria=criteria, typed=lambda: typed)


def persistence(
    points: Any,
    zones: str = "auto",
    workers: int | None = None,
    *,
    partition: str = "balanced",
    filtration: str = "squared_radius",
    method: str = "auto",
    radii: ArrayLike | str | Mapping[str, float] | None = None,
    weights: ArrayLike | str | None = None,
    box: ArrayLike | str | None = None,
    merge: ArrayLike | str | None = None,
    thin: float | None = None,
    strays: float | None = None,
    columns: str | Sequence[str | int] | None = None,
    where: str | Sequence[str] | None = None,
    types: str | None = None,
    dimensions: int | None = None,
    dataset: str | None = None,
    project: str | None = None,
    flagged: str | None = None,
    missing: str | None = None,
    by: str | None = None,
) -> Persistence:
    """The exact barcode of the alpha complex of one cloud.

    `points` is an (n, 2) or (n, 3) array, which is taken as it is. Or it is a path, a pandas or
    Polars frame, AnnData, `ase.Atoms` or a pymatgen structure, which is read as the workflow reads
    a file, with its defaults and with the settings from `columns` on. Rows keep their numbers.

    `workers` threads share the work: by default every core that pays. Neither they nor `zones`
    change the bars. `partition`, `filtration`, `method`, `thin` and `strays` are the workflow's.

    `radii` or `weights` are one number, an (n,) array, or the workflow's text, such as "vdw".
    `merge` is an (n,) array of ids or their column, and the points of one id become their mean.
    A periodic `box` is its sides or a matrix of row vectors, with 0 for an open direction.
    """
    cloud = given_cloud(
        points,
        radii=radii,
        weights=weights,
        box=box,
        merge=merge,
        thin=thin,
        strays=strays,
        columns=columns,
        where=where,
        types=types,
        dimensions=dimensions,
        dataset=dataset,
        project=project,
        flagged=flagged,
        missing=missing,
        by=by,
    )
    return Persistence(run_of(cloud, zones, workers, partition, filtration, method), cloud)


def worker_count(workers: int | None, worthwhile: int) -> int:
    """Those asked for, or else as many as are worthwhile of the cores that this process may use."""
    if workers is None and worthwhile <= 1:
        return 1
    if workers is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, worthwhile)
    if not isinstance(workers, int | np.integer) or workers < 1:
        raise AlphaquiltError(f"workers={workers!r} is not a count. Use 1 or more.")
    return int(workers)


def run_of(
    cloud: GivenCloud,
    zones: str = "auto",
    workers: int | None = 1,
    partition: str = "balanced",
    filtration: str = "squared_radius",
    method: str = "auto",
) -> Run:
    for key, value, allowed in (
        ("partition", partition, PARTITIONS),
        ("method", method, METHODS),
        ("filtration", filtration, FILTRATIONS),
    ):
        if value not in allowed:
            raise AlphaquiltError(f"{key}={value!r} is not known. Use {' or '.join(allowed)}.")
    facts, count, dimensions = cloud.facts, cloud.count, len(cloud.facts.columns)
    threads = worker_count(workers, count // _POINTS_PER_THREAD[dimensions])
    if needs_gluing(method, dimensions, facts.weighted, facts.boxed, count):
        chosen, layout = GLUING, layout_in_memory(count, threads, dimensions)
        _warm_up(cache.GLUING)
    else:
        chosen = SEQUENCE
        layout = automatic_layout(count, max(2 * threads, count // _POINTS_PER_ZONE))
    _warm_up(cache.COMMON)
    how = layout if zones == "auto" else parse_layout(zones), partition, filtration, None, threads
    return Run(chosen, MemoryStore(), cloud.name, cloud.source, *how)
