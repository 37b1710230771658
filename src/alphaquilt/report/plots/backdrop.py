"""What a map draws beneath a cloud: the points of other types, and those that were removed."""

import zlib
from collections.abc import Collection, Iterator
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

# Light, and unlike the outlines.
_OF_TYPES = (
    *("#5cc468", "#f5cf30", "#e86ee0", "#4fd4f0", "#a87c4a", "#c4a8ff", "#a8d830", "#fab0c8"),
    *("#469990", "#ffc080", "#7090ff", "#909020", "#a050c8", "#80f0b8", "#b85868", "#98c0dc"),
)
_OF_RARER = "#c4c4c4"
_TYPES_COLOURED = 4
# A few types share the first so many colours, which differ most.
_FEW = 6
_OF_REMOVALS = "#c9b8ee", "#a9c8c8", "#a020c0"


class PointClass(NamedTuple):
    name: str
    colour: str
    xy: Floats


class Backdrop(NamedTuple):
    kinds: list[PointClass]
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
        return [
            Dots(xy, colour, width, name if are_named else "") for name, colour, xy in self.kinds
        ]


def backdrop_of(removed: Removed | None, pool: "Pool | None") -> Backdrop:
    kinds = list(_types(pool)) if pool else []
    if removed:
        parts = np.split(removed.xy, offsets(removed.counts)[1:-1])
        kinds += map(PointClass, REMOVALS, _OF_REMOVALS, parts)
    own = shortened(pool.own_types) if pool else ""
    return Backdrop([kind for kind in kinds if len(kind.xy)], own or "the cloud")


def _types(pool: "Pool") -> Iterator[PointClass]:
    xy, types = pool.space.shown(pool.xy[pool.is_other]), pool.types[pool.is_other]
    counts = np.bincount(types, minlength=len(pool.names))[: len(pool.names)]
    commonest = np.argsort(-counts, kind="stable")[:_TYPES_COLOURED]
    colours = type_colours(pool.names)
    for kind in commonest:
        name = pool.names[kind]
        yield PointClass(shortened(name or "no type"), colours[name], xy[types == kind])
    yield PointClass("other types", _OF_RARER, xy[~np.isin(types, commonest)])


def type_colours(names: Collection[str]) -> dict[str, str]:
    """A type's colour follows from its name, so that it is the same in every image.

    One whose colour is taken gets the next that is free.
    """
    colours: dict[str, str] = {}
    palette = _OF_TYPES[:_FEW] if len(names) <= _FEW else _OF_TYPES
    for name in sorted(names):
        start = zlib.crc32(name.encode(errors="replace")) % len(palette)
        turn, taken = palette[start:] + palette[:start], set(colours.values())
        colours[name] = next((colour for colour in turn if colour not in taken), turn[0])
    return colours
