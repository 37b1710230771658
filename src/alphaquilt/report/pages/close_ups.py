"""The close-ups of a cloud's report."""

from collections.abc import Iterator, Sequence

from alphaquilt.artifacts.atoms import Atoms
from alphaquilt.artifacts.derived import Holes, Voids
from alphaquilt.report.drawing.scene import Scene, Sheet
from alphaquilt.report.drawing.svg import chart
from alphaquilt.report.plots import hole_plots, solids
from alphaquilt.report.plots.backdrop import Backdrop
from alphaquilt.report.plots.cloud_data import Window
from alphaquilt.report.plots.maps import Scenery
from alphaquilt.report.plots.solids import Solid
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.answer import LINKED, Answer
from alphaquilt.report.text.markup import Markup, figure, tag

# The others are drawn when their rows are chosen.
DRAWN = 12
_RUNS = {
    "void": "Each surface runs through points of the cloud, and so through any spheres' centres.",
    "ring": "Each loop runs through points of the cloud, around the ring's last opening.",
}


def in_the_plane(
    answer: Answer,
    windows: dict[int, Window],
    near: Sequence[Thinned],
    backdrop: Backdrop,
    plots: dict[str, Sheet],
) -> Iterator[str]:
    if not windows:
        return
    scenes = list(hole_plots.close_ups(answer, windows, near, backdrop))
    plots["holes"] = Sheet(scenes, 3)
    charts = (chart(scene, data_link=rank) for rank, scene in zip(windows, scenes, strict=True))
    caption = "Each outline joins points of the cloud, and may enclose a few stray ones."
    if answer.criteria.has_types:
        caption += " Its others are those in the dashed disc."
    if backdrop.kinds:
        caption += " The colours are those of the map."
    yield tag("h2", f"The {answer.foremost_is} holes")
    yield figure(tag("div", *charts, class_="grid"), "Close-ups", caption, class_="close-ups")


def in_space(
    answer: Answer, scenery: Scenery, atoms: Atoms | None, plots: dict[str, Sheet]
) -> Iterator[str]:
    """Of every void or ring in the table."""
    holes, unit = answer.holes, answer.unit
    if not (isinstance(holes, Holes | Voids) and len(holes.bar)):
        return
    found = solids.solids_of(scenery, holes, LINKED, atoms)
    kinds = hole_plots.classes(holes, hole_plots.look_of(answer))
    colours = {rank: kind.colour for kind in kinds for rank in kind.first(LINKED)}
    of_elements, scenes, blocks = solids.element_colours(found), [], []
    for rank, solid in enumerate(found):
        layers = solids.layers(solid, colours[rank], of_elements) if rank < DRAWN else ()
        notes = [answer.evidence(rank), f"view {unit.length(2 * solid.reach)} wide"]
        title = f"{rank + 1}: {answer.size(rank)}"
        scenes.append(
            Scene(
                *solids.AXES, hole_plots.CLOSE_UP, [*layers], title, [*filter(None, notes)], False
            )
        )
        link = answer.first_link + rank
        blocks.append(turnable(solid, scenes[-1], link, colours[rank], of_elements, rank >= DRAWN))
    plots[f"{answer.noun}s"] = Sheet(scenes[:DRAWN], 4)
    hint = " Drag one to turn it, or use the arrow keys. Point at its points for their rows."
    if len(found) > DRAWN:
        hint += " Click a later row for its close-up."
    caption = tag(
        "span", _RUNS[answer.noun], tag("span", hint, class_="scripted"), key(of_elements)
    )
    yield figure(tag("div", *blocks, class_="grid"), "Close-ups", caption, class_="close-ups")


def turnable(
    solid: Solid, scene: Scene, link: int, colour: str, of_elements: dict[str, str], is_spare: bool
) -> Markup:
    """What assets/turn.js takes."""
    return tag(
        "div",
        chart(scene),
        class_="solid spare" if is_spare else "solid",
        data_link=link,
        data_solid=solids.as_json(solid, colour, of_elements),
    )


def key(of_elements: dict[str, str]) -> Markup:
    entries = (
        tag("span", " ", tag("i", class_="swatch", style=f"background:{colour}"), name or "unknown")
        for name, colour in of_elements.items()
    )
    return tag("span", *entries, class_="elements")
