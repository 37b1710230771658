"""A source of points, cleaned."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.cleaning import settings
from alphaquilt.cleaning.settings import Cleaning, Removed
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints, pick
from alphaquilt.reading import PointSource

_CHUNK_ROWS = 2**20
# The rows of one id are one thing seen again, so they lie within this share of the cloud.
_WIDEST_ID = 0.25
_FEWEST_IDS = 20


@dataclass
class _Cleaned(PointSource):
    removed: Removed | None = None


def removed_from(source: PointSource) -> Removed | None:
    return source.removed if isinstance(source, _Cleaned) else None


def ids_of(source: PointSource, codes: Ints) -> Ints:
    """The codes of the column of `merge`, once the source is read, with -1 for an empty cell."""
    texts = source.labels.get("merge", [])
    return np.where(codes == texts.index(""), -1, codes) if "" in texts else codes


def cleaned(source: PointSource, cleaning: Cleaning, name: str) -> PointSource:
    """The source is read at once. A merged point has the weight and the rest of its first row."""
    if not cleaning:
        return source
    from alphaquilt.cleaning import steps

    wide, rows, *further = _whole(source, cleaning, name)
    xy, fate = wide[:, : len(source.columns)], np.zeros(len(rows), np.uint8)
    cell = np.array(source.boxes[0].vectors) if source.boxes else None
    if cleaning.merge:
        means, extent = steps.means(xy, ids_of(source, further.pop()), cell), _extent(xy)
        fate[:] = steps.MERGED
        fate[means.first], xy[means.first] = steps.STAYS, means.points
        if len(means.first) >= _FEWEST_IDS and means.widest > _WIDEST_ID * extent:
            source.warnings.append(
                f"Some rows with the same {cleaning.merge} lie far apart, and were merged all the "
                "same. Set merge to a column that names one molecule, and leave out rows that "
                "have none with where."
            )
    if cleaning.thin or cleaning.strays:
        left = np.flatnonzero(fate == steps.STAYS)
        left = left[steps.by_lot(pick(xy, left))]
        fate[left] = steps.fates(pick(xy, left), cleaning.thin, cleaning.strays, cell)

    order, counts = np.argsort(fate, kind="stable"), np.bincount(fate, minlength=4)
    stay, gone = np.split(order, counts[:1])
    removed = Removed(
        pick(xy, gone), rows[gone], counts[1:], cleaning.thin or 0.0, cleaning.strays or 0.0
    )
    source.stream = _in_chunks([pick(column, stay) for column in (wide, rows, *further)])
    return _Cleaned(**vars(source), removed=removed)


def _whole(source: PointSource, cleaning: Cleaning, name: str) -> list[NDArray[Any]]:
    chunks, count = [], 0
    for chunk in source.grouped_chunks():
        chunks.append(chunk)
        count += len(chunk[0])
        if count > settings.MOST_POINTS:
            keys = " and ".join(key for key, value in vars(cleaning).items() if value)
            raise AlphaquiltError(
                f"{name}: {keys} can clean up to {settings.MOST_POINTS:,} points, and this cloud "
                "has more. Select a part with where, or split it with by."
            )
    return [np.concatenate(column) for column in zip(*chunks, strict=True)]


def _extent(points: Floats) -> float:
    return max(np.ptp(values) for values in points.T)


def _in_chunks(columns: list[NDArray[Any]]) -> Iterator[tuple[NDArray[Any], ...]]:
    for start in range(0, len(columns[0]), _CHUNK_ROWS):
        yield tuple(column[start : start + _CHUNK_ROWS] for column in columns)
