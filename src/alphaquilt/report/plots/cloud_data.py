"""As much of a cloud as its plots can show, from one pass in bounded memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.blocks import blocks
from alphaquilt.analysis.barcode.space import SPACE_FIELDS, space_of
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.report.plots.thinning import Thinned

SAMPLED = 4_000_000
IN_A_CLOSE_UP = 8_000

Window = tuple[float, float, float, float]  # left, right, bottom, top


class Points(NamedTuple):
    whole: Thinned
    close_ups: list[Thinned]


def window_around(xy: Floats, margin: float, size: tuple[int, int]) -> Window:
    """In the proportions of `size`, and never too small for doubles to divide."""
    low, high = np.transpose([(column.min(), column.max()) for column in xy.T])
    pixel = max(((high - low) / size).max(), 1e-13 * np.abs([low, high]).max()) or 0.01
    half = pixel * np.array(size) * (0.5 + margin)
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    return left, right, bottom, top


def sample_points(store: Store, share: Share = WHOLE) -> Thinned:
    """Of a share of the zones. None are found if the files of any have been deleted."""
    partition = store.load("partition", only=["counts", *SPACE_FIELDS])
    counts, space = partition.counts, space_of(partition)
    if isinstance(store, RunFolder) and not all(map(store.has_points, range(len(counts)))):
        return Thinned(SAMPLED, width=space.dimensions)
    sample = Thinned(SAMPLED, int(counts.sum()), space.dimensions)
    for zone in share.of(len(counts)):
        for xy in blocks(space.places(store, zone)):
            sample.add(space.shown(xy))
    return sample


def with_close_ups(store: Store, samples: Sequence[Thinned], windows: Sequence[Window]) -> Points:
    """Zones are read again only for a window in which the samples are too sparse to draw."""
    points = Points(Thinned(SAMPLED), [Thinned(IN_A_CLOSE_UP) for _ in windows])
    for sample in samples:
        points.whole.add(sample.pairs, sample.step)
    pairs, step, sparse = points.whole.pairs, points.whole.step, []
    for window, close_up in zip(windows, points.close_ups, strict=True):
        seen = inside(window, pairs)
        if step == 1 or len(seen) >= IN_A_CLOSE_UP:
            close_up.add(seen, step)
        else:
            sparse.append((window, close_up))
    for zone, box in enumerate(store.load("partition", part="boxes") if sparse else ()):
        near = [
            (window, close_up)
            for window, close_up in sparse
            if (box[::2] <= window[1::2]).all() and (box[1::2] >= window[::2]).all()
        ]
        for xy in blocks(store.load("points", zone, "xy")) if near else ():
            for window, close_up in near:
                close_up.add(inside(window, xy))
    return points


def inside(window: Window, xy: Floats) -> Floats:
    (left, right, bottom, top), (x, y) = window, xy.T
    return xy[(x >= left) & (x <= right) & (y >= bottom) & (y <= top)]
