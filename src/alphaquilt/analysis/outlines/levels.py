"""The level at which a hole is outlined, and the measures of an outline."""

import numpy as np

from alphaquilt.artifacts.derived import Loops
from alphaquilt.numerics.arrays import Floats, Ints

# Midway from birth to death, an outline has shed the chance crevices around its hole. But by then
# a long hole may be cut at a waist. If less than this share of its size is left that it had a
# quarter of the way, the earlier outline is taken.
_LEAST_SHARE = 0.55


def two_levels(births: Floats, deaths: Floats) -> Floats:
    """The earlier of every hole, and then the later."""
    levels = np.concatenate([births + (deaths - births) * share for share in (0.25, 0.5)])
    # Rounding could carry the level of a very short bar up to its death.
    return np.where(levels < np.tile(deaths, 2), levels, np.tile(births, 2))


def chosen_levels(sizes: Floats) -> Ints:
    """Given the area or volume at each of those."""
    early, late = sizes.reshape(2, -1)
    return np.arange(len(early)) + len(early) * (late >= _LEAST_SHARE * early)


def measures(loops: Loops, sizes: Floats) -> dict[str, Floats]:
    """Taken about a point of each hole and in units near its size, so that no digit is lost."""
    starts, following = loops.first_point[loops.first_loop], loops.following
    origins, units = loops.xy[starts[:-1]], np.ldexp(1.0, np.frexp(sizes)[1])
    lengths = np.diff(starts)
    x, y = (loops.xy - origins.repeat(lengths, axis=0)).T / units.repeat(lengths)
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
