"""The boundaries of regions of tetrahedra as meshes, and what lies inside one."""

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints, offsets
from alphaquilt.numerics.jit import inlined, kernel
from alphaquilt.numerics.sorting import run_starts

# A ray leaves along x and these, so that it meets no edge of a lattice.
_RAY_Y, _RAY_Z = np.pi / 11, np.e / 13


def in_surfaces(hole: Ints, walls: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """A place in `walls` for each vertex, and the first_point, first_triangle and triangles.

    A wall is the numbers of its three corners, and comes once. Their order does not matter.
    """
    size = int(walls.max()) + 1
    numbers = np.unique(hole[:, None].astype(np.int64) * size + walls, return_inverse=True)[1]
    numbers = numbers.reshape(-1, 3)
    names = np.sort(numbers).T
    order = np.lexsort(names[::-1])
    # A facet with the region on both sides is no part of its boundary.
    is_first = np.append(run_starts(*names[:, order]), True)
    alone = order[is_first[:-1] & is_first[1:]]
    places = 3 * alone[:, None] + (numbers[alone].argmin(axis=1)[:, None] + np.arange(3)) % 3
    _, firsts, triangles = np.unique(numbers.take(places), return_index=True, return_inverse=True)
    vertices, void = places.take(firsts), hole[alone]
    first_point = offsets(np.bincount(hole[vertices // 3]))
    triangles = triangles.reshape(-1, 3) - first_point[void, None]
    return vertices, first_point, offsets(np.bincount(void)), triangles


@inlined
def _seen(points: Floats, i: int, marks: Floats, mark: int) -> tuple[float, float, float]:
    """From the mark, and sheared so that the ray runs along x."""
    x = points[i, 0] - marks[mark, 0]
    return x, points[i, 1] - marks[mark, 1] - _RAY_Y * x, points[i, 2] - marks[mark, 2] - _RAY_Z * x


@kernel
def crossings(marks: Floats, voids: Ints, points: Floats, triangles: Ints, starts: Ints) -> Ints:
    """How often a ray from each mark crosses its void's surface; 0 for a mark that is on it."""
    counts = np.zeros(len(marks), np.int64)
    for mark in range(len(marks)):
        for t in range(starts[voids[mark]], starts[voids[mark] + 1]):
            ax, ay, az = _seen(points, triangles[t, 0], marks, mark)
            bx, by, bz = _seen(points, triangles[t, 1], marks, mark)
            cx, cy, cz = _seen(points, triangles[t, 2], marks, mark)
            a, b, c = by * cz - bz * cy, cy * az - cz * ay, ay * bz - az * by
            if (min(a, b, c) >= 0 or max(a, b, c) <= 0) and a + b + c != 0:
                ahead = (a * ax + b * bx + c * cx) / (a + b + c)
                if abs(ahead) < 1e-12:
                    counts[mark] = 0
                    break
                counts[mark] += ahead > 0
    return counts
