"""A small picture of one of a cohort's clouds."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.space import SPACE_FIELDS, space_of
from alphaquilt.artifacts.derived import Located
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import GREY, RED, Lines, Scene, Shades
from alphaquilt.report.plots.cloud_data import window_around
from alphaquilt.report.plots.cloud_plots import scales
from alphaquilt.report.plots.maps import outline
from alphaquilt.report.plots.thinning import Thinned

_SIZE = 448, 448
_SAMPLED = 100_000
# With this many in one plot, each would get the corners that a thumbnail can show.
_SHARE = 2_000


class Sketch(NamedTuple):
    """Space is seen along z."""

    xy: Floats
    corners: Floats  # of the cloud, whose points may not have been kept
    holes: Located | None  # those that its answer is about


def sketch_of(store: Store, kind: str, has_points: Callable[[int], bool]) -> Sketch:
    """With its holes of this kind, and the points of the zones that have theirs."""
    holes = store.load(kind) if store.has(kind) else None
    partition = store.load("partition", only=["counts", *SPACE_FIELDS])
    space, points = space_of(partition), Thinned(_SAMPLED)
    for zone in filter(has_points, range(len(partition.counts))):
        points.add(space.shown(space.places(store, zone))[:, :2])
    return Sketch(points.pairs, partition.bounding_box[:4].reshape(2, 2).T, holes)


def thumbnail(sketch: Sketch, ranks: Sequence[int]) -> Scene:
    """The points, and the outlines of these holes.

    It has the pixels of an opened card, each of which is on or off and so takes little room.
    """
    xy, corners, holes = sketch
    paths = [outline(holes, rank, [0, 1], _SHARE) for rank in ranks if holes]
    axes = scales(window_around(xy if len(xy) else corners, 0.03, _SIZE))
    scene = Scene(*axes, _SIZE, [], has_axes=False)
    side = int(np.clip(140 / np.sqrt(len(xy) + 1), 1, 6))
    x, y = (scene.pixels(xy) - side / 2).round().astype(np.int64).T
    levels = np.zeros(_SIZE, np.uint8)
    for right, down in np.ndindex(side, side):
        levels[y + down, x + right] = 1
    return replace(scene, layers=[Shades(levels, GREY, opaque=1), Lines(paths, RED, 2, fill=0.3)])
