"""A cloud's features once so many of its points have been drawn."""

import zlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.cohort.cohort_table import measures
from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.artifacts.comparison import CURVES
from alphaquilt.engines.common.layout import automatic_layout
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading import array_points


def drawn(chunks: Iterable[Floats], total: int, count: int, name: str) -> Floats:
    """Without replacement. The cloud's name is the seed, so no other cloud bears on its draw."""
    random = np.random.default_rng(zlib.crc32(name.encode(errors="surrogatepass")))
    chosen, start, taken = np.sort(random.choice(total, count, replace=False)), 0, []
    for chunk in chunks:
        first, last = np.searchsorted(chosen, [start, start + len(chunk)])
        taken.append(chunk[chosen[first:last] - start])
        start += len(chunk)
    return np.concatenate(taken)


def measured(
    xy: Floats,
    radius: float,
    criteria: HoleCriteria = PLAIN,
    others: Floats | None = None,
    space: Space | None = None,
) -> dict[str, Any]:
    """Its cells of features.csv, and its Betti curves up to the radius. Weights follow the axes."""
    if space and space.is_glued:
        weights = xy[:, -1] if xy.shape[1] > space.dimensions else None
        run = in_memory(
            xy[:, : space.dimensions], filtration="radius", weights=weights, box=space.box
        )
    else:
        facts = automatic_layout(len(xy)), "balanced", "radius", None, 1
        run = Run(SEQUENCE, MemoryStore(), "points", lambda: array_points(xy), *facts)
    run_all(run, keep=True)
    store = run.store
    hole_test = HoleTest(store, "radius", criteria)
    if criteria.has_types:
        hole_test = (
            HoleTest(store, "radius") if others is None else hole_test.varied(None, None, others)
        )
    row, vectors = measures(hole_test, radius)
    if criteria.has_types and others is None:
        # Against the table, these would mean something else than they do for the other clouds.
        row |= dict.fromkeys(
            ("holes_standing_out", "holes_area", "voids_standing_out", "voids_volume"), ""
        )
    return row | {name: vectors[name] for name in CURVES if name in vectors}
