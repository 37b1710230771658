"""A glued cloud's bars as signed radii, which may be negative or never end."""

from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.blocks import blocks
from alphaquilt.analysis.barcode.candidates import Candidates, radii
from alphaquilt.analysis.barcode.overview import dimensions_of
from alphaquilt.analysis.cohort.features import Diagram
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale, logarithmic
from alphaquilt.report.drawing.scene import (
    BLUE,
    GREEN,
    GREY,
    INK,
    PALE,
    PURPLE,
    RED,
    Dots,
    Layer,
    Lines,
    Scene,
    density,
)
from alphaquilt.report.plots import hole_plots
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import measure, rounded

_SIZE, _CURVES = (340, 340), (300, 340)
_SAMPLED, _DOTS = 1_000_000, 5_000
_STEPS = 300


class Spread(NamedTuple):
    """Of one dimension."""

    holes: Thinned
    endless: Floats  # the births of the bars that never die


def spread_of(barcode: Any, filtration: str, dimension: int) -> Spread:
    candidates = Candidates(barcode, filtration, dimension)
    sample = Thinned(_SAMPLED, len(candidates))
    for _, block in candidates.blocks():
        sample.add(block)
    return Spread(sample, Diagram(dimensions_of(barcode)[dimension].bars, filtration).endless())


def diagram(spread: Spread, holes: Ranking, unit: Unit, look: hole_plots.Look) -> Scene:
    listed, sample = np.column_stack([holes.birth_radius, holes.death_radius]), spread.holes.pairs
    # Slivers on the hull make very late, very short bars, which would squash all the others.
    bulk = np.quantile(sample, [0, 0.99]) if len(sample) else np.empty(0)
    ends = np.concatenate([listed.ravel(), bulk, spread.endless, [0]])
    room = 0.06 * (np.ptp(ends) or 1)
    low, never, high = ends.min() - room, ends.max() + room, ends.max() + 2 * room
    across, up = (
        Scale(low, high, f"{e} {measure('radius', unit.name)}") for e in ("birth", "death")
    )
    layers: list[Layer] = [Lines([np.array([[low, low], [high, high]])], PALE, 1)]
    notes, inside = [], sample[sample[:, 1] < never]
    if holes.is_weighted:
        layers.append(Lines([np.array([[0, high], [0, 0], [high, 0]])], PALE, 0.6))
        notes.append("Below 0, the spheres are smaller than their radii.")
    if look.is_tested and np.isfinite(holes.threshold):
        line = np.array([[0, 0], [never / holes.threshold, never]])
        name = f"ratio {rounded(holes.threshold)}, where p = 0.05"
        layers.append(Lines([line], RED, 1.2, name, is_dashed=True))
    name = f"all {counted(spread.holes.seen, look.noun)}"
    if len(inside) > _DOTS:
        shades, note = density(inside, spread.holes.step, across, up, _SIZE, INK, f"{look.noun}s")
        layers, notes = [*layers, shades._replace(name=name)], [*notes, note]
    else:
        layers.append(Dots(inside, "#999999", 2.5, name))
    if len(spread.endless):
        layers.append(Lines([np.array([[low, never], [high, never]])], GREY, 0.8, is_dashed=True))
        places = np.column_stack([spread.endless, np.full(len(spread.endless), never)])
        layers.append(Dots(places, GREEN, 8, f"{len(places)} of the box, never filled"))
    layers += hole_plots.listed_dots(holes, look)
    if beyond := (len(sample) - len(inside)) * spread.holes.step:
        about = "About " * (spread.holes.step > 1)
        notes.append(f"{about}{counted(beyond, f'lesser {look.noun}')} off the scale.")
    return Scene(across, up, _SIZE, layers, notes=notes).stretched(unit.factor, unit.factor)


def betti_curves(barcode: Any, filtration: str, names: list[str], most: float, unit: Unit) -> Scene:
    """Of the first dimensions, up to this radius."""
    parts = dimensions_of(barcode)
    least = float(radii(parts[0].bars[:1], filtration)[0, 0])
    grid, curves = np.linspace(least, max(most, least + abs(least)) or 1, _STEPS), []
    for part, name, colour in zip(parts, names, (GREEN, BLUE, PURPLE), strict=False):
        changes = np.zeros(_STEPS + 1)
        for block in blocks(part.bars):
            born, dead = np.searchsorted(grid, radii(block, filtration)).T
            changes += np.bincount(born, None, _STEPS + 1) - np.bincount(dead, None, _STEPS + 1)
        curves.append(Lines([np.column_stack([grid, changes.cumsum()[:-1]])], colour, 1.8, name))
    up = logarithmic(1, max(10, *(curve.paths[0][:, 1].max() for curve in curves)), "count", 1.5)
    across = Scale(least, grid[-1], measure("radius", unit.name))
    return Scene(across, up, _CURVES, curves).stretched(unit.factor)
