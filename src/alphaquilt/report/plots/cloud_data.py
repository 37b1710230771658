"""As much of a cloud as its plots can show, from one pass in bounded memory."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.analysis.barcode.blocks import blocks
from alphaquilt.analysis.barcode.space import SPACE_FIELDS, Space, space_of
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.report.plots.thinning import Thinned

SAMPLED = 4_000_000
IN_A_CLOSE_UP = 8_000

Window = tuple[float, float, float, float]  # left, right, bottom, top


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


def pooled(samples: Sequence[Thinned]) -> Thinned:
    """Of all shares."""
    whole = Thinned(SAMPLED, width=samples[0].pairs.shape[1])
    for sample in samples:
        whole.add(sample.pairs, sample.step)
    return whole


def in_windows(
    store: Store, space: Space, sample: Thinned, windows: Sequence[Window]
) -> list[Thinned]:
    """Of a planar cloud, with its images in a box.

    With no box, zones are read again only for a window in which the sample is too sparse to draw.
    """
    found = [Thinned(IN_A_CLOSE_UP) for _ in windows]
    if not (windows and sample.seen):
        return found
    ends = np.reshape(windows, (-1, 2, 2))
    if space.is_boxed:
        from alphaquilt.analysis.barcode.nearby import near

        reaches = 0.71 * np.ptp(ends[:, 0], axis=1)
        around = near(store, ends.mean(axis=2), reaches, 8 * IN_A_CLOSE_UP)
        for ball, window in enumerate(windows):
            found[ball].add(inside(window, around.xy[around.ball == ball]))
        return found
    pairs, sparse = sample.pairs, []
    for place, window in enumerate(windows):
        seen = inside(window, pairs)
        if sample.step == 1 or len(seen) >= IN_A_CLOSE_UP:
            found[place].add(seen, sample.step)
        else:
            sparse.append(place)
    for zone, box in enumerate(store.load("partition", part="boxes") if sparse else ()):
        meets = ((box[:4:2] <= ends[..., 1]) & (box[1:4:2] >= ends[..., 0])).all(axis=1)
        places = [place for place in sparse if meets[place]]
        for xy in blocks(space.places(store, zone)) if places else ():
            for place in places:
                found[place].add(inside(windows[place], xy))
    return found


def inside(window: Window, xy: Floats) -> Floats:
    (left, right, bottom, top), (x, y) = window, xy.T
    return xy[(x >= left) & (x <= right) & (y >= bottom) & (y <= top)]
