"""Persistence diagrams, barcodes and Betti curves."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.bar_data import Bars
from alphaquilt.report.density import draw_density
from alphaquilt.report.scales import Scale, logarithmic, scale_for
from alphaquilt.report.style import CLUSTERS, GREY, HOLES, panels, say

_BARS_SHOWN = 30
_LABELLED = 10
_OVER_DENSITY = 500
_SQUARE = 4.9, 4.2


def diagram(h0: Bars, h1: Bars, measure: str) -> Figure:
    is_dense = h1.total > len(h1.longest)
    figure, (axes,) = panels(_SQUARE[0] + 0.8 * is_dense, _SQUARE[1])
    holes = h1.longest[:_OVER_DENSITY] if is_dense else h1.longest
    clusters = h0.longest[1:_OVER_DENSITY]
    sample = h1.sample.pairs
    # Slivers on the hull make very late, very short bars, which would squash all the others.
    framed = np.concatenate([h1.longest[:_BARS_SHOWN], clusters[:_BARS_SHOWN]])
    scale = scale_for(framed, sample[:, 0].min(initial=np.inf))
    low, high = scale.limits
    axes.plot([low, high], [low, high], color=GREY, linewidth=0.6)
    if is_dense:
        window = low, high, low, high
        draw_density(axes, scale.place(sample), h1.sample.step, window, "H1 bars", "Blues", 120)
    for bars, colour, marker, label in (
        (clusters, CLUSTERS, "^", _some("H0", len(clusters) + 1, h0.total)),
        (holes, HOLES, "o", _some("H1", len(holes), h1.total)),
    ):
        x, y = scale.place(bars).T
        axes.plot(x, y, marker, color=colour, label=label, ms=3.5, mew=0, rasterized=len(x) > 500)
    _label_points(axes, scale.place(holes[:_LABELLED]), h1.places, low, high)
    note = "Left out: the endless H0 bar"
    if beyond := int(np.sum(sample[:, 1] > scale.high)) * h1.sample.step:
        about = "about " * (h1.sample.step > 1)
        note += f",\nand {about}{counted(beyond, 'short bar')} off the scale"
    axes.legend(loc="lower right", title=note, title_fontsize=7, fontsize=7.5, borderpad=0)
    scale.mark(axes.xaxis, f"birth in {measure}")
    scale.mark(axes.yaxis, f"death in {measure}")
    limits = low - 0.03 * (high - low), high
    axes.set(xlim=limits, ylim=limits, aspect="auto")
    return figure


def _label_points(axes: Axes, points: Floats, names: Ints, low: float, high: float) -> None:
    span, taken = high - low, np.empty((0, 2))
    for name, point in zip(names, points, strict=False):
        if (abs(taken - point) > (0.14 * span, 0.035 * span)).any(axis=1).all():
            is_late = point[0] > low + span / 2
            x, y = point + span * np.array([-0.012 if is_late else 0.012, 0.008])
            axes.text(x, y, str(name), size=7, ha="right" if is_late else "left")
            taken = np.vstack([taken, point])


def _some(name: str, shown: int, count: int) -> str:
    return f"{name}: {count:,}" if shown >= count else f"{name}: longest {shown:,} of {count:,}"


def barcodes(named: Mapping[str, Bars], measure: str, colours: Sequence[str]) -> Figure:
    figure, all_axes = panels(max(3.8 * len(named), 5), 3.2, len(named))
    for axes, (name, bars), colour in zip(all_axes, named.items(), colours, strict=True):
        shown = bars.longest[:_BARS_SHOWN]
        scale, rank = scale_for(shown), np.arange(1, len(shown) + 1)
        births, deaths = scale.place(np.minimum(shown, scale.high)).T
        axes.hlines(rank, births, deaths, colour, linewidth=3.5)
        # This keeps the shortest bars in sight.
        axes.plot(deaths, rank, "|", color=colour, ms=3.5, mew=0.8)
        endless = np.isinf(shown[:, 1])
        axes.plot(deaths[endless], rank[endless], ">", color=colour, clip_on=bool(~endless.any()))
        scale.mark(axes.xaxis, measure)
        axes.set(yticks=[1, *range(10, len(shown) + 1, 10)][: len(shown)], ylabel="rank by length")
        axes.set(xlim=scale.limits, ylim=(max(len(shown), 10) + 1, 0))
        axes.set_title(_some(name, len(shown), bars.total), y=1)
        if not len(shown):
            say(axes, "no bars")
    return figure


def betti_curves(h0: Bars, h1: Bars, measure: str) -> Figure:
    figure, (axes,) = panels(*_SQUARE)
    # From where one cluster in a hundred has merged, to where the longest bars have ended.
    busy = h0.values[(h0.alive < 0.99 * h0.total) & (h0.values > 0)][:1]
    ends = np.concatenate([busy, h0.longest[:2, 1], h1.longest[:_BARS_SHOWN, 1]])
    ends = ends[np.isfinite(ends)]
    across = logarithmic(ends.min(), ends.max()) if len(ends) else Scale(0.0, 1.0, False)
    up = logarithmic(1, max(h0.total, h1.alive.max(initial=10)))
    for bars, colour, label in ((h0, CLUSTERS, "H0 clusters"), (h1, HOLES, "H1 holes")):
        values = np.concatenate([[0.0], bars.values, [np.inf]]).clip(max=across.high)
        alive = np.concatenate([[0], bars.alive, bars.alive[-1:] if len(bars.alive) else [0]])
        axes.step(across.place(values), up.place(alive), where="post", color=colour, label=label)
    across.mark(axes.xaxis, measure)
    up.mark(axes.yaxis, "Betti number")
    # A logarithmic axis has no 0, so a curve drops out of sight there.
    axes.set(xlim=across.limits, ylim=(np.log10(0.7), up.limits[1]))
    axes.legend(loc="upper right")
    return figure
