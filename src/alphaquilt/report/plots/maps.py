"""A cloud and its holes: one map in the plane, and three projections in space."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.artifacts.derived import Holes, Located, Voids
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import GREY, PALE, Dots, Layer, Lines, Scene, segments
from alphaquilt.report.plots import cloud_plots
from alphaquilt.report.plots.backdrop import Backdrop
from alphaquilt.report.plots.cloud_data import Window, window_around
from alphaquilt.report.plots.graticule import graticule
from alphaquilt.report.plots.hole_plots import CLOSE_UP, Look, classes
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.answer import LINKED
from alphaquilt.report.text.units import Unit

VIEWS = {"z": [0, 1], "x": [2, 1], "y": [0, 2]}
_PROJECTION = 320, 320
_DOTS_IN_SPACE = 6_000
# In space, any more would hide each other. The rest are dots until they are marked.
_OUTLINED_IN_SPACE = 40
_MOST_IMAGES = 6_000
_OF_IMAGES = "#9ec9a8"
_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)
_DIRECTIONS = np.array([np.cos(_ANGLES), np.sin(_ANGLES)])


@dataclass(frozen=True)
class Scenery:
    """What holes are drawn on."""

    store: Store
    partition: Partition
    space: Space
    points: Thinned  # in the box, if there is one
    backdrop: Backdrop

    def box_edges(self) -> Floats:
        """As (n, 2) places. Along an open direction they are at both ends of the cloud."""
        space = self.space
        if not space.is_boxed:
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

    def extent(self, holes: Ranking, images: Floats) -> Floats:
        """The least and the greatest of each axis, of all that a map draws."""
        places = [images, *(kind.xy for kind in self.backdrop.kinds)]
        if self.space.is_boxed:
            places += [self.box_edges().reshape(-1, self.space.dimensions), *_corners(holes)]
        else:
            places.append(self._stored_corners())
        whole = np.vstack(places)
        return np.array([whole.min(axis=0), whole.max(axis=0)])

    def images_around(self, holes: Ranking) -> Floats:
        """The periodic images of the points, beyond the walls that the holes cross."""
        space, crossing = self.space, []
        if space.is_boxed and self.points.seen:
            crossing = [xy for xy in _corners(holes) if space.homeward(xy).any()]
        if not crossing:
            return np.empty((0, space.dimensions))
        from alphaquilt.analysis.barcode.nearby import near

        middles, reaches = enclosing_balls(crossing)
        most = max(_MOST_IMAGES // len(crossing), 30)
        found = near(self.store, middles, 1.25 * reaches, most).xy
        found = np.vstack([found, *crossing])
        return np.unique(found[space.homeward(found).any(axis=1)], axis=0)


def enclosing_balls(clouds: Sequence[Floats]) -> tuple[Floats, Floats]:
    """For each, the middle of its bounding box, and how far it reaches from there."""
    middles = np.array([(xy.min(axis=0) + xy.max(axis=0)) / 2 for xy in clouds])
    pairs = zip(clouds, middles, strict=True)
    return middles, np.array([np.hypot.reduce(xy - at, axis=1).max() for xy, at in pairs])


def _corners(holes: Ranking) -> list[Floats]:
    """Those of each outline that a page has."""
    ranks = range(min(len(holes.bar), LINKED))
    if isinstance(holes, Voids):
        return [holes.surface(rank).xyz for rank in ranks]
    return [holes.loops(rank)[0].xy for rank in ranks] if isinstance(holes, Holes) else []


def maps(
    scenery: Scenery, holes: Ranking, unit: Unit, look: Look, details: Sequence[Thinned] = ()
) -> list[Scene]:
    """`details` are points that zooming brings out of a density."""
    images = scenery.images_around(holes)
    extent, box = scenery.extent(holes, images), scenery.box_edges()
    labels = cloud_plots.axis_labels(scenery.partition, unit.name)
    if scenery.space.dimensions == 2:
        size, most = cloud_plots.SIZE, cloud_plots.DOTS
        views = [([0, 1], window_around(extent, 0.04, size))]
    else:
        size, most = _PROJECTION, _DOTS_IN_SPACE
        ends = extent.mean(axis=0)[:, None] + np.array([-0.54, 0.54]) * (
            np.ptp(extent, 0).max() or 1
        )
        views = [(view, (*ends[view[0]], *ends[view[1]])) for view in VIEWS.values()]
    scenes = []
    for view, window in views:
        layers: list[Layer] = (
            [Lines([segments(box[..., view])], GREY, 0.8, "the box", is_dashed=True)]
            if len(box)
            else []
        )
        if scenery.partition.crs and view == [0, 1]:
            layers += graticule(window, scenery.partition.crs)
        points, notes = _points(scenery, images[:, view], view, window, size, most)
        layers += points
        if scenery.points.seen > most:
            layers += (
                cloud_plots.dots(d.pairs, CLOSE_UP)._replace(is_detail=True) for d in details
            )
        if isinstance(holes, Located):
            layers += _outlines(holes, view, look, (window[1] - window[0]) / size[0])
        axes = cloud_plots.scales(window, [labels[axis] for axis in view])
        scenes.append(Scene(*axes, size, layers, notes=notes).stretched(unit.factor, unit.factor))
    # With equal margins they stay at one scale, however a page fits them in.
    digits = max(len(text) for scene in scenes for text in ("0000", *scene.ticks[1][1]))
    return [replace(scene, digits=digits) for scene in scenes]


def _points(
    scenery: Scenery,
    images: Floats,
    view: list[int],
    window: Window,
    size: tuple[int, int],
    most: int,
) -> tuple[list[Layer], list[str]]:
    """The layers, and notes on them."""
    beneath, step = scenery.backdrop.seen_along(view).within(window, most)
    xy = scenery.points.pairs[:, view]
    own, notes = cloud_plots.points_layer(xy, scenery.points.step, window, size, most, beneath.size)
    width = cloud_plots.dots(xy, size, beneath.size).width
    if beneath.size:
        own = own._replace(name=scenery.backdrop.own)
    elif isinstance(own, Dots) and scenery.space.dimensions == 3:
        # Seen through a volume, the points would hide the outlines.
        own = own._replace(colour=PALE, width=(width := 0.8 * width))
    if step > 1:
        notes.append(f"Of the coloured points, 1 in {step:,} is drawn.")
    copies = Dots(images, _OF_IMAGES, max(width, 2), "periodic images")
    return [*beneath.layers(width), own, copies], notes


def outline(holes: Located, rank: int, view: list[int], among: int = 1) -> Floats:
    """A hole's loops, or the convex hull of a void's shadow, as one of so many in a plot."""
    if isinstance(holes, Holes):
        loops = [loop._replace(xy=loop.xy[:, view]) for loop in holes.loops(rank)]
        return cloud_plots.ring_path(loops, among)
    assert isinstance(holes, Voids)
    xy = holes.surface(rank).xyz[:, view]
    farthest = list(dict.fromkeys(((xy - xy[0]) @ _DIRECTIONS).argmax(axis=0).tolist()))
    return xy[[*farthest, farthest[0]]]


def _outlines(holes: Located, view: list[int], look: Look, pixel: float) -> Iterator[Layer]:
    """A hole's number is at its centre, since any place on its rim may be a neighbour's too."""
    is_planar, among = holes.z is None, min(len(holes.bar), LINKED)
    places = (holes.places if holes.centre is None else holes.centre)[:, view]
    # What a hole holds must show through, and a loop in space has no inside.
    fill = 0 if look.noun == "ring" else 0.4 if holes.contents else 1
    kinds = classes(holes, look)
    for kind in kinds:
        linked, dot = kind.first(LINKED), kind.dot if among < 200 else 4
        paths = [outline(holes, rank, view, among) for rank in linked]
        count = len(linked if is_planar else kind.first(_OUTLINED_IN_SPACE))
        lines = Lines([], kind.colour, kind.line, fill=kind.fill * fill)
        small = [
            rank
            for rank, path in zip(linked[:count], paths, strict=False)
            if (np.nanmax(path, axis=0) - np.nanmin(path, axis=0)).max() < dot * pixel
        ]
        yield Dots(places[kind.ranks[len(linked) :]], kind.colour, 2.5)
        yield lines._replace(paths=paths[:count], links=kind.links(linked[:count]), name=kind.name)
        yield lines._replace(paths=paths[count:], links=kind.links(linked[count:]), is_spare=True)
        yield Dots(places[small], kind.colour, dot, links=kind.links(small))
        yield Dots(places[linked[count:]], kind.colour, 3, links=kind.links(linked[count:]))
    for kind in reversed(kinds):
        yield from kind.labels(places, kind.colour)
