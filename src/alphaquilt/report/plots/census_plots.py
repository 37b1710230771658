"""How large the holes are, as histograms."""

from dataclasses import replace

import numpy as np

from alphaquilt.analysis.significance.criteria import answered_by
from alphaquilt.artifacts.derived import ring_diameters
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import BLUE, PURPLE, Lines, Scene, segments
from alphaquilt.report.plots.survey import Spread
from alphaquilt.report.text.units import Unit

_SIZE = 320, 170
_BINS = 30
# A bar is near-empty if the balls grow by less than this share during its life.
NEAR_EMPTY = 0.05
CAPTIONS = {
    ("hole", "radii"): ("The holes' radii", "Each is that of the largest empty disc."),
    ("hole", "diameters"): (
        "The rings' diameters",
        "Each runs through the middle of the ring's points.",
    ),
    ("void", "radii"): ("The voids' radii", "Each is that of the largest empty ball."),
    ("ring", "radii"): ("The rings' radii", "Each is that of the largest ball that fits through."),
}


def histograms(holes: Ranking, spread: Spread, unit: Unit, noun: str = "hole") -> dict[str, Scene]:
    """Of the radii of all the holes that count, listed or not, and of the rings' diameters.

    Unless a range was asked for, near-empty bars are left out: most bars of any cloud are such.
    """
    criteria, (births, deaths), step = answered_by(holes), spread.radii.T, spread.step
    title, notes = counted(holes.counted, noun), []
    if not criteria.has_range:
        born, dead = (np.sqrt(np.abs(r * np.abs(r) + spread.heaviest)) for r in (births, deaths))
        deaths = deaths[born < (1 - NEAR_EMPTY) * dead]
        title = f"{'About ' if step > 1 else ''}{counted(step * len(deaths), noun)}"
        if near_empty := step * (len(births) - len(deaths)):
            notes.append(f"Left out: {counted(near_empty, 'near-empty bar')}.")
    elif len(holes.bar) < holes.counted:
        deaths = deaths[criteria.in_range(replace(holes, birth_radius=births, death_radius=deaths))]
    else:
        deaths, step = holes.death_radius, 1
    rings, scenes = ring_diameters(holes), {}
    if len(deaths):
        scene = _histogram(deaths * unit.factor, step, "radius", unit, title, BLUE)
        scenes["radii"] = replace(scene, notes=[*notes, *scene.notes])
    if len(rings):
        title = counted(len(rings), "ring")
        scenes["diameters"] = _histogram(rings * unit.factor, 1, "diameter", unit, title, PURPLE)
    return scenes


def ring_size_histogram(sizes: Ints) -> Scene:
    """Of (n, 2) rows: the atoms on a ring, and how many rings have so many."""
    x = sizes[:, :1] + np.array([-0.4, -0.4, 0.4, 0.4])
    y = sizes[:, 1:] * np.array([0, 1, 1, 0])
    return Scene(
        Scale(2, max(x.max() + 0.6, 8), "atoms on the ring", least_step=1),
        Scale(0, 1.1 * y.max(), "count", least_step=1),
        _SIZE,
        [Lines([segments(np.stack([x, y], axis=2))], PURPLE, 1.2, fill=0.35)],
        counted(int(sizes[:, 1].sum()), "bonded ring"),
    )


def _histogram(values: Floats, step: int, what: str, unit: Unit, title: str, colour: str) -> Scene:
    """From 0, so that sizes that are all alike look it."""
    counts, edges = np.histogram(
        values,
        2 * _BINS if len(values) > 1000 else _BINS,
        (1.1 * values.min(initial=0), 1.1 * values.max(initial=0)),
    )
    heights = np.concatenate([[0], counts.repeat(2) * step, [0]])
    outline = np.column_stack([edges.repeat(2), heights]).astype(float)
    # The few large holes would not be seen beside very many small ones.
    is_logarithmic = bool(heights.max() > 300)
    up = Scale(
        0.5 if is_logarithmic else 0, 1.1 * heights.max(), "count", is_logarithmic, least_step=1
    )
    return Scene(
        Scale(edges[0], edges[-1], f"{what} ({unit.label})"),
        up,
        _SIZE,
        [Lines([outline], colour, 1.2, fill=0.35)],
        title,
        [f"From a sample of 1 in {step:,}."] if step > 1 else [],
    )
