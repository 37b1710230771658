"""The most prominent holes, outlined and measured."""

from typing import Any

import numpy as np

from alphaquilt.analysis.ranking import Count, rank
from alphaquilt.artifacts.derived import Holes, Loops
from alphaquilt.numerics.arrays import Floats, offsets
from alphaquilt.stages.pipeline import Store


def find_holes(store: Store, filtration: str, count: Count = "auto", threads: int = 1) -> Holes:
    """The store has the partition, the points, the complexes and a barcode of that filtration."""
    from alphaquilt.analysis.trace import trace
    from alphaquilt.analysis.zones import Zones

    with store.view("barcode") as barcode:
        ranking = rank(barcode, filtration, count)
        level = outline_level(ranking.birth_radius, ranking.death_radius)
        zones = Zones(store)  # type: ignore[arg-type]
        each = zip(ranking.bar.tolist(), level.tolist(), strict=True)
        traced = [trace(barcode, bar, zones, None, at * at) for bar, at in each]
    loops = [loop for cycle in traced for loop in cycle]
    outlines = Loops(
        offsets([len(cycle) for cycle in traced]),
        offsets([len(loop.rows) for loop in loops]),
        np.concatenate([np.empty(0, np.int64), *(loop.rows for loop in loops)]),
        np.concatenate([np.empty((0, 2)), *(loop.xy for loop in loops)]),
    )
    measures = _measures(outlines, ranking.death_radius)
    return Holes(**vars(ranking), **vars(outlines), level=level, **measures)


def outline_level(births: Floats, deaths: Floats) -> Floats:
    """As a radius."""
    return births + (deaths - births) / 4


def _measures(outlines: Loops, sizes: Floats) -> dict[str, Any]:
    """Taken about a point of each outline and in units near its size, so that no digit is lost."""
    first_point = outlines.first_point
    starts = first_point[outlines.first_loop]
    origins, units = outlines.xy[starts[:-1]], np.ldexp(1.0, np.frexp(sizes)[1])
    hole = np.arange(len(sizes)).repeat(np.diff(starts))
    tails = (outlines.xy - origins[hole]) / units[hole, None]
    following = np.arange(1, len(tails) + 1)
    following[first_point[1:] - 1] = first_point[:-1]
    (x, y), (next_x, next_y) = tails.T, tails[following].T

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
