"""A glued cloud and its holes: one map in the plane, and three projections in space."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from alphaquilt.analysis.barcode.nearby import near
from alphaquilt.analysis.barcode.space import Space, space_of
from alphaquilt.artifacts.derived import Holes, Located, Voids
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import (
    GREY,
    INK,
    PALE,
    Dots,
    Layer,
    Lines,
    Scene,
    density,
    segments,
)
from alphaquilt.report.plots import cloud_plots, hole_plots
from alphaquilt.report.plots.backdrop import Backdrop
from alphaquilt.report.plots.cloud_data import IN_A_CLOSE_UP, Points, inside, sample_points
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.units import Unit

_SIZE = 320, 320
_VIEWS = [0, 1], [2, 1], [0, 2]
_DOTS = 6_000
# Any more would hide each other. The rest are dots.
_OUTLINED = 40


class Cloud(NamedTuple):
    partition: Partition
    points: Thinned  # in the box, if there is one
    backdrop: Backdrop

    @property
    def space(self) -> Space:
        return space_of(self.partition)

    def box_edges(self) -> Floats:
        """As (n, 2) places. Along an open direction they are at both ends of the cloud."""
        space = self.space
        if not len(space.walls):
            return np.empty((0, 2, space.dimensions))
        open_axes = np.linalg.svd(space.walls)[2][len(space.walls) :]
        along = self._stored_corners() @ open_axes.T
        start = space.corner @ space.walls + along.min(axis=0) @ open_axes
        sides = np.vstack([space.walls, np.ptp(along, axis=0)[:, None] * open_axes])
        steps = np.indices((2,) * len(sides)).reshape(len(sides), -1).T
        pairs = [(a, b) for a, b in itertools.combinations(steps, 2) if np.abs(a - b).sum() == 1]
        return start + np.array(pairs) @ sides

    def _stored_corners(self) -> Floats:
        return np.array([*itertools.product(*self.partition.bounding_box.reshape(-1, 2))])

    def extent(self, holes: Ranking) -> Floats:
        """The least and the greatest of each axis, in a box with the holes that reach over it."""
        places = self.box_edges().reshape(-1, self.space.dimensions)
        if not len(places):
            places = self._stored_corners()
        elif isinstance(holes, Holes | Voids):
            outlines = holes.xy if isinstance(holes, Holes) else holes.xyz
            places = np.vstack([places, outlines[: holes.first_point[: _OUTLINED + 1][-1]]])
        return np.array([places.min(axis=0), places.max(axis=0)])


def cloud_in(store: Store, backdrop: Backdrop) -> Cloud:
    return Cloud(store.load("partition"), sample_points(store), backdrop)


def close_up_points(store: Store, cloud: Cloud, holes: Ranking) -> list[Thinned]:
    """In the plane, with the images of the points."""
    windows = hole_plots.close_up_windows(holes)
    found = [Thinned(IN_A_CLOSE_UP) for _ in windows]
    if windows and cloud.points.seen:
        ends = np.reshape(windows, (-1, 2, 2))
        around = near(
            store, ends.mean(axis=2), 0.71 * np.ptp(ends[:, 0], axis=1), 8 * IN_A_CLOSE_UP
        )
        for ball, window in enumerate(windows):
            found[ball].add(inside(window, around.xy[around.ball == ball]))
    return found


def maps(cloud: Cloud, holes: Ranking, unit: Unit, look: hole_plots.Look) -> list[Scene]:
    extent, box = cloud.extent(holes), cloud.box_edges()
    if cloud.space.dimensions == 2:
        partition = replace(cloud.partition, bounding_box=extent.T.ravel())
        scene = hole_plots.hole_map(
            partition, Points(cloud.points, []), holes, unit, cloud.backdrop
        )
        return [replace(scene, layers=[*_box(box * unit.factor), *scene.layers])]
    labels = cloud_plots.axis_labels(cloud.partition, unit.name)
    # All three are to one scale.
    half = 0.54 * (np.ptp(extent, axis=0).max() or 1)
    ends, scenes = extent.mean(axis=0)[:, None] + [-half, half], []
    for view in _VIEWS:
        window = (*ends[view[0]], *ends[view[1]])
        axes = cloud_plots.scales(window, [labels[axis] for axis in view])
        beneath = cloud.backdrop.seen_along(view).within(window, _DOTS)[0]
        xy, notes = cloud.points.pairs[:, view], []
        dots = cloud_plots.dots(xy, _SIZE, beneath.size)
        # Seen through a volume, the points would hide the outlines.
        own: Layer = dots if beneath.size else dots._replace(colour=PALE, width=0.8 * dots.width)
        if len(xy) > _DOTS:
            own, note = density(xy, cloud.points.step, *axes, _SIZE, INK, "points")
            notes = [note.partition(", from")[0].rstrip(".") + "."]
        layers = [
            *_box(box[..., view]),
            *beneath.layers(dots.width),
            own._replace(name=cloud.backdrop.own * bool(beneath.size)),
            *(_shadows(holes, view, look) if isinstance(holes, Located) else ()),
        ]
        scenes.append(Scene(*axes, _SIZE, layers, notes=notes).stretched(unit.factor, unit.factor))
    return scenes


def _box(edges: Floats) -> list[Layer]:
    return [Lines([segments(edges)], GREY, 0.8, "the box", is_dashed=True)] if len(edges) else []


def shadow(holes: Located, rank: int, view: list[int]) -> Floats:
    """A ring's loop, or the convex hull of a void's surface."""
    if isinstance(holes, Voids):
        xy = holes.surface(rank).xyz[:, view]
        xy = xy[ConvexHull((xy - xy[0]) / np.ptp(xy, axis=0).max(), qhull_options="QJ").vertices]
    else:
        assert isinstance(holes, Holes)
        xy = holes.loops(rank)[0].xy[:, view]
    return np.vstack([xy, xy[:1]])


def _shadows(holes: Located, view: list[int], look: hole_plots.Look) -> Iterator[Layer]:
    places, labels = holes.places[:, view], []
    for kind in hole_plots.classes(holes, look):
        ranks, linked = kind.first(_OUTLINED), kind.first(hole_plots.LINKED)
        paths, rest = [shadow(holes, rank, view) for rank in ranks], linked[len(ranks) :]
        fill = kind.fill * isinstance(holes, Voids)
        yield Lines(paths, kind.colour, kind.line, kind.name, kind.links(ranks), fill=fill)
        yield Dots(places[rest], kind.colour, 2.5, links=kind.links(rest))
        labels.append(kind.labels(cloud_plots.shoulders(paths)))
    yield from reversed(labels)
