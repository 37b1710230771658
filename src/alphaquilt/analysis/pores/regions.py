"""The channels and cavities that the centre of a probe can be in."""

from collections.abc import Callable

import numpy as np

from alphaquilt.analysis.pores.fitting import largest_spheres
from alphaquilt.analysis.pores.structure import CellGraph, Structure, joined
from alphaquilt.analysis.pores.volumes import free_measures
from alphaquilt.artifacts.pores import PoreRegions
from alphaquilt.engines.gluing.geometry.alpha import alpha_complex
from alphaquilt.numerics.arrays import Floats, Ints, offsets, pick
from alphaquilt.numerics.sorting import run_starts

# An atom that shows less than this share of its region's area is touched only by rounding.
_LEAST_SHOWN = 1e-12


def regions_of(
    structure: Structure,
    graph: CellGraph,
    probe: float,
    lining: Callable[[Ints], str],
    widest: Floats | None,
) -> PoreRegions:
    """`graph` is that of the probe. `lining` names the atoms at some rows of the structure.

    `widest` has the centre and the radius of the largest sphere that fits, if that is known.
    """
    labels, moves, dimensions = _components(structure, graph, probe)
    count, cells = len(dimensions), np.flatnonzero(labels >= 0)
    corners, region = pick(graph.cells, cells), labels[cells]
    volumes, areas = free_measures(graph.points, corners)
    volume = np.maximum(np.bincount(region, volumes, count), 0.0)
    area = np.maximum(np.bincount(region, areas.sum(axis=1), count), 0.0)
    spheres = largest_spheres(structure, graph, labels, count, widest)

    # Mirror images differ by rounding alone, which must not decide their order.
    coarse, centres = 1e3 * structure.tolerance, structure.space.shown(spheres[:, :3])
    order = np.lexsort(np.rint(np.column_stack([-spheres[:, 3], centres]) / coarse).T[::-1])
    # Two images of an atom may both line a cavity. A channel counts those of one box.
    images = (graph.shifts[corners] + moves[cells, None]) * (dimensions[region, None] == 0)
    region, rows = _shown(
        np.argsort(order)[region], graph.rows[corners], images, areas, area[order]
    )
    first_atom = offsets(np.bincount(region, minlength=count))
    text = "".join(f"{lining(rows[first_atom[k] : first_atom[k + 1]])}\n" for k in range(count))
    return PoreRegions(
        *(probe, dimensions[order], volume[order], area[order], 2 * spheres[order, 3]),
        *(centres[order], first_atom, rows, np.frombuffer(text.encode(), np.uint8)),
    )


def _components(structure: Structure, graph: CellGraph, probe: float) -> tuple[Ints, Ints, Ints]:
    """Each cell's region or -1, the shift that joins it to its region, and their dimensions."""
    values, (triangles, cells) = alpha_complex(graph.points, graph.star).values, graph.in_star
    # A probe that only just touches is shut out, however the coordinates were rounded.
    least = 2 * (probe + structure.radii.max()) * structure.tolerance
    found = joined(graph, np.flatnonzero(values[2][triangles] > least))
    roots, moves = found.parents, found.offsets
    while (roots != (further := roots[roots])).any():
        roots, moves = further, moves + moves[roots]
    is_free = np.append((values[3][cells] > least) & (roots[:-1] != roots[-1]), False)
    labels = np.full(len(roots), -1)
    kept, labels[is_free] = np.unique(roots[is_free], return_inverse=True)

    dimensions, closed = np.zeros(len(kept), np.int64), labels[found.closed]
    for region in np.unique(closed[closed >= 0]):
        dimensions[region] = np.linalg.matrix_rank(found.turns[closed == region])
    return labels[:-1], moves, dimensions


def _shown(
    region: Ints, rows: Ints, images: Ints, areas: Floats, whole: Floats
) -> tuple[Ints, Ints]:
    """The region and the row of each atom that has a part in a region's boundary, in order."""
    names = region.repeat(4), rows.ravel(), images.ravel()
    order = np.lexsort(names[::-1])
    is_first = run_starts(*(name[order] for name in names))
    shown, first = np.bincount(np.cumsum(is_first) - 1, areas.ravel()[order]), order[is_first]
    first = first[shown > _LEAST_SHOWN * whole[names[0][first]]]
    return names[0][first], names[1][first]
