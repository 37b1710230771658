"""The level at which a hole is outlined, and the measures of its outline."""

from typing import Any

import numpy as np

from alphaquilt.analysis.barcode.bar_subset import Picked, taken
from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.barcode.discs import cross
from alphaquilt.analysis.barcode.space import Points, Space
from alphaquilt.analysis.outlines.clearances import clearances
from alphaquilt.analysis.outlines.ring_loops import ring_loops
from alphaquilt.analysis.outlines.trace import trace
from alphaquilt.artifacts.derived import Loops, Surfaces
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints

# Midway from birth to death, an outline has shed the chance crevices around its hole. But by then
# a long hole may be cut at a waist. If less than this share of its size is left that it had a
# quarter of the way, the earlier outline is taken.
_LEAST_SHARE = 0.55
# The power of a length that each measure is.
_POWERS = {"x": 1, "y": 1, "perimeter": 1, "area": 2, "volume": 3}


def outlines(
    store: Store,
    space: Space,
    filtration: str,
    bars: Picked,
    threads: int,
    at: Floats | None = None,
) -> dict[str, Any]:
    """The fields of `Holes` or `Voids` that tell of their shapes, at their best levels.

    With types, the outer holes of places are outlined `at` given radii.
    """
    ends, each = radii(bars.bars, filtration), np.arange(len(bars.bar))
    if bars.death.shape[1] <= space.dimensions:
        (shapes, corners, centres, free), levels = ring_loops(store, space, bars, ends, threads)
    else:
        levels = _two_levels(*ends.T) if at is None else at
        tried = each if at is not None else np.tile(each, 2)
        shapes, corners, centres, free = trace(
            store, filtration, taken(bars, tried), levels, threads, at is not None
        )
        corners, centres = Points._make(c[: len(each)] for c in corners), centres[: len(each)]

    # In units near each size, so that no digit is lost and nothing overflows.
    units = np.ldexp(1.0, np.frexp(np.abs(corners.xy - centres[:, None]).max(axis=(1, 2)))[1])
    tried = np.resize(each, len(levels))
    sizes = (_of_surfaces if isinstance(shapes, Surfaces) else _of_loops)(shapes, units[tried])
    chosen = each if len(levels) == len(each) else _chosen(sizes.get("volume", sizes["area"]))
    fields = vars(shapes.take(chosen)) | {"level": levels[chosen], "centre": centres}
    for name, values in sizes.items():
        fields[name] = values[chosen]
        with np.errstate(over="ignore"):
            for _ in range(_POWERS[name]):
                fields[name] *= units
    if free is not None:
        fields["volume"] = free[chosen]
    if space.is_weighted:
        places, fields["clearance"] = clearances(store, space, corners, centres, ends)
    elif space.dimensions == 2:
        places = fields["xy"][fields["first_point"][fields["first_loop"][:-1]]]
        places = places + np.column_stack([fields["x"], fields["y"]])
    else:
        places = centres
    if isinstance(shapes, Loops) and space.dimensions == 3:
        fields["points"] = np.diff(shapes.first_point)
    return fields | dict(zip("xyz", places.T.copy(), strict=False))


def _two_levels(births: Floats, deaths: Floats) -> Floats:
    """The earlier of every hole, and then the later."""
    levels = np.concatenate([births + (deaths - births) * share for share in (0.25, 0.5)])
    # Rounding could carry the level of a very short bar up to its death.
    return np.where(levels < np.tile(deaths, 2), levels, np.tile(births, 2))


def _chosen(sizes: Floats) -> Ints:
    """Given the area or volume at each of those."""
    early, late = sizes.reshape(2, -1)
    return np.arange(len(early)) + len(early) * (late >= _LEAST_SHARE * early)


def _local(xy: Floats, starts: Ints, units: Floats) -> Floats:
    """From the first point of each run."""
    lengths = np.diff(starts)
    return (xy - xy[starts[:-1]].repeat(lengths, axis=0)) / units.repeat(lengths)[:, None]


def _of_loops(loops: Loops, units: Floats) -> dict[str, Floats]:
    """A planar one has its centroid, from its first point. A ring's area is its largest shadow."""
    starts = loops.first_point[loops.first_loop]
    here = _local(loops.xy, starts, units)
    there = here[loops.following]

    def total(terms: Floats) -> Floats:
        return np.add.reduceat(terms, starts[:-1])

    perimeter = total(np.hypot.reduce(there - here, axis=1))
    if here.shape[1] == 3:
        area = np.hypot.reduce(total(cross(here, there)), axis=1) / 2
        return {"area": area, "perimeter": perimeter}
    turns = here[:, 0] * there[:, 1] - here[:, 1] * there[:, 0]
    area = total(turns) / 2
    x, y = total((here + there) * turns[:, None]).T / (6 * area)
    return {"x": x, "y": y, "area": area, "perimeter": perimeter}


def _of_surfaces(surfaces: Surfaces, units: Floats) -> dict[str, Floats]:
    a, b, c = _local(surfaces.xyz, surfaces.first_point, units)[surfaces.corners.T]
    normals, firsts = cross(b - a, c - a), surfaces.first_triangle[:-1]
    return {
        "volume": np.add.reduceat((a * normals).sum(axis=1), firsts) / 6,
        "area": np.add.reduceat(np.hypot.reduce(normals, axis=1), firsts) / 2,
    }
