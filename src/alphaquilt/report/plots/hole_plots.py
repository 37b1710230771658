"""The holes on the map, close up, and in the diagram. Each is linked and labelled by its rank."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.significance.criteria import answered_by
from alphaquilt.artifacts.derived import Holes, outer
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.records import Partition
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scales import logarithmic
from alphaquilt.report.drawing.scene import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PALE,
    PURPLE,
    RED,
    Dots,
    Layer,
    Lines,
    Scene,
    TextLabels,
    density,
)
from alphaquilt.report.plots import cloud_plots
from alphaquilt.report.plots.backdrop import Backdrop
from alphaquilt.report.plots.bar_data import Bars
from alphaquilt.report.plots.cloud_data import IN_A_CLOSE_UP, Points, Window, window_around
from alphaquilt.report.plots.cloud_plots import dots, ring_path, scales, shoulders
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.answer import LINKED, Answer
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import measure, rounded

_LABELLED = 30
_CLOSE_UPS = 6, 12
_CLOSE_UP = 184, 184
_DIAGRAM = 440, 440
_CLUSTERS_DRAWN = 500
_PART = "part of a wider hole"


class Look(NamedTuple):
    noun: str = "hole"
    is_tested: bool = True
    first_link: int = 0


_IN_THE_PLANE = Look()


def look_of(answer: Answer) -> Look:
    return Look(answer.noun, answer.is_tested, answer.first_link)


class _Class(NamedTuple):
    ranks: Ints  # from 0, rising
    colour: str
    name: str
    fill: float
    line: float  # this and the next are widths
    dot: float
    first_link: int = 0

    def links(self, ranks: list[int]) -> list[int]:
        return [self.first_link + rank for rank in ranks]

    def first(self, count: int) -> list[int]:
        return self.ranks[self.ranks < count].tolist()

    def labels(self, xy: Floats) -> TextLabels:
        ranks = self.first(0 if self.name == _PART else _LABELLED)
        texts = [str(rank + 1) for rank in ranks]
        return TextLabels(xy[: len(ranks)], texts, self.colour, links=self.links(ranks))


def classes(holes: Ranking, look: Look = _IN_THE_PLANE) -> tuple[_Class, ...]:
    """Those that stand out, or the rings of a census, are drawn bolder, and last."""
    ranks = np.arange(len(holes.bar))
    is_bold, lesser, bold = ranks < holes.standing_out, "could be chance", (RED, "stands out")
    is_part = ~outer(holes)
    if answered_by(holes).is_census or not look.is_tested:
        diameters = getattr(holes, "diameter", None)
        is_bold = ranks < 0 if diameters is None else np.isfinite(diameters)
        lesser, bold = f"listed {look.noun}", (PURPLE, "ring")
        is_part &= ~is_bold
        part = _Class(ranks[is_part], GREY, _PART, 0, 0.5, 3)
    else:
        # Side by side, they make up the place from which a type is kept.
        is_part &= is_bold
        part = _Class(ranks[is_part], RED, _PART, 0.3, 0.5, 3)
    return (
        part._replace(first_link=look.first_link),
        _Class(ranks[~is_bold & ~is_part], BLUE, lesser, 0.08, 1.1, 5, look.first_link),
        _Class(ranks[is_bold & ~is_part], *bold, 0.3, 1.7, 9, look.first_link),
    )


def hole_map(
    partition: Partition, points: Points, holes: Ranking, unit: Unit, backdrop: Backdrop
) -> Scene:
    window, layers = cloud_plots.whole_window(partition), list[Layer]()
    if backdrop.kinds:
        ends = [end(kind.xy, axis=0) for kind in backdrop.kinds for end in (np.min, np.max)]
        corners = np.vstack([*ends, partition.bounding_box.reshape(2, 2).T])
        window = window_around(corners, 0.04, cloud_plots.SIZE)
    if isinstance(holes, Holes):
        layers += _outlines(holes, (window[1] - window[0]) / cloud_plots.SIZE[0])
    if points.whole.seen > cloud_plots.DOTS:
        near = (close_up.pairs for close_up in points.close_ups)
        layers[:0] = (dots(xy, _CLOSE_UP)._replace(is_detail=True) for xy in near)
    labels = cloud_plots.axis_labels(partition, unit.name)
    beneath, step = backdrop.within(window, cloud_plots.DOTS)
    scene = cloud_plots.map_of(window, labels, points.whole, layers, beneath.size)
    width = dots(points.whole.pairs, cloud_plots.SIZE, beneath.size).width
    notes = [f"Of the coloured points, 1 in {step:,} is drawn."] * (step > 1)
    own, *over = scene.layers
    own = own._replace(name=backdrop.own * bool(beneath.size))
    scene = replace(
        scene, layers=[*beneath.layers(width), own, *over], notes=[*scene.notes, *notes]
    )
    return scene.stretched(unit.factor, unit.factor)


def _outlines(holes: Holes, pixel: float) -> Iterator[Layer]:
    centres, among = np.column_stack([holes.x, holes.y]), min(len(holes.bar), LINKED)
    # What a hole holds must show through.
    labels, fill = [], 0.4 if holes.contents else 1.0
    for kind in classes(holes):
        linked, dot = kind.first(LINKED), kind.dot if among < 200 else 4
        paths = [ring_path(holes.loops(rank), among) for rank in linked]
        small = [rank for rank in linked if holes.perimeter[rank] < np.pi * dot * pixel]
        yield Dots(centres[kind.ranks[len(linked) :]], kind.colour, 2.5)
        yield Lines(paths, kind.colour, kind.line, kind.name, linked, fill=kind.fill * fill)
        yield Dots(centres[small], kind.colour, dot, links=small)
        labels.append(kind.labels(shoulders(paths[:_LABELLED])))
    yield from reversed(labels)


def close_up_ranks(holes: Ranking) -> list[int]:
    if not isinstance(holes, Holes):
        return []
    _, lesser, bold = classes(holes)
    return np.append(bold.ranks, lesser.ranks)[: np.clip(len(bold.ranks), *_CLOSE_UPS)].tolist()


def close_up_windows(holes: Ranking) -> list[Window]:
    ranks = close_up_ranks(holes)
    return [window_around(_surroundings(holes, rank), 0.25, _CLOSE_UP) for rank in ranks]


def _surroundings(holes: Ranking, rank: int) -> Floats:
    """A round hole is only seen to be one among the points that lie well beyond it."""
    assert isinstance(holes, Holes)
    reach = 2 * holes.death_radius[rank] * np.array([[-1.0], [1.0]])
    return np.concatenate([holes.loops(rank)[0].xy, np.add((holes.x[rank], holes.y[rank]), reach)])


def close_ups(answer: Answer, near: Sequence[Thinned], backdrop: Backdrop) -> Iterator[Scene]:
    holes, unit = answer.holes, answer.unit
    assert isinstance(holes, Holes)
    for rank, window, points in zip(
        close_up_ranks(holes), close_up_windows(holes), near, strict=True
    ):
        kind = next(kind for kind in classes(holes) if rank in kind.ranks)
        outline = Lines([ring_path(holes.loops(rank), len(near))], kind.colour, 1.5)
        beneath, step = backdrop.within(window, IN_A_CLOSE_UP)
        own = dots(points.pairs, _CLOSE_UP, beneath.size)
        step = max(step, points.step)
        yield Scene(
            *scales(window),
            _CLOSE_UP,
            [
                *beneath.layers(own.width, are_named=False),
                own,
                outline._replace(fill=0 if holes.contents else kind.fill / 2),
                *_counted_disc(holes, rank),
            ],
            f"{rank + 1}: radius {unit.length(holes.death_radius[rank])}",
            [
                answer.evidence(rank),
                f"view {unit.length(window[1] - window[0])} wide" + f"; 1 in {step:,}" * (step > 1),
            ],
            has_axes=False,
        )


def _counted_disc(holes: Holes, rank: int) -> list[Lines]:
    if holes.others is None or holes.centre is None:
        return []
    angles = np.linspace(0, 2 * np.pi, 91)
    circle = holes.death_radius[rank] * np.column_stack([np.cos(angles), np.sin(angles)])
    return [Lines([holes.centre[rank] + circle], INK, 0.8, is_dashed=True)]


def listed_dots(holes: Ranking, look: Look = _IN_THE_PLANE) -> Iterator[Layer]:
    """For a diagram."""
    listed = np.column_stack([holes.birth_radius, holes.death_radius])
    for kind in classes(holes, look):
        linked = kind.first(LINKED)
        yield Dots(listed[kind.ranks[len(linked) :]], kind.colour, 2.5)
        yield Dots(listed[linked], kind.colour, 8, kind.name, kind.links(linked))
    for kind in reversed(classes(holes, look)):
        yield kind.labels(listed[kind.first(_LABELLED)])._replace(colour=INK)


def diagram(h0: Bars, h1: Bars, holes: Ranking, unit: Unit) -> Scene:
    """On logarithmic scales, a hole's ratio is its height above the diagonal."""
    listed = np.column_stack([holes.birth_radius, holes.death_radius])
    sample = radii(h1.sample.pairs, holes.filtration)
    clusters = radii(h0.longest[1:_CLUSTERS_DRAWN], holes.filtration)
    # Slivers on the hull make very late, very short bars, which would squash all the others.
    bulk = np.quantile(sample, [0.001, 0.999]) if len(sample) else np.empty(0)
    ends = np.concatenate([listed.ravel(), bulk, clusters[:5, 1]])
    ends = ends[ends > 0] if ends.any() else np.ones(1)
    ratio = min(holes.threshold, 100) if np.isfinite(holes.threshold) else 2
    scale = logarithmic(min(ends.min(), ends.max() / ratio), ends.max(), "", 1.6)
    low, high = scale.low, scale.high
    across, up = (
        scale._replace(label=f"{end} {measure('radius', unit.name)}") for end in ("birth", "death")
    )
    # Clusters are born at 0, so they get a strip at the left.
    strip = low * (high / low) ** np.array([0.015, 0.035])
    clusters = np.column_stack([np.full(len(clusters), strip[0]), clusters[:, 1]])
    layers: list[Layer] = [Lines([np.array([[low, low], [high, high]])], PALE, 1)]
    notes = []
    if np.isfinite(holes.threshold):
        corners = [[strip[1], strip[1] * ratio], [high / ratio, high], [strip[1], high]]
        name = f"ratio {rounded(holes.threshold)}, where p = 0.05"
        layers.append(Lines([np.array(corners)], RED, 0, fill=0.06))
        layers.append(Lines([np.array(corners[:2])], RED, 1.2, name, is_dashed=True))
    if h1.total > len(h1.longest):
        shades, note = density(sample, h1.sample.step, across, up, _DIAGRAM, INK, "holes")
        layers.append(shades._replace(name=f"all {h1.total:,} holes"))
        notes.append(note)
    else:
        inside = sample[(sample[:, 0] >= low) & (sample[:, 1] <= high)]
        layers.append(Dots(inside, "#999999", 2.5, f"all {counted(h1.total, 'hole')}"))
    layers.append(Dots(clusters[clusters[:, 1] > low], GREEN, 3, "longest clusters, born at 0"))
    layers += listed_dots(holes)
    if beyond := int(np.sum((sample[:, 0] < low) | (sample[:, 1] > high))) * h1.sample.step:
        about = "About " * (h1.sample.step > 1)
        notes.append(f"{about}{counted(beyond, 'lesser hole')} off the scale.")
    return Scene(across, up, _DIAGRAM, layers, notes=notes).stretched(unit.factor, unit.factor)
