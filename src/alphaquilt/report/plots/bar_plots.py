"""Barcodes and Betti curves."""

import numpy as np

from alphaquilt.report.drawing.scales import Scale, logarithmic, scale_for
from alphaquilt.report.drawing.scene import BLUE, GREEN, Lines, Scene, segments
from alphaquilt.report.plots.bar_data import Bars

CLUSTERS, HOLES = GREEN, BLUE
_BARS_SHOWN = 30
_SIZE = 310, 250


def barcode(name: str, bars: Bars, measure: str, colour: str = HOLES) -> Scene:
    shown = bars.longest[:_BARS_SHOWN]
    scale, rank = scale_for(shown, measure), np.arange(1.0, len(shown) + 1)
    ends = np.stack([np.minimum(shown, scale.high), np.column_stack([rank, rank])], axis=2)
    some = f"longest {len(shown)} of " * (len(shown) < bars.total)
    return Scene(
        scale,
        Scale(max(len(shown), 10) + 1, 0.1, "rank by length", least_step=1),
        _SIZE,
        [Lines([segments(ends)], colour, 4)],
        f"{name}: {some}{bars.total:,}",
        ["A bar that reaches the edge never dies."] * bool(np.isinf(shown).any()),
    )


def betti_curves(h0: Bars, h1: Bars, measure: str) -> Scene:
    # From where one cluster in a hundred has merged, to where the longest bars have ended.
    busy = h0.values[(h0.alive < 0.99 * h0.total) & (h0.values > 0)][:1]
    ends = np.concatenate([busy, h0.longest[:2, 1], h1.longest[:_BARS_SHOWN, 1]])
    ends = ends[np.isfinite(ends)]
    across = logarithmic(ends.min(), ends.max(), measure) if len(ends) else Scale(0, 1, measure)
    # A logarithmic axis has no 0, so a curve drops to its foot there.
    up = logarithmic(1, max(h0.total, h1.alive.max(initial=10)), "Betti number", 1.5)
    curves = []
    for bars, colour, name in ((h0, CLUSTERS, "H0 clusters"), (h1, HOLES, "H1 holes")):
        values = np.concatenate([[0.0], bars.values, [np.inf]]).clip(max=across.high)
        steps = np.column_stack([values.repeat(2)[1:-1], np.append(0, bars.alive).repeat(2)])
        curves.append(Lines([steps], colour, 1.8, name))
    return Scene(across, up, _SIZE, curves, "Betti curves")
