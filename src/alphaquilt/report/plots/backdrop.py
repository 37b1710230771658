"""What a map draws beneath a cloud: the points of other types, and those that were removed."""

import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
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
    *("#5cc468", "#f5cf30", "#e86ee0", "#4fd4f0", "#c89860", "#b090ff", "#b8e040"),
    *("#ffa8c0", "#40c0a8", "#ffb070", "#7898ff", "#e87878", "#a0c8e8"),
)
_OF_RARER = "#c4c4c4"
_TYPES_COLOURED = 4
_DARKER = 0.62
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
    colours = type_colours(pool.names[kind] for kind in commonest)
    for kind in commonest:
        name = pool.names[kind]
        yield PointClass(shortened(name or "no type"), colours[name], xy[types == kind])
    yield PointClass("other types", _OF_RARER, xy[~np.isin(types, commonest)])


def type_colours(names: Iterable[str]) -> dict[str, str]:
    """A type's hue follows from its name alone, since images differ in the types that they have.

    Of names with one hue, each is darker than the one before it.
    """
    colours, uses = {}, Counter[str]()
    for name in sorted(names):
        hue = _OF_TYPES[zlib.crc32(name.encode(errors="replace")) % len(_OF_TYPES)]
        shade = bytes(round(level * _DARKER ** uses[hue]) for level in bytes.fromhex(hue[1:]))
        colours[name] = f"#{shade.hex()}"
        uses[hue] += 1
    return colours
