"""Scenes as PDF, in vectors and with the fonts embedded, as journals ask."""

import functools
import importlib.util
import io
from pathlib import Path

import numpy as np
from PIL import Image
from reportlab import rl_config
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing import margins
from alphaquilt.report.drawing.margins import Lettering, Stroke
from alphaquilt.report.drawing.scene import (
    FONT,
    GAP,
    NUDGE,
    PALE,
    Dots,
    Lines,
    Scene,
    Shades,
    Sheet,
    segments,
)

_POINTS = 0.72  # to a pixel
# Paths are written in whole numbers, this many to a pixel.
_UNITS = 50
# Viewers refuse greater coordinates.
_FARTHEST = 2**30
_PLAIN, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
# This font is wider than those that the margins are measured for.
_FONT_SIZE = 0.92 * FONT
_ANCHORS = {"start": 0, "middle": 0.5, "end": 1}


@functools.cache
def _prepare() -> None:
    """The fonts are Matplotlib's, found without importing it."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    for name in (_PLAIN, _BOLD):
        path = Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"{name}.ttf"
        registerFont(TTFont(name, path, asciiReadable=False))
    # Encoding streams as text would take longer than all the rest.
    rl_config.useA85 = 0


def document(sheet: Sheet) -> bytes:
    _prepare()
    corners, (width, height) = sheet.layout()
    page = width * _POINTS, height * _POINTS
    canvas = Canvas(io.BytesIO(), page, invariant=True, pageCompression=1, initialFontName=_PLAIN)
    canvas.transform(_POINTS, 0, 0, -_POINTS, 0, page[1])
    canvas.setLineJoin(1)
    for scene, corner in zip(sheet.scenes, corners, strict=True):
        canvas.saveState()
        canvas.translate(*np.add(corner, scene.corner).tolist())
        _paint(canvas, scene)
        canvas.restoreState()
    return canvas.getpdfdata()


def _paint(canvas: Canvas, scene: Scene) -> None:
    canvas.saveState()
    canvas.addLiteral("0 0 {} {} re W n".format(*scene.size))
    for layer in scene.at_rest:
        _layer(canvas, scene, layer)
    canvas.restoreState()
    width, height = scene.size
    frame = Stroke([(0, 0), (width, 0), (width, height), (0, height), (0, 0)], PALE)
    items = [frame, *margins.ticks(scene), *margins.around(scene)]
    for labels, legible in zip(scene.labels, scene.legible(), strict=True):
        for (x, y), text, fits in zip(scene.pixels(labels.xy), labels.texts, legible, strict=True):
            if fits:
                items.append(Lettering(text, x + NUDGE, y - NUDGE, labels.colour, is_bold=True))
    for item in items:
        if isinstance(item, Stroke):
            _draw(canvas, np.array(item.points, float), *item[1:])
        else:
            _write(canvas, item)


def _layer(canvas: Canvas, scene: Scene, layer: Dots | Lines | Shades) -> None:
    if isinstance(layer, Shades):
        image = Image.new("RGBA", layer.levels.shape[::-1], layer.colour)
        image.putalpha(Image.fromarray(layer.levels[::-1] * np.uint8(255 // layer.opaque)))
        canvas.drawImage(ImageReader(image), 0, 0, *scene.size, mask="auto")
    elif isinstance(layer, Dots):
        # Some viewers stretch a line of no length to a whole pixel of theirs.
        xy = segments(scene.pixels(layer.xy)[:, None] + np.array([[0, 0], [1 / _UNITS, 0]]))
        _draw(canvas, xy, layer.colour, layer.width, opacity=layer.opacity)
    else:
        xy = scene.pixels(np.concatenate([part for path in layer.paths for part in (path, GAP)]))
        _draw(canvas, xy, layer.colour, layer.width, layer.fill, layer.is_dashed, layer.opacity)


def _draw(
    canvas: Canvas,
    xy: Floats,
    colour: str,
    width: float,
    fill: float = 0,
    is_dashed: bool = False,
    opacity: float = 1,
) -> None:
    is_point = ~np.isnan(xy[:, 0])
    starts = np.append(True, ~is_point[:-1])[is_point]
    places = (xy[is_point] * _UNITS).clip(-_FARTHEST, _FARTHEST).round().astype(np.int64)
    template = "".join(np.where(starts, "%d %d m ", "%d %d l\n").tolist())
    canvas.saveState()
    canvas.scale(1 / _UNITS, 1 / _UNITS)
    canvas.setStrokeColor(colour, float(opacity))
    canvas.setFillColor(colour, float(fill))
    canvas.setLineWidth(float(width * _UNITS))
    canvas.setLineCap(0 if is_dashed else 1)
    canvas.setDash([4 * _UNITS, 3 * _UNITS] if is_dashed else [])
    paint = "S" if not fill else "B" if width else "f"
    canvas.addLiteral(template % tuple(places.ravel().tolist()) + paint)
    canvas.restoreState()


def _write(canvas: Canvas, item: Lettering) -> None:
    font, text = _BOLD if item.is_bold else _PLAIN, item.text.encode(errors="replace").decode()
    turn = (0, -1, -1, 0) if item.is_upright else (1, 0, 0, -1)
    canvas.saveState()
    canvas.transform(*turn, float(item.x), float(item.y))
    canvas.setFont(font, _FONT_SIZE)
    canvas.setFillColor(item.colour)
    canvas.drawString(-_ANCHORS[item.anchor] * stringWidth(text, font, _FONT_SIZE), 0, text)
    canvas.restoreState()
