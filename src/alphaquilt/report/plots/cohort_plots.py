"""The clouds beside one another: their curves and their features."""

from collections.abc import Mapping, Sequence

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale, logarithmic
from alphaquilt.report.drawing.scene import (
    GREY,
    Dots,
    Lines,
    Scene,
)
from alphaquilt.report.plots.cloud_data import window_around
from alphaquilt.report.plots.cloud_plots import scales
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import measure

COUNTED = "clusters (H0)", "holes (H1)", "voids (H2)"
_SIZE = 340, 320


def curves(
    radii: Floats,
    betti: Floats,
    dimension: int,
    unit: Unit,
    per: Unit,
    links: Sequence[int] = (),
    tints: Sequence[str] = (),
) -> Scene:
    """Logarithmic, as a few large holes matter beside thousands of small ones. 0 is at the foot."""
    end = np.flatnonzero(np.diff(betti).any(axis=0)).max(initial=0) + 3
    # With weights the grid starts far below the first birth.
    start = max(int((betti.any(axis=0) | (radii >= 0)).argmax()) - 1, 0)
    end = max(end, start + 2)
    radii, betti = radii[start:end] * unit.factor, betti[:, start:end] * per.factor
    paths = [np.column_stack([radii, curve]) for curve in betti]
    one = least_count(betti, per)
    opacity = np.clip(4 / np.sqrt(len(betti)), 0.15, 0.9).round(2)
    return Scene(
        Scale(radii[0], radii[-1], measure("radius", unit.name)),
        logarithmic(
            one, max(betti.max(), 10 * one), f"{COUNTED[dimension]} {per.name}".strip(), 1.5
        ),
        _SIZE,
        [Lines(paths, GREY, 1.3, links=links, opacity=opacity, tints=tints)],
    )


def least_count(betti: Floats, per: Unit) -> float:
    """What one bar comes to. In a box, curves are `per` volume."""
    return float(betti[betti > 0].min()) if per.name and betti.any() else 1.0


def count_unit(features: Mapping[str, Floats], unit: Unit, dimensions: int) -> Unit:
    """That of the clouds' curves and counts. Those in a whole box have a density."""
    is_boxed = "density" in features and np.isfinite(features["density"]).any()
    return unit.per_volume(dimensions) if is_boxed else Unit()


def principal_components(features: Floats) -> tuple[Floats, Floats]:
    """Each row's first two, and their shares of the variance.

    They are of each column's ranks, or else one odd cloud would squash all the others into a dot.
    """
    ranks = np.column_stack([_centred_ranks(column) for column in features.T])
    spread = ranks.std(axis=0)
    scores = ranks / np.where(spread > 0, spread, np.inf)
    variances, axes = np.linalg.eigh(scores.T @ scores)
    axes = axes[:, :-3:-1]
    signs = np.sign(axes[abs(axes).argmax(axis=0), [0, 1]])
    return scores @ (axes * signs), variances[:-3:-1] / (variances.sum() or 1)


def _centred_ranks(values: Floats) -> Floats:
    """How many are below each, less how many are above. A missing value is in the middle."""
    rising = np.sort(values[~np.isnan(values)])
    below, above = rising.searchsorted(values), len(rising) - rising.searchsorted(values, "right")
    return np.where(np.isnan(values), 0.0, below - above)


def feature_map(xy: Floats, shares: Floats, links: Sequence[int], tints: list[str]) -> Scene:
    labels = [f"component {i + 1}: {share:z.0%} of the variance" for i, share in enumerate(shares)]
    dots = Dots(xy, GREY, np.clip(120 / np.sqrt(len(xy)), 5, 10), links=links, tints=tints)
    return Scene(*scales(window_around(xy, 0.06, _SIZE), labels), _SIZE, [dots])
