"""Scenes on Matplotlib's axes, for notebooks and PNG files."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import offset_copy

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import (
    FONT,
    GAP,
    GREY,
    KEY_DOT,
    LINE,
    NUDGE,
    PALE,
    Dots,
    Lines,
    Scene,
    Shades,
    Sheet,
    TextLabels,
)

_DPI = 100
_POINTS = 72 / _DPI  # to a pixel
# Past these a layer is drawn as pixels, which keeps a figure small if it is saved as vectors.
_VECTOR_DOTS, _VECTOR_CORNERS = 500, 20_000
_SETTINGS = {
    # Names come from the user's files, and a $ in one is not mathematics.
    "text.parse_math": False,
    "font.size": 0.95 * FONT * _POINTS,
    # Journals refuse the fonts of type 3.
    "pdf.fonttype": 42,
    "axes.edgecolor": PALE,
    "axes.formatter.limits": (-4, 7),
    **{f"{axis}tick.color": GREY for axis in "xy"},
}


class _Shown(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows other figures only once pyplot has been used."""
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()


@contextlib.contextmanager
def _styled() -> Iterator[None]:
    """A user's matplotlibrc has no say."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def write_png(sheet: Sheet, path: Path) -> None:
    with _styled():
        _figure(sheet).savefig(path, format="png", dpi=2 * _DPI)


def figure(sheet: Sheet, given: Any = None) -> Figure:
    """A new one, or else that of the `given` axes, which take a scene each."""
    if given is None:
        with _styled():
            return _figure(sheet)
    each = np.ravel(given).tolist()
    if not (0 < len(each) <= len(sheet.scenes) and all(isinstance(axes, Axes) for axes in each)):
        raise AlphaquiltError(
            f"ax must be one of Matplotlib's axes, or {len(sheet.scenes)} of them."
        )
    for axes, scene in zip(each, sheet.scenes, strict=False):
        _paint(axes, scene, is_placed=False)
        axes.set_box_aspect(scene.size[1] / scene.size[0])
    return each[0].get_figure(root=True)


def _figure(sheet: Sheet) -> Figure:
    corners, size = sheet.layout()
    made = _Shown(figsize=(size[0] / _DPI, size[1] / _DPI), dpi=_DPI)
    for scene, corner in zip(sheet.scenes, corners, strict=True):
        left, top = np.add(corner, scene.corner) / size
        width, height = np.divide(scene.size, size)
        _paint(made.add_axes((left, 1 - top - height, width, height)), scene)
    return made


def _paint(axes: Axes, scene: Scene, is_placed: bool = True) -> None:
    """Only axes that we have placed have the scene's own size and margins."""
    axes.set(xlim=scene.across.limits, ylim=scene.up.limits, autoscale_on=False)
    # Given places spare Matplotlib from measuring every tick's text.
    axes.set_title(scene.title, loc="left", y=1, size="medium", weight="bold")
    if is_placed:
        axes.xaxis.set_label_coords(0.5, -25 / scene.size[1])
        axes.yaxis.set_label_coords((19 - scene.corner[0]) / scene.size[0], 0.5)
    each = zip((axes.xaxis, axes.yaxis), (scene.across, scene.up), scene.ticks, strict=True)
    for axis, scale, (values, texts) in each:
        axis.set_visible(scene.has_axes)
        if scene.has_axes:
            axis.set_ticks(scale.place(values), texts)
            axis.set_label_text(scale.title)
    key = []
    for order, layer in enumerate(scene.at_rest):
        artist, swatch = _artist(axes, scene, layer)
        artist.set_zorder(order / len(scene.layers))
        if layer.name:
            key.append((swatch, layer.name))
    for labels, legible in zip(scene.labels, scene.legible(), strict=True):
        _write(axes, scene, labels, legible)
    if not is_placed:
        if key:
            axes.legend(*zip(*key, strict=True), fontsize="small")
        return
    if key:
        anchor = 0, -scene.key_top / scene.size[1]
        axes.legend(
            *zip(*key, strict=True),
            loc="upper left",
            bbox_to_anchor=anchor,
            ncols=scene.key_columns,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
        )
    for row, note in enumerate(scene.notes):
        y = -(scene.notes_top + row * LINE + FONT) / scene.size[1]
        axes.text(0, y, note, color=GREY, transform=axes.transAxes)


def _placed(scene: Scene, xy: Floats) -> Floats:
    return np.column_stack([scene.across.place(xy[:, 0]), scene.up.place(xy[:, 1])])


def _write(axes: Axes, scene: Scene, labels: TextLabels, legible: list[bool]) -> None:
    nudge = NUDGE * _POINTS
    beside = offset_copy(axes.transData, axes.get_figure(root=True), nudge, nudge, "points")
    for (x, y), text, fits in zip(_placed(scene, labels.xy), labels.texts, legible, strict=True):
        if fits:
            axes.text(x, y, text, color=labels.colour, weight="bold", transform=beside)


def _artist(axes: Axes, scene: Scene, layer: Dots | Lines | Shades) -> tuple[Artist, Artist]:
    """The layer on the axes, and what stands for it in the key."""
    if isinstance(layer, Shades):
        pixels = np.tile(to_rgba(layer.colour), (*layer.levels.shape, 1))
        pixels[..., 3] = layer.levels / layer.opaque
        extent = (*scene.across.limits, *scene.up.limits)
        image = axes.imshow(pixels, extent=extent, aspect="auto", interpolation="none")
        return image, Patch(color=layer.colour, alpha=0.4)
    width = layer.width * _POINTS
    if isinstance(layer, Dots):
        (dots,) = axes.plot(*_placed(scene, layer.xy).T, "o", color=layer.colour, ms=width, mew=0)
        dots.set(rasterized=len(layer.xy) > _VECTOR_DOTS, alpha=layer.opacity)
        in_key = max(layer.width, KEY_DOT) * _POINTS
        return dots, Line2D([], [], color=layer.colour, marker="o", ls="", ms=in_key, mew=0)
    xy = _placed(scene, np.concatenate([part for path in layer.paths for part in (GAP, path)]))
    dashes = "--" if layer.is_dashed else "-"
    lines: Artist
    if layer.fill:
        is_point = ~np.isnan(xy[:, 0])
        codes = np.where(np.roll(is_point, 1), Outline.LINETO, Outline.MOVETO)
        inside = to_rgba(layer.colour, layer.fill)
        outline = Outline(xy[is_point], codes[is_point])
        patch = PathPatch(outline, fc=inside, ec=layer.colour, lw=width, joinstyle="round")
        lines = axes.add_artist(patch)
    else:
        (lines,) = axes.plot(*xy.T, dashes, color=layer.colour, lw=width, solid_capstyle="round")
    # Snapped to pixels, a very short bar would vanish.
    lines.set(snap=False, rasterized=len(xy) > _VECTOR_CORNERS)
    return lines, lines
