"""The holes, rings or voids that a ranking lists, placed and outlined."""

import functools
from typing import Any

import numpy as np

from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.barcode.discs import orthocentres
from alphaquilt.analysis.barcode.nearby import near, on_rows
from alphaquilt.analysis.barcode.space import Points, space_of
from alphaquilt.analysis.outlines import shells
from alphaquilt.analysis.outlines.levels import two_levels
from alphaquilt.artifacts.derived import Holes, Voids
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.regions import regions
from alphaquilt.numerics.arrays import Floats, offsets

# At once, since each takes half a gigabyte while its values are found.
_MOST_MESHES = 4


def outlined(store: Store, ranking: Ranking, dimension: int, threads: int = 1) -> Any:
    """`Voids` of H2, and `Holes` of H1. In a box each is whole, around a centre within the box."""
    partition = store.load("partition")
    space = space_of(partition)
    with store.view("barcode") as barcode:
        candidates = Candidates(barcode, ranking.filtration, dimension)
        (rows, shifts), zones = candidates.filling(ranking.bar), candidates.zones(ranking.bar)
    corners = on_rows(store, rows, np.unique(zones).tolist())
    centres = orthocentres(corners.xy + shifts @ space.cell, corners.weights)
    shifts = shifts + space.homeward(centres)[:, None]
    corners = corners._replace(xy=corners.xy + shifts @ space.cell)
    centres = orthocentres(corners.xy, corners.weights)

    if not len(rows):
        fields = _no_outlines(dimension, space.dimensions)
    elif dimension < space.dimensions - 1:
        # Imported here, so that voids do not load SciPy.
        from alphaquilt.analysis.outlines.ring_loops import ring_loops

        fields = ring_loops(store, ranking, corners, centres, threads)
    else:
        levels = two_levels(ranking.birth_radius, ranking.death_radius)
        last: Any = [np.concatenate([each, each]) for each in (rows, shifts, zones)]
        meshes = functools.partial(store.load, "mesh")
        found = regions(meshes, partition.cell, last, levels, min(threads, _MOST_MESHES))
        shell = shells.surfaces if dimension == 2 else shells.outlines
        fields, chosen = shell(found, np.hypot.reduce(corners.xy[:, 0] - centres, axis=1))
        fields["level"] = levels[chosen]
    if space.is_weighted or space.dimensions == 3:
        fields |= zip("xyz", centres.T.copy(), strict=False)
    if space.is_weighted:
        fields["clearance"] = _clearances(store, corners, centres, partition.weights[1])
    return (Voids if dimension == 2 else Holes)(**vars(ranking), **fields, centre=centres)


def _clearances(store: Store, corners: Points, centres: Floats, heaviest: float) -> Floats:
    """No sphere is nearer than a corner's unless its point is within its radius of that far."""
    reach = np.hypot.reduce(corners.xy[:, 0] - centres, axis=1) + np.sqrt(max(heaviest, 0))
    around, least = near(store, centres, 1.001 * reach), np.full(len(centres), np.inf)
    gaps = np.hypot.reduce(around.xy - centres[around.ball], axis=1)
    np.minimum.at(least, around.ball, gaps - np.sqrt(np.maximum(around.weights, 0)))
    return least


def _no_outlines(dimension: int, dimensions: int) -> dict[str, Any]:
    none, places = np.empty(0, np.int64), np.empty((0, dimensions))
    fields: dict[str, Any] = {"first_point": offsets([]), "rows": none}
    fields |= dict.fromkeys(("level", "x", "y", "area"), np.empty(0))
    if dimension == 2:
        mesh = {"first_triangle": offsets([]), "xyz": places, "triangles": none.reshape(0, 3)}
        return fields | mesh | {"volume": np.empty(0)}
    loops = {"first_loop": offsets([]), "xy": places, "perimeter": np.empty(0)}
    return fields | loops | ({"points": none} if dimensions == 3 else {})
