"""Notice when a table holds several images that lie on top of each other.

Images are overlaid if the middle of one is within the bounding box of another. Fields that tile
a slide overlap only at their rims, so they are not.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.checks.watches import Watch
from alphaquilt.reading.column_names import names_times
from alphaquilt.reading.columns.coordinates import spelt
from alphaquilt.reading.columns.images import Suspects
from alphaquilt.reading.groups import MAX_GROUPS, Combinations
from alphaquilt.reading.options import setting
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Doubles, Heading

_COMPARISONS = 4_000_000


class _Boxes(NamedTuple):
    """For each set of points: the least x, y, -x and -y, in space with z, and their number."""

    least: Doubles
    counts: Doubles

    @staticmethod
    def empty(size: int, axes: int) -> "_Boxes":
        return _Boxes(np.full((2 * axes, size), np.inf), np.zeros(size))

    def add(self, codes: NDArray[np.integer], sides: Doubles, counts: Doubles | None) -> None:
        for least, values in zip(self.least, sides, strict=True):
            np.fmin.at(least, codes, values)
        found = np.bincount(codes, counts)
        self.counts[: len(found)] += found


class Overlay(Watch):
    """Keeps a box for each combination of values in the columns of `by` and the `suspects`.

    Its methods name columns by their places in `texts`. A third coordinate may be NaN.
    """

    def __init__(self, heading: Heading, by: list[int], suspects: Suspects, axes: int):
        self.texts = (*by, *suspects.likely, *suspects.doubtful)
        # How often each doubtful column changes from one row to the next.
        self._changes = dict.fromkeys(suspects.doubtful, 0)
        self._heading, self.by = heading, list(range(len(by)))
        self._groups, self._axes = Combinations(), axes
        self._numbered: dict[int, NDArray[np.intp]] = {}
        self._boxes = _Boxes.empty(0 if self.texts else 1, axes)

    @property
    def is_full(self) -> bool:
        """Whether it has stopped looking, since memory must not grow with the file."""
        return len(self._groups.codes) > 2 * MAX_GROUPS

    def see(self, xy: Doubles, batch: Batch) -> None:
        if self.is_full:
            return
        codes = np.zeros(len(xy), np.int32)
        if self.texts:
            codes = self._groups.number([batch.texts[i] for i in self.texts])
            self._make_room()
        for i in self._changes:
            self._changes[i] += int(np.count_nonzero(np.diff(batch.texts[i].codes)))
        starts = np.flatnonzero(np.diff(codes, prepend=-1))
        if 8 * len(starts) > len(codes):
            self._boxes.add(codes, np.array([*xy.T, *-xy.T]), None)
            return
        # An image's rows usually come together, and a run is reduced much faster.
        sides = [np.fmin.reduceat(v, starts) for v in xy.T]
        sides += [-np.fmax.reduceat(v, starts) for v in xy.T]
        self._boxes.add(codes[starts], np.array(sides), np.diff(starts, append=len(codes)))

    def _make_room(self) -> None:
        if new := len(self._groups.codes) - len(self._boxes.counts):
            self._boxes = _Boxes(
                *map(np.hstack, zip(self._boxes, _Boxes.empty(new, self._axes), strict=True))
            )

    def tell(self, source: PointSource) -> None:
        """Of clouds that the user's own `by` makes, which is never added to."""
        if images := self.images(range(self._axes)):
            every = setting("by", self.spelt([*images, *self.by]))
            source.warnings.append(
                f"{self.overlap(images)} within a cloud. Set {every} to make a cloud of each."
            )

    def _values(self, column: int) -> NDArray[np.intp]:
        """A number for the column's value in each combination."""
        if len(self._numbered.get(column, ())) < len(self._groups.codes):
            values = np.array([key[column] for key in self._groups.codes], object)
            self._numbered[column] = np.unique(values, return_inverse=True)[1]
        return self._numbered[column]

    @property
    def suspects(self) -> range:
        return range(len(self.by), len(self.texts))

    @property
    def rows(self) -> int:
        return int(self._boxes.counts.sum())

    def name(self, column: int) -> str:
        return self._heading.label(self.texts[column])

    def spelt(self, columns: Sequence[int]) -> str:
        return spelt(self._heading, (self.texts[i] for i in columns))

    def is_doubtful(self, column: int) -> bool:
        return self.texts[column] in self._changes

    def overlap(self, images: list[int]) -> str:
        names = " and ".join(map(self.name, images))
        return f"The points of {self.count(images):,} values of {names} lie on top of each other"

    def images(self, axes: Sequence[int]) -> list[int]:
        """The fewest suspects to split the rows by, so that no other's values lie on each other.

        The frames that a format itself tells apart are among them wherever they lie.
        """
        frames = [i for i in self.suspects if self.name(i) == self._heading.frames]
        frames = [i for i in frames if self.count([i, *self.by]) > self.count(self.by)]
        suspects = [i for i in self.suspects if i not in frames and self._could_be_images(i)]
        for size in range(len(suspects)):
            cures = [
                cure
                for cure in ([*frames, *chosen] for chosen in combinations(suspects, size))
                if not any(
                    self._overlaid([*cure, *self.by], i, axes) for i in suspects if i not in cure
                )
            ]
            if cures:
                return min(cures, key=self.count)
        return frames + suspects

    def clouds(self, columns: list[int]) -> tuple[Doubles, Doubles, Doubles]:
        """Of the clouds that these make: the least and the greatest of each axis, and the rows."""
        codes = self._codes(columns)
        boxes = _Boxes.empty(int(codes.max()) + 1, self._axes)
        boxes.add(codes, *self._boxes)
        return boxes.least[: self._axes], -boxes.least[self._axes :], boxes.counts

    def _could_be_images(self, column: int) -> bool:
        """Tables of images are joined one below the other, whereas an image's parts are mixed."""
        if not 1 < (count := self.count([column])) < self.rows:
            return False
        # The rows of tracks come track by track, and so their times are mixed.
        if names_times(self.name(column)):
            return 2 * count <= self.rows
        changes = self._changes.get(self.texts[column], 0)
        return changes < self.count([*range(len(self.texts) - len(self._changes)), column])

    def _codes(self, columns: list[int]) -> NDArray[np.intp]:
        codes = np.zeros(len(self._boxes.counts), np.intp)
        for values in map(self._values, columns):
            codes = np.unique(codes * len(values) + values, return_inverse=True)[1]
        return codes

    def count(self, columns: list[int]) -> int:
        """Of the combinations of their values."""
        return int(self._codes(columns).max()) + 1

    def _overlaid(self, apart: list[int], column: int, axes: Sequence[int]) -> bool:
        """Whether the values of `column` overlie each other in the clouds that `apart` makes."""
        low, high, counts = self.clouds([*apart, column])
        cloud = np.empty(size := len(counts), np.intp)
        cloud[self._codes([*apart, column])] = self._codes(apart)
        tried = np.flatnonzero(np.bincount(cloud)[cloud] > 1)
        tried = tried[:: len(tried) * size // _COMPARISONS + 1]
        inside = (cloud[tried, None] == cloud) & (tried[:, None] != np.arange(size))
        for least, greatest in ((low[axis], high[axis]) for axis in axes):
            if len(axes) == 3 and least.min() == greatest.max():
                continue
            with np.errstate(invalid="ignore"):
                middle = (least + greatest)[tried, None] / 2
            inside &= (least < middle) & (middle < greatest)
        # A field at the tissue's edge may have its few points in the rim that it shares, and one
        # mislabelled point stretches a box over many others. So both sides must be sizeable.
        return bool(inside.any()) and all(
            2 * len(side) >= len(tried) or 20 * counts[side].sum() >= counts[tried].sum()
            for side in (tried[inside.any(axis=1)], np.flatnonzero(inside.any(axis=0)))
        )
