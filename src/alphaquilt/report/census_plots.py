"""How large the holes of a census are."""

import numpy as np

from alphaquilt.analysis.question import answered_by
from alphaquilt.analysis.ranking import radii
from alphaquilt.artifacts.derived import Ranking, ring_diameters
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.bar_data import Bars
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import BLUE, PURPLE, Lines, Scene
from alphaquilt.report.units import Unit

_SIZE = 480, 170
_BINS = 30


def histograms(holes: Ranking, h1: Bars, unit: Unit) -> dict[str, Scene]:
    """Of the radii of all the holes that count, listed or not, and of the rings' diameters."""
    deaths, step = holes.death_radius, 1
    if len(deaths) < holes.counted:
        deaths, step = radii(h1.sample.pairs[:, 1], holes.filtration), h1.sample.step
        deaths = deaths[answered_by(holes).in_range(deaths) & np.isfinite(deaths)]
    rings, scenes = ring_diameters(holes), {}
    if len(deaths):
        title = counted(holes.counted, "hole")
        scenes["radii"] = _histogram(deaths * unit.factor, step, "radius", unit, title, BLUE)
    if len(rings):
        title = counted(len(rings), "ring")
        scenes["diameters"] = _histogram(rings * unit.factor, 1, "diameter", unit, title, PURPLE)
    return scenes


def _histogram(values: Floats, step: int, what: str, unit: Unit, title: str, colour: str) -> Scene:
    """From 0, so that sizes that are all alike look it."""
    counts, edges = np.histogram(values, _BINS, (0, 1.1 * values.max()))
    heights = np.concatenate([[0], counts.repeat(2) * step, [0]])
    outline = np.column_stack([edges.repeat(2), heights]).astype(float)
    # The few large holes would not be seen beside very many small ones.
    is_logarithmic = bool(heights.max() > 300)
    up = Scale(0.5 * is_logarithmic, 1.1 * heights.max(), "count", is_logarithmic, least_step=1)
    return Scene(
        Scale(0, edges[-1], f"{what} ({unit.label})"),
        up,
        _SIZE,
        [Lines([outline], colour, 1.2, fill=0.35)],
        title,
        [f"From a sample of 1 in {step:,}."] * (step > 1),
    )
