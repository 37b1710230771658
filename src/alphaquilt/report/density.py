"""More points than can be drawn one by one."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.ticker import NullLocator

from alphaquilt.report.style import plain_numbers
from alphaquilt.report.thinning import Thinned

Window = tuple[float, float, float, float]  # left, right, bottom, top


def draw_density(
    axes: Axes, sample: Thinned, window: Window, what: str, colours: str, cells: int
) -> None:
    left, right, bottom, top = window
    cell = max(right - left, top - bottom) / cells
    x, y = sample.pairs.T
    inside = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    column, row = (
        ((v[inside] - low) / cell).astype(np.int64) for v, low in ((x, left), (y, bottom))
    )
    width, height = int((right - left) / cell) + 1, int((top - bottom) / cell) + 1
    counts = np.bincount(row * width + column, minlength=width * height) * sample.step
    most = max(counts.max(), 10 * sample.step)
    image = axes.imshow(
        np.ma.masked_equal(counts.reshape(height, width), 0),
        ListedColormap(colormaps[colours](np.linspace(0.2, 0.8, 64))),
        LogNorm(sample.step, most),
        origin="lower",
        extent=(left, left + width * cell, bottom, bottom + height * cell),
        interpolation="none",
    )
    box = axes.get_position(original=True)
    axes.set_position((box.x0, box.y0, box.width - 0.14, box.height))
    bar = axes.figure.colorbar(image, axes.inset_axes((1.03, 0, 0.03, 1)), format=plain_numbers())
    bar.ax.yaxis.set_minor_locator(NullLocator())
    estimated = f", estimated from 1 in {sample.step:,}" if sample.step > 1 else ""
    bar.set_label(f"{what} per pixel{estimated}", fontsize=8)
