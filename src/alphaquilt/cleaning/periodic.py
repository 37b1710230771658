"""Points in a periodic box, as their neighbours across its walls see them.

A `cell` has a row for each vector along which the points repeat.
"""

import numpy as np

from alphaquilt.numerics.arrays import Floats, Ints


def periods_of(cell: Floats | None, dimensions: int) -> Floats:
    """Without the zero rows of open directions, and without a z that the points lack."""
    vectors = np.empty((0, dimensions)) if cell is None else np.asarray(cell, np.float64)
    return vectors[vectors.any(axis=1), :dimensions]


def shortest(offsets: Floats, cell: Floats) -> Floats:
    """Each less the whole vectors that bring it nearest to nothing, if it is short beside them."""
    return offsets - np.rint(offsets @ np.linalg.pinv(cell)) @ cell if len(cell) else offsets


def wrapped(points: Floats, cell: Floats) -> Floats:
    return points - np.floor(points @ np.linalg.pinv(cell)) @ cell if len(cell) else points


def with_images(
    points: Floats, cell: Floats, reach: float, only_nearest: bool
) -> tuple[Floats, Ints]:
    """Wrapped points, each followed by its images within `reach` of the box; and where they are.

    With `only_nearest`, an image may be left out if no point is nearer to it than to another.
    """
    dual = np.linalg.pinv(cell)
    margins = reach * np.linalg.norm(dual, axis=0)
    if only_nearest:
        # The shortest way to a point's images goes at most halfway along each vector.
        margins = np.minimum(margins, np.abs(dual.T @ dual) @ (cell * cell).sum(axis=1) / 2)
    every, origins = points, np.arange(len(points))
    for vector, across, margin in zip(cell, dual.T, margins, strict=True):
        places, most = every @ across, int(margin) + 1
        steps = [step for step in range(-most, most + 1) if step]
        near = [np.flatnonzero(np.abs(places + step - 0.5) <= 0.5 + margin) for step in steps]
        images = (every[some] + step * vector for step, some in zip(steps, near, strict=True))
        every = np.concatenate([every, *images])
        origins = np.concatenate([origins, *(origins[some] for some in near)])
    order = np.argsort(origins, kind="stable")
    return every[order], np.flatnonzero(order < len(points))
