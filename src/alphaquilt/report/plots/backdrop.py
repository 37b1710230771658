"""What a map draws beneath a cloud: the points of other types, and those that were removed."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from alphaquilt.cleaning import Removed
from alphaquilt.numerics.arrays import Floats, offsets
from alphaquilt.report.drawing.scene import Dots
from alphaquilt.report.plots.cloud_data import Window, inside
from alphaquilt.report.text.answer import REMOVALS
from alphaquilt.report.text.words import shortened

if TYPE_CHECKING:
    from alphaquilt.analysis.significance.others import Pool

# Pale, and unlike the outlines. The last is for all the rarer types.
_OF_TYPES = "#6fc7a8", "#ecc94b", "#dda0c4", "#8fcdf0", "#c4c4c4"
_OF_REMOVALS = "#c9b8ee", "#a9c8c8", "#a020c0"


class Kind(NamedTuple):
    name: str
    colour: str
    xy: Floats


class Backdrop(NamedTuple):
    kinds: list[Kind]
    own: str  # the name of the points above them

    def within(self, window: Window, most: int) -> tuple["Backdrop", int]:
        """No more than so many points, as one in every so many."""
        near = [inside(window, kind.xy) for kind in self.kinds]
        step = 1 + sum(map(len, near)) // most
        kinds = [kind._replace(xy=xy[::step]) for kind, xy in zip(self.kinds, near, strict=True)]
        return self._replace(kinds=kinds), step

    def seen_along(self, axes: list[int]) -> "Backdrop":
        return self._replace(kinds=[kind._replace(xy=kind.xy[:, axes]) for kind in self.kinds])

    @property
    def size(self) -> int:
        return sum(len(kind.xy) for kind in self.kinds)

    def layers(self, width: float, are_named: bool = True) -> list[Dots]:
        return [Dots(xy, colour, width, name * are_named) for name, colour, xy in self.kinds]


def backdrop_of(removed: Removed | None, pool: "Pool | None") -> Backdrop:
    kinds = list(_types(pool)) if pool else []
    if removed:
        parts = np.split(removed.xy, offsets(removed.counts)[1:-1])
        kinds += map(Kind, REMOVALS, _OF_REMOVALS, parts)
    own = shortened(pool.own_types) if pool else ""
    return Backdrop([kind for kind in kinds if len(kind.xy)], own or "the cloud")


def _types(pool: "Pool") -> Iterator[Kind]:
    xy, types = pool.space.shown(pool.xy[pool.is_other]), pool.types[pool.is_other]
    counts = np.bincount(types, minlength=len(pool.names))[: len(pool.names)]
    commonest = np.argsort(-counts, kind="stable")[: len(_OF_TYPES) - 1]
    for kind, colour in zip(commonest, _OF_TYPES, strict=False):
        yield Kind(shortened(pool.names[kind] or "no type"), colour, xy[types == kind])
    yield Kind("other types", _OF_TYPES[-1], xy[~np.isin(types, commonest)])
