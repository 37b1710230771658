"""What lies around a scene's frame, in pixels from its top left corner."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from alphaquilt.report.drawing.scene import (
    FONT,
    GREY,
    INK,
    KEY_COLUMN,
    KEY_DOT,
    LINE,
    PALE,
    Dots,
    Layer,
    Lines,
    Scene,
)


class Lettering(NamedTuple):
    text: str
    x: float
    y: float  # of its baseline
    colour: str = INK
    anchor: str = "start"  # or middle, or end
    is_bold: bool = False
    is_upright: bool = False


class Stroke(NamedTuple):
    """One of no length is a dot."""

    points: Sequence[tuple[float, float]]
    colour: str
    width: float = 1
    fill: float = 0  # opacity
    is_dashed: bool = False


def ticks(scene: Scene) -> Iterator[Lettering | Stroke]:
    if not scene.has_axes:
        return
    (width, height), (across, up) = scene.size, scene.ticks
    for x, text in zip(scene.across.share(across[0]) * width, across[1], strict=True):
        yield Stroke([(x, height), (x, height + 4)], PALE)
        yield Lettering(text, x, height + 17, GREY, "middle")
    for y, text in zip((1 - scene.up.share(up[0])) * height, up[1], strict=True):
        yield Stroke([(0, y), (-4, y)], PALE)
        yield Lettering(text, -7, y + 4, GREY, "end")


def around(scene: Scene) -> Iterator[Lettering | Stroke]:
    """The titles, the key and the notes."""
    width, height = scene.size
    if scene.title:
        yield Lettering(scene.title, 0, -7, is_bold=True)
    if scene.has_axes:
        yield Lettering(scene.across.title, width / 2, height + 36, anchor="middle")
        left = 16 - scene.corner[0]
        yield Lettering(scene.up.title, left, height / 2, anchor="middle", is_upright=True)
    for i, layer in enumerate(scene.key):
        row, column = divmod(i, scene.key_columns)
        x, y = column * KEY_COLUMN, height + FONT + scene.key_top + row * LINE
        yield _swatch(layer, x, y - 4)
        yield Lettering(layer.name, x + 22, y)
    for row, note in enumerate(scene.notes):
        yield Lettering(note, 0, height + FONT + scene.notes_top + row * LINE, GREY)


def _swatch(layer: Layer, x: int, y: int) -> Stroke:
    if isinstance(layer, Dots):
        return Stroke([(x + 8, y)] * 2, layer.colour, max(layer.width, KEY_DOT))
    if isinstance(layer, Lines) and (layer.is_dashed or not layer.fill):
        return Stroke([(x, y), (x + 16, y)], layer.colour, 2, is_dashed=layer.is_dashed)
    box = [(x, y - 5), (x + 16, y - 5), (x + 16, y + 5), (x, y + 5), (x, y - 5)]
    return Stroke(box, layer.colour, fill=0.3)
