"""Notice when a table holds several images that lie on top of each other.

Images are overlaid if the middle of one is within the bounding box of another. Fields that tile
a slide overlap only at their rims, so they are not.
"""

from itertools import combinations
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.checks.watches import Watch
from alphaquilt.reading.column_names import names_pictures
from alphaquilt.reading.columns.coordinates import Choice
from alphaquilt.reading.columns.images import Suspects
from alphaquilt.reading.faults import excerpt, listing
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
            np.minimum.at(least, codes, values)
        found = np.bincount(codes, counts)
        self.counts[: len(found)] += found


class Overlay(Watch):
    """Keeps a box for each combination of values in the columns of `by` and the `suspects`."""

    def __init__(self, heading: Heading, choice: Choice, by: list[int], suspects: Suspects):
        self.texts = (*by, *suspects.likely, *suspects.doubtful)
        # How often each doubtful column changes from one row to the next.
        self._changes = dict.fromkeys(suspects.doubtful, 0)
        self._heading, self._choice, self._by = heading, choice, list(range(len(by)))
        self._groups = Combinations()
        self._axes = len(choice.axes)
        self._boxes = _Boxes.empty(0, self._axes)

    def see(self, xy: Doubles, batch: Batch) -> None:
        # So many images are evidence enough, and memory must not grow with the file.
        if len(self._groups.codes) > 2 * MAX_GROUPS:
            return
        codes = self._groups.number([batch.texts[i] for i in self.texts])
        self._make_room()
        for i in self._changes:
            self._changes[i] += int(np.count_nonzero(np.diff(batch.texts[i].codes)))
        starts = np.flatnonzero(np.diff(codes, prepend=-1))
        if 8 * len(starts) > len(codes):
            self._boxes.add(codes, np.array([*xy.T, *-xy.T]), None)
            return
        # An image's rows usually come together, and a run is reduced much faster.
        sides = [np.minimum.reduceat(v, starts) for v in xy.T]
        sides += [-np.maximum.reduceat(v, starts) for v in xy.T]
        self._boxes.add(codes[starts], np.array(sides), np.diff(starts, append=len(codes)))

    def absorb(self, later: Self) -> None:
        known = self._groups.codes
        if len(known) <= 2 * MAX_GROUPS:
            codes = [known.setdefault(values, len(known)) for values in later._groups.codes]
            self._make_room()
            self._boxes.add(np.array(codes, np.intp), *later._boxes)
            self._changes = {i: count + later._changes[i] for i, count in self._changes.items()}

    def _make_room(self) -> None:
        if new := len(self._groups.codes) - len(self._boxes.counts):
            self._boxes = _Boxes(
                *map(np.hstack, zip(self._boxes, _Boxes.empty(new, self._axes), strict=True))
            )

    def tell(self, source: PointSource) -> None:
        columns = zip(*self._groups.codes, strict=True)
        self._values = np.array(
            [np.unique(np.array(c, object), return_inverse=True)[1] for c in columns]
        )
        suspects = list(filter(self._could_be_images, range(len(self._by), len(self.texts))))
        for size in range(len(suspects) + 1):
            cures = [
                [*chosen, *self._by]
                for chosen in combinations(suspects, size)
                if not any(
                    self._overlaid([*chosen, *self._by], i) for i in suspects if i not in chosen
                )
            ]
            if cures:
                if size:
                    source.warnings.append(self._warning(min(cures, key=self._count), size))
                else:
                    source.warnings += self._lone_rows()
                return

    def _lone_rows(self) -> list[str]:
        """With a row for each picture, no box can show whether the pictures share a frame."""
        rows = int(self._boxes.counts.sum())
        for column in range(len(self._by), len(self.texts)):
            name = self._heading.label(self.texts[column])
            if names_pictures(name) and self._count([column]) == rows > 2:
                values = listing([excerpt(key[column]) for key in self._groups.codes], 3)
                return [
                    f"The rows come from {rows:,} values of {name}, one from each ({values}). They "
                    "are one cloud only if x and y are on the slide, not within a picture."
                ]
        return []

    def _could_be_images(self, column: int) -> bool:
        """Tables of images are joined one below the other, whereas an image's parts are mixed."""
        if not 1 < self._count([column]) < self._boxes.counts.sum():
            return False
        changes = self._changes.get(self.texts[column], 0)
        return changes < self._count([*range(len(self.texts) - len(self._changes)), column])

    def _codes(self, columns: list[int]) -> NDArray[np.intp]:
        codes = np.zeros(self._values.shape[1], np.intp)
        for values in self._values[columns]:
            codes = np.unique(codes * len(values) + values, return_inverse=True)[1]
        return codes

    def _count(self, columns: list[int]) -> int:
        return int(self._codes(columns).max()) + 1

    def _overlaid(self, apart: list[int], column: int) -> bool:
        """Whether the values of `column` overlie each other in the clouds that `apart` makes."""
        codes = self._codes([*apart, column])
        images = _Boxes.empty(size := int(codes.max()) + 1, self._axes)
        images.add(codes, *self._boxes)
        cloud = np.empty(size, np.intp)
        cloud[codes] = self._codes(apart)
        tried = np.flatnonzero(np.bincount(cloud)[cloud] > 1)
        tried = tried[:: len(tried) * size // _COMPARISONS + 1]
        low, high = images.least[: self._axes], -images.least[self._axes :]
        inside = (cloud[tried, None] == cloud) & (tried[:, None] != np.arange(size))
        for least, greatest in zip(low, high, strict=True):
            if self._axes == 3 and least.min() == greatest.max():
                continue
            middle = (least + greatest)[tried, None] / 2
            inside &= (least < middle) & (middle < greatest)
        # A field at the tissue's edge may have its few points in the rim that it shares, and one
        # mislabelled point stretches a box over many others. So both sides must be sizeable.
        return bool(inside.any()) and all(
            2 * len(side) >= len(tried)
            or 20 * images.counts[side].sum() >= images.counts[tried].sum()
            for side in (tried[inside.any(axis=1)], np.flatnonzero(inside.any(axis=0)))
        )

    def _warning(self, cure: list[int], added: int) -> str:
        heading = self._heading
        names = [heading.spelling(self.texts[i]) for i in cure]
        remedy = f"Set {setting('by', ','.join(names))} to make a cloud of each"
        for match in self._choice.matches:
            axes = match.axes()
            if (
                match.instrument.tiled
                and axes
                and axes not in (self._choice.axes, self._choice.axes[::-1])
            ):
                pair = ",".join(heading.spelling(i) for axis in axes for i in axis)
                remedy += f", or {setting('columns', pair)} for positions on the slide"
                break
        return (
            f"The points of {self._count(cure[:added]):,} values of {' and '.join(names[:added])} "
            f"lie on top of each other, and were taken as one cloud. {remedy}."
        )
