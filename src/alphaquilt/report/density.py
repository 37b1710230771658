"""More points than can be drawn one by one."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.scales import Scale

Window = tuple[float, float, float, float]  # left, right, bottom, top

_KEY_INCHES = 0.8


def draw_density(
    axes: Axes, xy: Floats, weight: int, window: Window, what: str, colours: str, cells: int
) -> None:
    """Each point stands for `weight`, and the window's longer side has `cells` pixels."""
    left, right, bottom, top = window
    cell = max(right - left, top - bottom) / cells
    x, y = xy.T
    inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    column = ((x[inside] - left) / cell).astype(np.int64)
    row = ((y[inside] - bottom) / cell).astype(np.int64)
    width, height = int((right - left) / cell) + 1, int((top - bottom) / cell) + 1
    counts = weight * np.bincount(row * width + column, minlength=width * height)
    scale = Scale(weight, max(counts.max(), 10 * weight), True)
    image = axes.imshow(
        np.ma.masked_where(counts == 0, scale.place(counts)).reshape(height, width),
        ListedColormap(colormaps[colours](np.linspace(0.15, 0.55, 32))),
        origin="lower",
        extent=(left, left + width * cell, bottom, bottom + height * cell),
        interpolation="none",
        clim=scale.limits,
    )
    figure, box = axes.get_figure(root=True), axes.get_position(original=True)
    assert figure is not None
    axes.set_position((box.x0, box.y0, box.width - _KEY_INCHES / figure.get_figwidth(), box.height))
    key = figure.colorbar(image, axes.inset_axes((1.03, 0, 0.03, 1))).ax.yaxis
    scale.mark(key, "")
    key.set_label_text(f"{what} per pixel" + f", from a sample of 1 in {weight:,}" * (weight > 1))
