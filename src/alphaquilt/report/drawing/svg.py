"""Scenes as SVG, for a page or a file.

The layers are in an inner <svg>, so that assets/zoom.js zooms by changing one viewBox.
"""

import base64
import io
import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from PIL import Image

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import (
    FONT,
    GREY,
    INK,
    KEY_COLUMN,
    KEY_DOT,
    LINE,
    NUDGE,
    OPAQUE,
    PALE,
    Dots,
    Labels,
    Layer,
    Lines,
    Scene,
    Shades,
    Sheet,
)
from alphaquilt.report.text.markup import Markup, figure, tag

# Coordinates are whole numbers, this many to a pixel. Browsers hold them in single precision.
_UNITS = 2048
# A browser draws many compact paths far sooner than one that is vast.
_DOTS_IN_A_PATH = 250
_TILE = 32 * _UNITS
_TEXT: dict[str, Any] = {"font_family": "system-ui, Arial, sans-serif", "font_size": FONT}


def document(sheet: Sheet) -> str:
    corners, (width, height) = sheet.layout()
    charts = (chart(scene, x=x, y=y) for scene, (x, y) in zip(sheet.scenes, corners, strict=True))
    return tag(
        "svg",
        tag("rect", width=width, height=height, fill="white"),
        *charts,
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
    )


def captioned(scene: Scene, title: str, caption: str, kind: str | None = None) -> Markup:
    """Figures in a row share it by their widths, so that their text is of one size."""
    return figure(chart(scene), title, caption, class_=kind, style=f"--width:{scene.outer_size[0]}")


def chart(scene: Scene, **attributes: Any) -> Markup:
    (width, height), (left, top), outer = scene.size, scene.corner, scene.outer_size
    return tag(
        "svg",
        layers(scene),
        tag("rect", class_="frame", width=width, height=height, fill="none", stroke=PALE),
        tag("text", scene.title, y=-7, font_weight="bold"),
        *(_axes(scene) if scene.has_axes else ()),
        *_labels(scene),
        *_key(scene),
        width=outer[0],
        height=outer[1],
        viewBox=f"{-left} {-top} {outer[0]} {outer[1]}",
        fill=INK,
        **_TEXT | attributes,
    )


def layers(scene: Scene) -> Markup:
    """What is inside the frame, but for the labels."""
    width, height = scene.size
    return tag(
        "svg",
        *(_layer(scene, layer) for layer in scene.layers if not isinstance(layer, Labels)),
        class_="data",
        width=width,
        height=height,
        viewBox=f"0 0 {width * _UNITS} {height * _UNITS}",
        stroke_linecap="round",
        stroke_linejoin="round",
        data_scales=json.dumps([[*s.limits, s.is_logarithmic] for s in (scene.across, scene.up)]),
    )


