"""How large the holes of a census are."""

import numpy as np

from alphaquilt.analysis.significance.criteria import answered_by
from alphaquilt.artifacts.derived import ring_diameters
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import BLUE, PURPLE, Lines, Scene
from alphaquilt.report.text.units import Unit

_SIZE = 480, 170
_BINS = 30
CAPTIONS = {
    ("hole", "radii"): ("The holes' radii", "Each is that of the largest empty disc."),
    ("hole", "diameters"): (
        "The rings' diameters",
        "Each runs through the middle of the ring's points.",
    ),
    ("void", "radii"): ("The voids' radii", "Each is that of the largest empty ball."),
    ("ring", "radii"): ("The rings' radii", "Each is that of the largest ball that fits through."),
}


def histograms(
    holes: Ranking, sample: Floats, step: int, unit: Unit, noun: str = "hole"
) -> dict[str, Scene]:
    """Of the radii of all the holes that count, listed or not, and of the rings' diameters.

    The sample has one in every `step` of the cloud's death radii.
    """
    deaths = holes.death_radius
    if is_short := len(deaths) < holes.counted:
        deaths = sample[answered_by(holes).in_range(sample) & np.isfinite(sample)]
    step, most = step if is_short else 1, np.inf
    if noun != "hole" and is_short and len(deaths):
        # Slivers on the hull make very late, very short bars, which would squash all the others.
        most = max(holes.death_radius.max(initial=-np.inf), 2 * np.quantile(deaths, 0.98))
    rings, scenes = ring_diameters(holes), {}
    if len(deaths):
        title = counted(holes.counted, noun)
        if beyond := step * np.count_nonzero(deaths > most):
            title += f", of which {beyond:,} short-lived ones are off the scale"
        deaths = deaths[deaths <= most] * unit.factor
        scenes["radii"] = _histogram(deaths, step, "radius", unit, title, BLUE)
    if len(rings):
        title = counted(len(rings), "ring")
        scenes["diameters"] = _histogram(rings * unit.factor, 1, "diameter", unit, title, PURPLE)
    return scenes


def _histogram(values: Floats, step: int, what: str, unit: Unit, title: str, colour: str) -> Scene:
    """From 0, so that sizes that are all alike look it."""
    counts, edges = np.histogram(
        values,
        _BINS * (1 + (len(values) > 1000)),
        (1.1 * values.min(initial=0), 1.1 * values.max(initial=0)),
    )
    heights = np.concatenate([[0], counts.repeat(2) * step, [0]])
    outline = np.column_stack([edges.repeat(2), heights]).astype(float)
    # The few large holes would not be seen beside very many small ones.
    is_logarithmic = bool(heights.max() > 300)
    up = Scale(0.5 * is_logarithmic, 1.1 * heights.max(), "count", is_logarithmic, least_step=1)
    return Scene(
        Scale(edges[0], edges[-1], f"{what} ({unit.label})"),
        up,
        _SIZE,
        [Lines([outline], colour, 1.2, fill=0.35)],
        title,
        [f"From a sample of 1 in {step:,}."] * (step > 1),
    )
