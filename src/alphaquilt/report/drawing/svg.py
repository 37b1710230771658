"""Scenes as SVG, for a page or a file.

The layers are in an inner <svg>, so that assets/zoom.js zooms by changing one viewBox.
"""

import base64
import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing import margins
from alphaquilt.report.drawing.margins import Lettering, Stroke
from alphaquilt.report.drawing.png import png
from alphaquilt.report.drawing.scene import (
    FONT,
    INK,
    NUDGE,
    PALE,
    Dots,
    Lines,
    Scene,
    Shades,
    Sheet,
    TextLabels,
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
        tag("g", *map(_ornament, margins.ticks(scene)), class_="ticks"),
        *_labels(scene),
        *map(_ornament, margins.around(scene)),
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
        *(
            _layer(scene, layer)
            for layer in scene.layers
            if len(layer[0]) and not isinstance(layer, TextLabels)
        ),
        class_="data",
        width=width,
        height=height,
        viewBox=f"0 0 {width * _UNITS} {height * _UNITS}",
        stroke_linecap="round",
        stroke_linejoin="round",
        data_scales=json.dumps([[*s.limits, s.is_logarithmic] for s in (scene.across, scene.up)]),
    )


def _png(shades: Shades) -> str:
    """An address that holds the image."""
    return f"data:image/png;base64,{base64.b64encode(png(shades)).decode()}"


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
    look: dict[str, Any] = {"fill": "none", "stroke_opacity": layer.opacity}
    titles: list[list[Markup]] = []
    if isinstance(layer, Dots):
        xy = scene.pixels(layer.xy) * _UNITS
        if not len(layer.links):
            xy = xy[np.lexsort((xy[:, 1], xy[:, 0] // _TILE))]
        count = 1 if len(layer.links) else _DOTS_IN_A_PATH
        paths = [_dots_path(xy[start : start + count]) for start in range(0, len(xy), count)]
        look |= {"class_": "detail", "display": "none"} if layer.is_detail else {"class_": "dots"}
        titles = [[tag("title", title)] for title in layer.titles]
    else:
        paths = [_line_path(scene.pixels(path) * _UNITS) for path in layer.paths]
        look |= {"fill": layer.colour, "fill_opacity": layer.fill} if layer.fill else {}
        look |= {"stroke_dasharray": 5 * _UNITS} if layer.is_dashed else {}
        look |= {"class_": "spare", "visibility": "hidden"} if layer.is_spare else {}
    return tag(
        "g",
        *(
            tag(
                "path",
                *(titles[i] if titles else ()),
                d=path,
                data_link=_nth(layer.links, i),
                stroke=_nth(layer.tints, i),
            )
            for i, path in enumerate(paths)
        ),
        stroke=layer.colour,
        stroke_width=round(layer.width * _UNITS),
        **look,
    )


def _nth(values: Sequence[object], place: int) -> object:
    return values[place] if len(values) else None


def _ornament(item: Lettering | Stroke) -> Markup:
    if isinstance(item, Stroke):
        return tag(
            "path",
            d="M" + " ".join(f"{x:g} {y:g}" for x, y in item.points),
            stroke=item.colour,
            stroke_width=item.width,
            stroke_linecap="butt" if item.is_dashed else "round",
            stroke_dasharray="4 2" if item.is_dashed else None,
            fill=item.colour,
            fill_opacity=item.fill,
        )
    x, y = round(item.x, 1), round(item.y, 1)
    return tag(
        "text",
        item.text,
        x=x,
        y=y,
        fill=item.colour,
        text_anchor=item.anchor,
        font_weight="bold" if item.is_bold else None,
        transform=f"rotate(-90 {x} {y})" if item.is_upright else None,
    )


def _labels(scene: Scene) -> Iterator[Markup]:
    for layer, legible in zip(scene.labels, scene.legible(), strict=True):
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
        kind = "labels late" if layer.is_detail else "labels"
        yield tag("g", *texts, class_=kind, fill=layer.colour, font_weight="bold")
