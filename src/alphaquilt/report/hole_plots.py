"""The holes on the map, close up, and in the diagram. Each is linked and labelled by its rank."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.ranking import radii
from alphaquilt.artifacts.derived import Holes, Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report import cloud_plots
from alphaquilt.report.bar_data import Bars
from alphaquilt.report.cloud_data import Points, Window, window_around
from alphaquilt.report.cloud_plots import dots, ring_path, scales, shoulders
from alphaquilt.report.drawing.scales import logarithmic
from alphaquilt.report.drawing.scene import (
    BLUE,
    GREEN,
    INK,
    PALE,
    RED,
    Dots,
    Labels,
    Layer,
    Lines,
    Scene,
    density,
)
from alphaquilt.report.thinning import Thinned
from alphaquilt.report.words import length, measure, p_is, rounded
from alphaquilt.stages.records import Partition

# More than this would make the page slow. The rest are plain dots.
LINKED = 1_000
_LABELLED = 30
_CLOSE_UPS = 6, 12
_CLOSE_UP = 184, 184
_DIAGRAM = 440, 440
_CLUSTERS_DRAWN = 500


class _Class(NamedTuple):
    ranks: range  # from 0
    colour: str
    name: str
    fill: float
    line: float  # this and the next are widths
    dot: float

    def first(self, count: int) -> range:
        return self.ranks[: max(count - self.ranks.start, 0)]

    def labels(self, xy: Floats) -> Labels:
        ranks = self.first(_LABELLED)
        return Labels(xy[: len(ranks)], [str(rank + 1) for rank in ranks], self.colour, links=ranks)


def _classes(holes: Ranking) -> tuple[_Class, _Class]:
    """Those that stand out are drawn bolder, and last."""
    ranks, cut = range(len(holes.bar)), holes.standing_out
    return (
        _Class(ranks[cut:], BLUE, "could be chance", 0.08, 1.1, 5),
        _Class(ranks[:cut], RED, "stands out", 0.3, 1.7, 9),
    )


def hole_map(partition: Partition, points: Points, holes: Ranking, unit: str) -> Scene:
    window, layers = cloud_plots.whole_window(partition), list[Layer]()
    if isinstance(holes, Holes):
        layers += _outlines(holes, (window[1] - window[0]) / cloud_plots.SIZE[0])
    if points.whole.seen > cloud_plots.DOTS:
        near = (close_up.pairs for close_up in points.close_ups)
        layers[:0] = (dots(xy, _CLOSE_UP)._replace(is_detail=True) for xy in near)
    labels = cloud_plots.axis_labels(partition, unit)
    return cloud_plots.map_of(window, labels, points.whole, layers)


def _outlines(holes: Holes, pixel: float) -> Iterator[Layer]:
    centres, among = np.column_stack([holes.x, holes.y]), min(len(holes.bar), LINKED)
    labels = []
    for kind in _classes(holes):
        linked, dot = kind.first(LINKED), kind.dot if among < 200 else 4
        paths = [ring_path(holes.loops(rank), among) for rank in linked]
        small = [rank for rank in linked if holes.perimeter[rank] < np.pi * dot * pixel]
        yield Dots(centres[kind.ranks[len(linked) :]], kind.colour, 2.5)
        yield Lines(paths, kind.colour, kind.line, kind.name, linked, fill=kind.fill)
        yield Dots(centres[small], kind.colour, dot, links=small)
        labels.append(kind.labels(shoulders(paths[:_LABELLED])))
    yield from reversed(labels)


def close_up_windows(holes: Ranking) -> list[Window]:
    if not isinstance(holes, Holes):
        return []
    ranks = range(len(holes.bar))[: np.clip(holes.standing_out, *_CLOSE_UPS)]
    return [window_around(_surroundings(holes, rank), 0.25, _CLOSE_UP) for rank in ranks]


def _surroundings(holes: Holes, rank: int) -> Floats:
    """A round hole is only seen to be one among the points that lie well beyond it."""
    reach = 2 * holes.death_radius[rank] * np.array([[-1.0], [1.0]])
    return np.concatenate([holes.loops(rank)[0].xy, np.add((holes.x[rank], holes.y[rank]), reach)])


def close_ups(holes: Holes, near: Sequence[Thinned], unit: str) -> Iterator[Scene]:
    for rank, (window, points) in enumerate(zip(close_up_windows(holes), near, strict=True)):
        kind = next(kind for kind in _classes(holes) if rank in kind.ranks)
        path = ring_path(holes.loops(rank), len(near))
        across = f"view {length(window[1] - window[0], unit)} wide"
        yield Scene(
            *scales(window),
            _CLOSE_UP,
            [dots(points.pairs, _CLOSE_UP), Lines([path], kind.colour, 1.5, fill=kind.fill / 2)],
            f"{rank + 1}: radius {length(holes.death_radius[rank], unit)}",
            [
                p_is(holes.p_value[rank]) + f"; 1 point in {points.step:,}" * (points.step > 1),
                across,
            ],
            has_axes=False,
        )


def diagram(h0: Bars, h1: Bars, holes: Ranking, unit: str) -> Scene:
    """On logarithmic scales, a hole's ratio is its height above the diagonal."""
    listed = np.column_stack([holes.birth_radius, holes.death_radius])
    sample = radii(h1.sample.pairs, holes.filtration)
    clusters = radii(h0.longest[1:_CLUSTERS_DRAWN], holes.filtration)
    # Slivers on the hull make very late, very short bars, which would squash all the others.
    bulk = np.quantile(sample, [0.001, 0.999]) if len(sample) else np.empty(0)
    ends = np.concatenate([listed.ravel(), bulk, clusters[:5, 1]])
    ends = ends[ends > 0] if ends.any() else np.ones(1)
    ratio = min(holes.threshold, 100)
    scale = logarithmic(min(ends.min(), ends.max() / ratio), ends.max(), "", 1.6)
    low, high = scale.low, scale.high
    across, up = (
        scale._replace(label=f"{end} {measure('radius', unit)}") for end in ("birth", "death")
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
    for kind in _classes(holes):
        linked = kind.first(LINKED)
        layers.append(Dots(listed[kind.ranks[len(linked) :]], kind.colour, 2.5))
        layers.append(Dots(listed[linked], kind.colour, 8, kind.name, linked))
    for kind in reversed(_classes(holes)):
        layers.append(kind.labels(listed[kind.first(_LABELLED)])._replace(colour=INK))
    if beyond := int(np.sum((sample[:, 0] < low) | (sample[:, 1] > high))) * h1.sample.step:
        about = "About " * (h1.sample.step > 1)
        notes.append(f"{about}{counted(beyond, 'lesser hole')} off the scale.")
    return Scene(across, up, _DIAGRAM, layers, notes=notes)
