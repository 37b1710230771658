"""A plot as layers of dots, lines, shades and labels on two scales. Sizes are in pixels."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scales import Scale

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = PALETTE = (
    *("#0072b2", "#e69f00", "#009e73"),
    *("#d55e00", "#cc79a7", "#56b4e9"),
)
INK, GREY, PALE = "#222222", "#666666", "#bbbbbb"

FONT = 12
LETTER = 7.5  # wide
LINE = 17  # of text
KEY_COLUMN = 200
KEY_DOT = 6  # wide at least, so that its colour can be told
# A label starts this far to the right of its place, and above it.
NUDGE = 4
GAP = np.full((1, 2), np.nan)


class Dots(NamedTuple):
    xy: Floats
    colour: str
    width: float
    name: str = ""  # in the key
    links: Sequence[int] = ()  # for each dot: on a page, things with one link are marked together
    tints: Sequence[str] = ()  # for each link on a page, in place of the colour
    is_detail: bool = False  # seen only by zooming in
    titles: Sequence[str] = ()  # for each link on a page, told to whoever points at it
    opacity: float = 1.0


class Lines(NamedTuple):
    paths: Sequence[Floats]  # a GAP lifts the pen
    colour: str
    width: float
    name: str = ""
    links: Sequence[int] = ()
    tints: Sequence[str] = ()
    fill: float = 0.0  # opacity
    is_dashed: bool = False
    opacity: float = 1.0
    is_spare: bool = False  # a path is seen only while its link is marked


class Shades(NamedTuple):
    """An image that fills the frame."""

    levels: NDArray[np.uint8]  # of opacity; top row first
    colour: str
    name: str = ""
    opaque: int = 15  # the level that hides what is beneath


class TextLabels(NamedTuple):
    """One that would cover an earlier one is left out."""

    xy: Floats
    texts: Sequence[str]
    colour: str
    name: str = ""
    links: Sequence[int] = ()
    is_detail: bool = False  # seen only by zooming in, or while its link is marked


Layer = Dots | Lines | Shades | TextLabels


@dataclass(frozen=True)
class Scene:
    across: Scale
    up: Scale
    size: tuple[int, int]  # of the frame
    layers: Sequence[Layer]
    title: str = ""
    notes: Sequence[str] = ()  # lines under the key
    has_axes: bool = True
    digits: int = 4  # that the left margin has room for at least

    @property
    def key(self) -> list[Layer]:
        return [layer for layer in self.layers if layer.name and len(layer[0])]

    @property
    def at_rest(self) -> list[Dots | Lines | Shades]:
        """The layers that are seen before anything is zoomed or marked, but for the labels."""
        return [
            layer
            for layer in self.layers
            if len(layer[0])
            and not isinstance(layer, TextLabels)
            and not (isinstance(layer, Dots) and layer.is_detail)
            and not (isinstance(layer, Lines) and layer.is_spare)
        ]

    @property
    def labels(self) -> list[TextLabels]:
        return [layer for layer in self.layers if isinstance(layer, TextLabels)]

    @property
    def key_columns(self) -> int:
        return max(self.size[0] // KEY_COLUMN, 1)

    @functools.cached_property
    def ticks(self) -> tuple[tuple[Floats, list[str]], tuple[Floats, list[str]]]:
        return self.across.ticks(self.size[0] / LETTER), self.up.ticks()

    @property
    def corner(self) -> tuple[int, int]:
        """The margins to the left of the frame and above it."""
        digits = max([self.digits, *map(len, self.ticks[1][1])])
        return 30 + 7 * digits if self.has_axes else 4, 8 + (LINE if self.title else 0)

    @property
    def key_top(self) -> int:
        """This and `notes_top` are measured from the bottom of the frame."""
        return 46 if self.has_axes else 2

    @property
    def notes_top(self) -> int:
        return self.key_top + LINE * -(-len(self.key) // self.key_columns)

    @property
    def outer_size(self) -> tuple[int, int]:
        (left, top), (width, height) = self.corner, self.size
        below = self.notes_top + LINE * len(self.notes) + 4
        right = 24 if self.has_axes else 4
        if self.has_axes and self.title:
            right = max([right, *(4 * len(text) for text in self.ticks[0][1][-1:])])
        return left + width + right, top + height + below

    def stretched(self, across: float, up: float = 1.0) -> "Scene":
        """The same picture, with the values along each axis multiplied, as for another unit."""

        def moved(layer: Layer) -> Layer:
            if isinstance(layer, Lines):
                return layer._replace(paths=[path * by for path in layer.paths])
            return layer if isinstance(layer, Shades) else layer._replace(xy=layer.xy * by)

        if (by := (across, up)) == (1, 1):
            return self
        x, y = (
            scale._replace(low=scale.low * factor, high=scale.high * factor)
            for scale, factor in zip((self.across, self.up), by, strict=True)
        )
        return replace(self, across=x, up=y, layers=list(map(moved, self.layers)))

    def pixels(self, xy: Floats) -> Floats:
        """From the frame's top left corner."""
        shares = self.across.share(xy[:, 0]), 1 - self.up.share(xy[:, 1])
        return np.column_stack(shares) * self.size

    def legible(self) -> list[list[bool]]:
        """For each layer of labels, those that are inside the frame and cover no other."""
        taken, found = np.empty((0, 4)), []
        for layer in self.labels:
            found.append([False] * len(layer.texts))
            for i, (x, y) in enumerate(() if layer.is_detail else self.pixels(layer.xy)):
                box = np.array([x, y - FONT, x + LETTER * len(layer.texts[i]) + NUDGE, y])
                covers = (box[:2] < taken[:, 2:]) & (taken[:, :2] < box[2:])
                if 0 <= x <= self.size[0] and 0 <= y <= self.size[1] and not covers.all(1).any():
                    taken, found[-1][i] = np.vstack([taken, box]), True
        return found


