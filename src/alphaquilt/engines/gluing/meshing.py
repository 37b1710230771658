"""A zone's mesh: its part of the whole cloud's triangulation."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace

import numpy as np

from alphaquilt.engines.gluing.geometry import triangulation
from alphaquilt.engines.gluing.geometry.halo import ZonedCloud
from alphaquilt.engines.gluing.geometry.needs import FULL_NEED
from alphaquilt.engines.gluing.geometry.patches import Patch, patch, shared_patches
from alphaquilt.engines.gluing.geometry.periodic import axes_of, shifts_of
from alphaquilt.engines.gluing.records import Blocks, GluingPartition, Mesh
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Ints, pick

View = Callable[[int], AbstractContextManager[Blocks]]


def mesh(
    zone: int, partition: GluingPartition, view: View, name: str, is_deep: bool = True
) -> Mesh:
    """Unless it `is_deep` it has only the cells at the zone's own points, which is not enough for
    the values of their far faces.
    """
    shifts = shifts_of(partition.cell)
    if not partition.counts[zone]:
        vertices = np.empty((0, 4)), np.empty(0, np.int64), np.empty(0, np.int16), shifts[:0]
        return Mesh(*vertices, np.empty((0, partition.dimensions + 1), np.int32), 0)
    cloud = _zoned_cloud(partition, shifts, view)
    with _limited(name, f"zone {zone}"):
        return _mesh_of(
            patch(cloud if is_deep else cloud._replace(offer=np.uint8(0)), zone), shifts
        )


def with_meshes(zones: list[Blocks], partition: GluingPartition, name: str) -> list[Blocks]:
    """Each zone's points with its mesh, all from one triangulation."""
    shifts, zones = shifts_of(partition.cell), zones.copy()
    cloud = _zoned_cloud(partition, shifts, lambda zone: nullcontext(zones[zone]))
    with _limited(name, "the cloud"):
        for zone, its_patch in shared_patches(cloud):
            zones[zone] = replace(zones[zone], mesh=_mesh_of(its_patch, shifts))
    return zones


def _zoned_cloud(partition: GluingPartition, shifts: Ints, view: View) -> ZonedCloud:
    bounds, dimensions = np.zeros((len(partition.boxes), 7)), partition.dimensions
    bounds[:, :dimensions] = np.maximum(partition.boxes, partition.bounding_box)[:, ::2]
    bounds[:, 3 : 3 + dimensions] = np.minimum(partition.boxes, partition.bounding_box)[:, 1::2]
    bounds[:, 6] = partition.weights[1]
    filled = np.flatnonzero(partition.counts)
    offer = np.uint8(FULL_NEED if np.ptp(partition.weights) else 1)
    images, axes = shifts @ partition.cell, axes_of(partition.cell, dimensions)
    return ZonedCloud(dimensions, offer, bounds[filled], filled, images, axes, view)


def _mesh_of(found: Patch, shifts: Ints) -> Mesh:
    points, images, zones, rows, cells, hidden = found
    return Mesh(points, rows, zones.astype(np.int16), pick(shifts, images), cells, hidden)


@contextmanager
def _limited(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except triangulation.TooManyCells:
        raise AlphaquiltError(
            f"{name}: the triangulation of {what} is too large. The limit is "
            f"{triangulation.MOST_CELLS:,} tetrahedra and {triangulation.MOST_CELLS_A_POINT} more "
            "a point, which points along a few lines or curves in space can pass. Use fewer of "
            "them, as with thin."
        ) from None
