"""Persistence diagrams, barcodes and Betti curves."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from alphaquilt.arrays import Floats
from alphaquilt.outputs.words import counted
from alphaquilt.report.bar_data import Bars
from alphaquilt.report.density import draw_density
from alphaquilt.report.style import CLUSTERS, GREY, HOLES, panels, plain_numbers, say

BARS_SHOWN = 30
_LABELLED = 10
_OVER_DENSITY = 500


def _reach(bars: Floats) -> float:
    return float(bars[np.isfinite(bars)].max(initial=0.0)) or 1.0


def diagram(h0: Bars, h1: Bars, measure: str) -> Figure:
    is_dense = h1.count > len(h1.longest)
    figure, (axes,) = panels(5.6, 4.6)
    holes = h1.longest[:_OVER_DENSITY] if is_dense else h1.longest
    clusters = h0.longest[np.isfinite(h0.longest[:, 1])][:_OVER_DENSITY]
    # Slivers on the hull make very late, very short bars, which would squash all the others.
    top = 1.06 * _reach(np.concatenate([h1.longest[:BARS_SHOWN], clusters]))
    limits = (-0.03 * top, top)
    axes.plot([0, top], [0, top], color=GREY, linewidth=0.6)
    if is_dense:
        draw_density(axes, h1.sample, (0, top, 0, top), "H1 bars", "Blues", cells=120)
    for bars, colour, marker, label in (
        (clusters, CLUSTERS, "^", _some("H0 clusters", len(clusters) + 1, h0.count)),
        (holes, HOLES, "o", _some("H1 holes", len(holes), h1.count)),
    ):
        style = {"markersize": 3.5, "markeredgewidth": 0, "rasterized": len(bars) > 200}
        axes.plot(*bars.T, marker, color=colour, label=label, **style)  # type: ignore[arg-type]
    taken: list[Floats] = []
    for place, point in zip(h1.places[:_LABELLED], holes, strict=False):
        if all((abs(point - other) > (0.14 * top, 0.035 * top)).any() for other in taken):
            axes.annotate(str(place), point, (4, 1), textcoords="offset points", fontsize=7)
            taken.append(point)
    notes = ["not shown: the cluster that never dies"]
    if beyond := np.count_nonzero(h1.sample.pairs[:, 1] > top) * h1.sample.step:
        notes.append(
            f"and {'about ' * (h1.sample.step > 1)}{counted(beyond, 'short bar')} beyond the axes"
        )
    axes.legend(loc="lower right", title="\n".join(notes), title_fontsize=7, fontsize=8)
    axes.set(xlim=limits, ylim=limits, xlabel=f"birth, {measure}", ylabel=f"death, {measure}")
    axes.set_aspect("equal")
    return figure


def _some(name: str, shown: int, count: int) -> str:
    return f"{name}: {count:,}" if shown >= count else f"{name}: longest {shown:,} of {count:,}"


def barcodes(named: Mapping[str, Bars], measure: str, colours: Sequence[str]) -> Figure:
    figure, all_axes = panels(max(3.6 * len(named), 5), 3.4, len(named))
    for axes, (name, bars), colour in zip(all_axes, named.items(), colours, strict=True):
        shown = bars.longest[:BARS_SHOWN]
        end = 1.08 * _reach(shown)
        rank = np.arange(1, len(shown) + 1)
        axes.hlines(rank, shown[:, 0], np.minimum(shown[:, 1], end), colour, linewidth=3)
        endless = rank[np.isinf(shown[:, 1])]
        axes.plot(np.full(len(endless), end), endless, ">", color=colour, clip_on=False)
        axes.set(xlim=(0, end), ylim=(max(len(shown), 10) + 1, 0), xlabel=measure)
        axes.set(yticks=[1, *range(10, len(shown) + 1, 10)][: len(shown)], ylabel="rank by length")
        axes.set_title(_some(name, len(shown), bars.count), y=1)
        if not len(shown):
            say(axes, "no bars")
    return figure


def betti_curves(h0: Bars, h1: Bars, measure: str) -> Figure:
    figure, (axes,) = panels(5.6, 4.6)
    values = np.concatenate([h0.values, h1.values])
    values = values[values > 0] if values.any() else np.ones(1)
    # From where one cluster in a hundred has merged, to where the longest bars have ended.
    busy = h0.values[(h0.alive < 0.99 * h0.count) & (h0.values > 0)]
    low = (busy[0] if len(busy) else values.min()) / 2
    ends = np.concatenate([h0.longest[:BARS_SHOWN], h1.longest[:BARS_SHOWN]])
    high = 2 * max(_reach(ends), 2 * low)
    for bars, colour, label in ((h0, CLUSTERS, "H0 clusters"), (h1, HOLES, "H1 holes")):
        _draw_steps(axes, bars, low, high, colour, label)
    axes.set(xscale="log", yscale="log", xlim=(low, high))
    axes.set(ylim=(0.7, 1.5 * max(h0.count, h1.alive.max(initial=10))))
    axes.set(xlabel=measure, ylabel="number alive (Betti number)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(numticks=7))
        axis.set_major_formatter(plain_numbers())
        axis.set_minor_locator(NullLocator())
    if high < 100 * low:
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.legend(loc="upper right")
    return figure


def _draw_steps(axes: Axes, bars: Bars, low: float, high: float, colour: str, label: str) -> None:
    values = np.clip(np.concatenate([[0.0], bars.values, [high]]), low, high)
    alive = np.append(0, bars.alive)
    # A logarithmic axis has no 0, so the curve drops out of sight there.
    axes.step(
        values, np.append(alive, alive[-1]).clip(0.1), where="post", color=colour, label=label
    )