class Sheet(NamedTuple):
    """Scenes in rows."""

    scenes: Sequence[Scene]
    columns: int = 2

    def layout(self) -> tuple[list[tuple[int, int]], tuple[int, int]]:
        """Each scene's top left corner, and the size of the whole."""
        corners, right, bottom = [], 0, 0
        for start in range(0, len(self.scenes), self.columns):
            x, y = 0, bottom
            for scene in self.scenes[start : start + self.columns]:
                corners.append((x, y))
                width, height = scene.outer_size
                x, right, bottom = x + width, max(right, x + width), max(bottom, y + height)
        return corners, (right, bottom)


def segments(ends: Floats) -> Floats:
    """One path through (n, k, 2) points, with a gap after each k."""
    return np.concatenate([ends, np.broadcast_to(GAP, (len(ends), 1, 2))], axis=1).reshape(-1, 2)


def counts_per_cell(xy: Floats, across: Scale, up: Scale, cells: tuple[int, int]) -> Ints:
    """Top row first."""
    x, y = across.share(xy[:, 0]), 1 - up.share(xy[:, 1])
    inside = (x > 0) & (x < 1) & (y > 0) & (y < 1)
    width, height = cells
    cell = (y[inside] * height).astype(np.int64) * width + (x[inside] * width).astype(np.int64)
    return np.bincount(cell, minlength=width * height).reshape(height, width)


def shade_levels(counts: Ints) -> NDArray[np.uint8]:
    """On a logarithmic scale that stays pale enough to draw on."""
    share = np.log1p(counts) / np.log1p(max(counts.max(), 1))
    return ((counts > 0) + np.ceil(8 * share)).astype(np.uint8)


def density(
    xy: Floats, weight: int, across: Scale, up: Scale, size: tuple[int, int], colour: str, what: str
) -> tuple[Shades, list[str]]:
    """For more points than can be drawn, each standing for `weight`. The texts explain it."""
    counts = counts_per_cell(xy, across, up, (size[0] // 2, size[1] // 2))
    notes = [f"Shades: up to {weight * counts.max():,} {what} to a pixel."]
    if weight > 1:
        notes.append(f"They are from a sample of 1 in {weight:,}.")
    return Shades(shade_levels(counts), colour), notes
