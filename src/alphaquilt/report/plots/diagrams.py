"""The persistence diagram of one dimension, in radii.

In the plane without weights its scales are logarithmic, and a hole's ratio is its height above the
diagonal. Else they are linear: weights make radii negative, and those in space span little.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale, logarithmic
from alphaquilt.report.drawing.scene import (
    GREEN,
    GREY,
    INK,
    PALE,
    RED,
    Dots,
    Layer,
    Lines,
    Scene,
    density,
)
from alphaquilt.report.plots.hole_plots import Look, classes
from alphaquilt.report.plots.survey import Spread
from alphaquilt.report.text.answer import LINKED
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import measure, rounded

DOTS = 10_000
_SIZE = 400, 400
_OF_ALL = "#999999"


def radius_scale(space: Space, spreads: Sequence[Spread], rankings: Sequence[Ranking]) -> Scale:
    """One that shows the listed holes, and the bulk of the others."""
    is_logarithmic = space.dimensions == 2 and not space.is_weighted
    found = [] if is_logarithmic else [np.zeros(1)]
    for spread, holes in zip(spreads, rankings, strict=True):
        found += holes.birth_radius, holes.death_radius, spread.endless
        # Slivers on the hull make very late, very short bars, which would squash all the others.
        if len(spread.radii):
            found.append(np.quantile(spread.radii, [0.001, 0.999] if is_logarithmic else [0, 0.99]))
    ends = np.concatenate(found)
    if not is_logarithmic:
        room = 0.06 * (np.ptp(ends) or 1)
        return Scale(ends.min() - room, ends.max() + 2 * room)
    ends = np.append(ends, spreads[0].clusters[:5])
    ends = ends[ends > 0] if ends.any() else np.ones(1)
    ratio = min(rankings[0].threshold, 100) if np.isfinite(rankings[0].threshold) else 2
    return logarithmic(min(ends.min(), ends.max() / ratio), ends.max(), "", 1.6)


def diagram(
    space: Space, spread: Spread, holes: Ranking, unit: Unit, look: Look, picks: Dots | None = None
) -> Scene:
    """`picks` are unlisted holes that a page can show."""
    scale, noun = radius_scale(space, [spread], [holes]), look.noun
    low, high = scale.low, scale.high
    across, up = (
        scale._replace(label=f"{end} {measure('radius', unit.name)}") for end in ("birth", "death")
    )
    layers: list[Layer] = [Lines([np.array([[low, low], [high, high]])], PALE, 1)]
    notes = []
    if holes.is_weighted:
        layers.append(Lines([np.array([[0, high], [0, 0], [high, 0]])], PALE, 0.6))
        notes.append("Below 0, the spheres are smaller than their radii.")
    if look.is_tested and np.isfinite(holes.threshold):
        layers += _threshold(scale, holes.threshold)
    inside = spread.radii[(spread.radii[:, 0] >= low) & (spread.radii[:, 1] <= high)]
    name = f"all {counted(spread.total, noun)}"
    if len(inside) > DOTS or spread.step > 1:
        shades, told = density(inside, spread.step, across, up, _SIZE, INK, f"{noun}s")
        layers.append(shades._replace(name=name))
        notes += told
    else:
        layers.append(Dots(inside, _OF_ALL, 2.5, name))
    if scale.is_logarithmic:
        deaths = spread.clusters[spread.clusters > low]
        places = np.column_stack([np.full(len(deaths), _along(scale, 0.015)), deaths])
        layers.append(Dots(places, GREEN, 3, "longest clusters, born at 0"))
    if len(spread.endless):
        never = _along(scale, 0.97)
        layers.append(Lines([np.array([[low, never], [high, never]])], GREY, 0.8, is_dashed=True))
        places = np.column_stack([spread.endless, np.full(len(spread.endless), never)])
        layers.append(Dots(places, GREEN, 8, f"{len(places)} of the box, never filled"))
    if picks:
        layers.append(picks)
    layers += _listed(holes, look)
    if beyond := (len(spread.radii) - len(inside)) * spread.step:
        about = "About " if spread.step > 1 else ""
        notes.append(f"{about}{counted(beyond, f'lesser {noun}')} off the scale.")
    return Scene(across, up, _SIZE, layers, notes=notes).stretched(unit.factor, unit.factor)


def ends_of(holes: Ranking) -> Floats:
    return np.column_stack([holes.birth_radius, holes.death_radius])


def _along(scale: Scale, share: float) -> float:
    place = np.interp(share, (0, 1), scale.limits)
    return float(10**place if scale.is_logarithmic else place)


def _threshold(scale: Scale, threshold: float) -> Iterator[Layer]:
    """It leaves the strip of the clusters free."""
    start, ratio = _along(scale, 0.035) if scale.is_logarithmic else 0, min(threshold, 100)
    corners = np.array(
        [[start, start * ratio], [scale.high / ratio, scale.high], [start, scale.high]]
    )
    yield Lines([corners], RED, 0, fill=0.06)
    name = f"ratio {rounded(threshold)}, where p = 0.05"
    yield Lines([corners[:2]], RED, 1.2, name, is_dashed=True)


def _listed(holes: Ranking, look: Look) -> Iterator[Layer]:
    listed, kinds = ends_of(holes), classes(holes, look)
    for kind in kinds:
        linked = kind.first(LINKED)
        yield Dots(listed[kind.ranks[len(linked) :]], kind.colour, 2.5)
        yield Dots(listed[linked], kind.colour, 8, kind.name, kind.links(linked))
    for kind in reversed(kinds):
        yield from kind.labels(listed, INK)
