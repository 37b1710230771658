"""The boundaries of flooded regions: loops in the plane, and closed surfaces in space."""

from typing import Any

import numpy as np

from alphaquilt.analysis.outlines.flood import Sides
from alphaquilt.analysis.outlines.levels import chosen_levels, measures
from alphaquilt.analysis.outlines.loops import boundary_loops, shores_of
from alphaquilt.artifacts.derived import Loops, Surfaces
from alphaquilt.engines.gluing.regions import Regions
from alphaquilt.numerics.arrays import Floats, Ints, offsets
from alphaquilt.numerics.sorting import lexical_order, run_starts

# Of a tetrahedron with a positive volume, each anticlockwise as seen from outside.
_FACETS = [[1, 2, 3], [0, 3, 2], [0, 1, 3], [0, 2, 1]]


def outlines(found: Regions, radii: Floats) -> tuple[dict[str, Any], Ints]:
    """The fields of `Holes` that tell of them, and which of the two levels each is at.

    An island is filled in if it is too small to hold a disc of its hole's radius.
    """
    holes, tails = found.holes.repeat(3), found.cells.ravel()
    sides, starts = boundary_loops(Sides(holes, tails, np.roll(found.cells, -1, 1).ravel(), holes))
    xy, radii = found.points[sides.tail, :2], np.tile(radii, 2)
    shores = shores_of(sides, starts, xy)
    is_outer = shores.are_outer()
    stays = is_outer | ((shores.highs - shores.lows).min(axis=1) > 2 * radii[shores.hole])
    order = np.lexsort((~is_outer, shores.hole))
    kept = order[stays[order]]
    every = Loops(offsets(np.bincount(shores.hole)), starts, found.rows[sides.tail], xy)
    both = every.regrouped(kept, offsets(np.bincount(shores.hole[kept])))
    sizes = measures(both, (shores.highs - shores.lows)[is_outer].max(axis=1))
    chosen = chosen_levels(sizes["area"])
    return vars(both.take(chosen)) | {
        name: values[chosen] for name, values in sizes.items()
    }, chosen


def surfaces(found: Regions, radii: Floats) -> tuple[dict[str, Any], Ints]:
    """Likewise, of `Voids`."""
    u, v, w = (found.points[found.cells[:, k]] - found.points[found.cells[:, 0]] for k in (1, 2, 3))
    volumes: Any = np.bincount(found.holes, np.abs((np.cross(u, v) * w).sum(axis=1)) / 6)
    chosen, count = chosen_levels(volumes), len(radii)
    cells = np.flatnonzero(np.isin(found.holes, chosen))
    cells = cells[np.argsort(found.holes[cells] % count, kind="stable")]
    facets = found.cells[cells][:, _FACETS].reshape(-1, 3)

    # A facet with the region on both sides is no part of its boundary.
    names = np.sort(facets).T
    order = lexical_order(*names)
    is_first = np.append(run_starts(*names[:, order]), True)
    alone = np.sort(order[is_first[:-1] & is_first[1:]])
    triangles, void = facets[alone], (found.holes[cells] % count)[alone // 4]

    size = len(found.rows)
    used, numbers = np.unique(void[:, None] * size + triangles, return_inverse=True)
    first_point = offsets(np.bincount(used // size))
    mesh = Surfaces(
        first_point,
        offsets(np.bincount(void)),
        found.rows[used % size],
        found.points[used % size],
        numbers.reshape(-1, 3) - first_point[void, None],
    )
    a, b, c = (found.points[corner] for corner in triangles.T)
    areas = np.bincount(void, np.hypot.reduce(np.cross(b - a, c - a), axis=1) / 2)
    return vars(mesh) | {"volume": volumes[chosen], "area": areas}, chosen
