"""The most prominent holes, outlined and measured."""

from typing import Any

import numpy as np

from alphaquilt.analysis.ranking import Count, rank
from alphaquilt.artifacts.derived import Holes, Loops
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.stages.pipeline import Store

# Midway from birth to death, an outline has shed the chance crevices around its hole. But by then
# a long hole may be cut at a waist. If less than this share of the area is left that it had a
# quarter of the way, the earlier outline is taken.
_LEAST_SHARE = 0.55


def find_holes(store: Store, filtration: str, count: Count = "auto", threads: int = 1) -> Holes:
    """The store has the partition, the points, the complexes and a barcode of that filtration."""
    with store.view("barcode") as barcode:
        ranking = rank(barcode, filtration, count)
    ends = ranking.birth_radius, ranking.death_radius
    loops, measures = outlines(store, filtration, ranking.bar, *ends, threads)
    return Holes(**vars(ranking), **vars(loops), **measures)


def outlines(
    store: Store, filtration: str, bars: Ints, births: Floats, deaths: Floats, threads: int = 1
) -> tuple[Loops, dict[str, Any]]:
    """Of the bars with these radii; and the level, centroid, area and perimeter of each."""
    # Imported here, so that reading a stored outline does not load Numba.
    from alphaquilt.analysis.trace import trace

    levels = np.concatenate([births + (deaths - births) * share for share in (0.25, 0.5)])
    # Rounding could carry the level of a very short bar up to its death.
    levels = np.where(levels < np.tile(deaths, 2), levels, np.tile(births, 2))
    both = trace(store, filtration, np.tile(bars, 2), levels, threads)
    measures = _measures(both, np.tile(deaths, 2)) | {"level": levels}
    early, late = measures["area"].reshape(2, -1)
    chosen = np.arange(len(bars)) + len(bars) * (late >= _LEAST_SHARE * early)
    return both.take(chosen), {name: values[chosen] for name, values in measures.items()}


def _measures(loops: Loops, sizes: Floats) -> dict[str, Floats]:
    """Taken about a point of each hole and in units near its size, so that no digit is lost."""
    first_point = loops.first_point
    starts = first_point[loops.first_loop]
    origins, units = loops.xy[starts[:-1]], np.ldexp(1.0, np.frexp(sizes)[1])
    lengths = np.diff(starts)
    x, y = (loops.xy - origins.repeat(lengths, axis=0)).T / units.repeat(lengths)
    following = np.arange(1, len(x) + 1)
    following[first_point[1:] - 1] = first_point[:-1]
    next_x, next_y = x[following], y[following]

    def total(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts[:-1])

    cross = x * next_y - y * next_x
    area = total(cross) / 2
    return {
        "x": origins[:, 0] + total((x + next_x) * cross) / (6 * area) * units,
        "y": origins[:, 1] + total((y + next_y) * cross) / (6 * area) * units,
        "area": area * units * units,
        "perimeter": total(np.hypot(next_x - x, next_y - y)) * units,
    }