def _png(shades: Shades) -> str:
    """An address that holds the image, at four bits to a pixel."""
    image, file = Image.fromarray(shades.levels), io.BytesIO()
    image.putpalette(bytes.fromhex(shades.colour[1:]) * (OPAQUE + 1))
    image.save(file, "png", transparency=bytes(range(0, 256, 255 // OPAQUE)), compress_level=3)
    return f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"


def _line_path(xy: Floats) -> str:
    """In steps from point to point, which take fewer digits than places do."""
    is_point = ~np.isnan(xy[:, 0])
    starts = np.append(True, ~is_point[:-1])[is_point]
    steps = np.diff(xy[is_point].round().astype(np.int64), axis=0, prepend=0)
    template = "".join(np.where(starts, "m%d %d", " %d %d").tolist())
    return template % tuple(steps.ravel().tolist())


def _dots_path(xy: Floats) -> str:
    """A line of no length, with round ends, is a dot."""
    steps = np.diff(xy.round().astype(np.int64), axis=0, prepend=0)
    return "m%d %dh0" * len(steps) % tuple(steps.ravel().tolist())


def _layer(scene: Scene, layer: Dots | Lines | Shades) -> Markup:
    if isinstance(layer, Shades):
        width, height = (side * _UNITS for side in scene.size)
        return tag(
            "image", href=_png(layer), width=width, height=height, preserveAspectRatio="none"
        )
    look: dict[str, Any] = {"fill": "none"}
    if isinstance(layer, Dots):
        xy = scene.pixels(layer.xy) * _UNITS
        if not len(layer.links):
            xy = xy[np.lexsort((xy[:, 1], xy[:, 0] // _TILE))]
        count = 1 if len(layer.links) else _DOTS_IN_A_PATH
        paths = [_dots_path(xy[start : start + count]) for start in range(0, len(xy), count)]
        look |= {"class_": "detail", "display": "none"} if layer.is_detail else {"class_": "dots"}
    else:
        paths = [_line_path(scene.pixels(path) * _UNITS) for path in layer.paths]
        look |= {"fill": layer.colour, "fill_opacity": layer.fill} if layer.fill else {}
        look |= {"stroke_dasharray": 5 * _UNITS} if layer.is_dashed else {}
        look |= {"stroke_opacity": layer.opacity}
    return tag(
        "g",
        *(
            tag("path", d=path, data_link=_nth(layer.links, i), stroke=_nth(layer.tints, i))
            for i, path in enumerate(paths)
        ),
        stroke=layer.colour,
        stroke_width=round(layer.width * _UNITS),
        **look,
    )


def _nth(values: Sequence[object], place: int) -> object:
    return values[place] if len(values) else None


def _axes(scene: Scene) -> Iterator[Markup]:
    width, height = scene.size
    ticks = []
    values, texts = scene.ticks[0]
    for x, text in zip((scene.across.share(values) * width).round(1), texts, strict=True):
        ticks.append(tag("path", d=f"M{x} {height}v4", stroke=PALE))
        ticks.append(tag("text", text, x=x, y=height + 17, text_anchor="middle"))
    values, texts = scene.ticks[1]
    for y, text in zip(((1 - scene.up.share(values)) * height).round(1), texts, strict=True):
        ticks.append(tag("path", d=f"M0 {y}h-4", stroke=PALE))
        ticks.append(tag("text", text, x=-7, y=y, dy=4, text_anchor="end"))
    yield tag("g", *ticks, class_="ticks", fill=GREY)
    yield tag("text", scene.across.title, x=width / 2, y=height + 36, text_anchor="middle")
    turn = f"translate({16 - scene.corner[0]} {height / 2}) rotate(-90)"
    yield tag("text", scene.up.title, transform=turn, text_anchor="middle")


def _labels(scene: Scene) -> Iterator[Markup]:
    layers = (layer for layer in scene.layers if isinstance(layer, Labels))
    for layer, legible in zip(layers, scene.legible(), strict=True):
        texts = (
            tag(
                "text",
                layer.texts[i],
                x=x,
                y=y,
                dx=NUDGE,
                dy=-NUDGE,
                visibility=None if legible[i] else "hidden",
                data_link=_nth(layer.links, i),
            )
            for i, (x, y) in enumerate(scene.pixels(layer.xy).round(4))
        )
        yield tag("g", *texts, class_="labels", fill=layer.colour, font_weight="bold")


def _key(scene: Scene) -> Iterator[Markup]:
    baseline = scene.size[1] + FONT
    for i, layer in enumerate(scene.key):
        row, column = divmod(i, scene.key_columns)
        x, y = column * KEY_COLUMN, baseline + scene.key_top + row * LINE
        yield _swatch(layer, x, y - 4)
        yield tag("text", layer.name, x=x + 22, y=y)
    for row, note in enumerate(scene.notes):
        yield tag("text", note, y=baseline + scene.notes_top + row * LINE, fill=GREY)


def _swatch(layer: Layer, x: int, y: int) -> Markup:
    if isinstance(layer, Dots):
        return tag("circle", cx=x + 8, cy=y, r=max(layer.width, KEY_DOT) / 2, fill=layer.colour)
    if isinstance(layer, Lines) and (layer.is_dashed or not layer.fill):
        look = {"stroke_width": 2, "stroke_dasharray": "4 2" if layer.is_dashed else None}
        return tag("path", d=f"M{x} {y}h16", stroke=layer.colour, **look)
    box = f"M{x} {y - 5}h16v10h-16z"
    return tag("path", d=box, stroke=layer.colour, fill=layer.colour, fill_opacity=0.3)
