"""Barcodes and Betti curves."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.report.drawing.scales import Scale, logarithmic, scale_for
from alphaquilt.report.drawing.scene import BLUE, GREEN, PURPLE, Lines, Scene, segments
from alphaquilt.report.plots.bar_data import BarSurvey

CLUSTERS, HOLES, _ = COLOURS = GREEN, BLUE, PURPLE
_BARS_SHOWN = 30
_SIZE = 310, 250


def barcode(name: str, bars: BarSurvey, measure: str, colour: str = HOLES) -> Scene:
    shown = bars.longest[:_BARS_SHOWN]
    scale, rank = scale_for(shown, measure), np.arange(1.0, len(shown) + 1)
    ends = np.stack([np.minimum(shown, scale.high), np.column_stack([rank, rank])], axis=2)
    some = f"longest {len(shown)} of " if len(shown) < bars.total else ""
    return Scene(
        scale,
        Scale(max(len(shown), 10) + 1, 0.1, "rank by length", least_step=1),
        _SIZE,
        [Lines([segments(ends)], colour, 4)],
        f"{name}: {some}{bars.total:,}",
        ["A bar that reaches the edge never dies."] if np.isinf(shown).any() else [],
    )


def betti_curves(
    surveys: Sequence[BarSurvey], names: Sequence[str], filtration: str, across: Scale
) -> Scene:
    """One for each name, against the radius. Their axis has no 0, so a curve drops to its foot."""
    most = max(bars.alive.max(initial=10) for bars in surveys)
    curves = []
    for bars, name, colour in zip(surveys, names, COLOURS, strict=False):
        values = np.concatenate([[-np.inf], radii(bars.values, filtration), [np.inf]])
        values = values.clip(across.low, across.high)
        steps = np.column_stack([values.repeat(2)[1:-1], np.append(0, bars.alive).repeat(2)])
        curves.append(Lines([steps], colour, 1.8, name))
    return Scene(across, logarithmic(1, most, "Betti number", 1.5), _SIZE, curves, "Betti curves")
