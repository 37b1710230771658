"""What a page carries so that any part of a diagram can be picked. assets/region.js reads it."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from alphaquilt.artifacts.atoms import Atoms
from alphaquilt.report.drawing.scene import GREEN, GREY, Dots, Scene
from alphaquilt.report.pages import close_ups
from alphaquilt.report.plots import solids
from alphaquilt.report.plots.diagrams import ends_of
from alphaquilt.report.plots.hole_plots import CLOSE_UP
from alphaquilt.report.plots.maps import Scenery
from alphaquilt.report.plots.survey import Spread
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.answer import LINKED, Answer
from alphaquilt.report.text.markup import Markup, tag

# The count of a region is exact for up to so many holes.
CARRIED = 100_000
# Tracing rings from all over a cloud takes several passes over its points.
_MOST_POINTS = 5_000_000
# After those of the listed voids and rings.
_FIRST_LINK = 2 * LINKED


def sampled(
    answer: Answer, scenery: Scenery, atoms: Atoms | None
) -> tuple[Dots | None, list[Markup]]:
    """Rings from all over the diagram: their dots, and their close-ups."""
    if answer.noun != "ring" or not 0 < scenery.points.seen <= _MOST_POINTS:
        return None, []
    from alphaquilt.analysis.outlines.holes import sampled_rings

    rings = sampled_rings(scenery.store, answer.holes.filtration)
    if not len(rings.bar):
        return None, []
    found, unit = solids.solids_of(scenery, rings, len(rings.bar), atoms), answer.unit
    links, blocks = range(_FIRST_LINK, _FIRST_LINK + len(found)), []
    of_elements = solids.element_colours(found)
    for link, solid, bar, (birth, death) in zip(
        links, found, rings.bar, ends_of(rings), strict=True
    ):
        notes = [f"born at {unit.length(birth)}", f"dies at {unit.length(death)}"]
        title = f"bar {bar}: {len(solid.rows):,} {'atoms' if atoms else 'points'}"
        scene = Scene(*solids.AXES, CLOSE_UP, [], title, notes, has_axes=False)
        blocks.append(close_ups.turnable(solid, scene, link, GREEN, of_elements, is_spare=True))
    return Dots(ends_of(rings), GREY, 2.5, links=links, opacity=0.6), blocks


def panel(answer: Answer, spread: Spread, folder: Path, spares: Sequence[str]) -> Markup:
    sample = Thinned(CARRIED, spread.total)
    sample.add(spread.radii, spread.step)
    # Single precision holds the radii of any cloud, once they are in this unit.
    size = 2.0 ** np.frexp(np.abs(sample.pairs).max(initial=0))[1]
    method = "voids" if answer.noun == "void" else "holes"
    facts = {
        "radii": base64.b64encode((sample.pairs / size).astype("<f4").tobytes()).decode(),
        "size": size,
        "step": sample.step,
        "factor": answer.unit.factor,
        "noun": answer.noun,
        "listed": LINKED,
        "call": f"alphaquilt.open({str(folder)!r}).{method}",
    }
    hint = "Drag over the diagram to count and list a region. With Shift, a drag moves the view."
    if spares:
        hint = f"Click anywhere among the rings to see one from there. {hint}"
    elif answer.noun != "hole":
        hint = f"Click a coloured dot to see its {answer.noun}. {hint}"
    return tag(
        "div",
        tag("p", hint, class_="aside"),
        tag("div", *spares, hidden=True),
        class_="picked scripted",
        data_region=json.dumps(facts),
    )
