"""What a glued cloud's report says, from top to bottom."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alphaquilt.analysis.barcode.overview import overview
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.derived import Located
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.report.drawing.scene import Scene, Sheet
from alphaquilt.report.drawing.svg import captioned, chart
from alphaquilt.report.pages import lead, workings
from alphaquilt.report.pages.hole_table import hole_table
from alphaquilt.report.plots import diagrams, hole_plots, maps, solids
from alphaquilt.report.plots.backdrop import backdrop_of
from alphaquilt.report.plots.census_plots import CAPTIONS, histograms
from alphaquilt.report.text.answer import Answer, answers_of, bar_counts
from alphaquilt.report.text.markup import figure, tag

_IN_A_BOX = " One that crosses a wall is drawn whole, on the side of its centre."
_WEIGHTED = "With weights, each is how far the spheres have grown when they fill it."
_SOLIDS = {
    "void": "Each surface runs through points of the cloud, and so through any spheres' centres.",
    "ring": "Each loop runs through points of the cloud, around the ring's last opening.",
}


class Report:
    def __init__(self, folder: Path, unit: str | None) -> None:
        self.plots: dict[str, Sheet] = {}  # filled as the parts are made
        self._folder, self._run, self._facts = folder, RunFolder(folder), overview(folder)
        self._answers = answers_of(folder, self._facts, unit)
        first, filtration = self._answers[0], self._facts.header.units
        has_pool = first.criteria.has_types and self._run.has_points(0)
        pool = stored_hole_test(folder, first.dimension).pool if has_pool else None
        self._cloud = maps.cloud_in(self._run, backdrop_of(self._facts.partition.removed, pool))
        with self._run.view("barcode") as barcode:
            self._spreads = {
                k: diagrams.spread_of(barcode, filtration, k) for k in self._facts.listed
            }

    def parts(self) -> Iterator[str]:
        yield from lead.answers(self._answers, bool(self._cloud.points.seen))
        yield from self._sizes()
        for answer in (answer for answer in self._answers if answer.total):
            yield from self._in_space(answer) if self._answers[1:] else self._in_the_plane(answer)
        yield tag("h2", "All the bars")
        in_space = self._answers[::-1] if self._answers[1:] else []
        drawn = (self._diagram(answer, f"diagram_{answer.noun}s") for answer in in_space)
        yield tag("div", *drawn, self._curves(), class_="row")
        yield from lead.points(self._answers[0])
        yield from workings.costs(self._folder, self._facts)

    def _sizes(self) -> Iterator[str]:
        found: dict[tuple[str, str], Scene] = {}
        for answer in self._answers:
            sample, noun = self._spreads[answer.dimension].holes, answer.noun
            scenes = histograms(answer.holes, sample.pairs[:, 1], sample.step, answer.unit, noun)
            found |= {(noun, name): scene for name, scene in scenes.items()}
        if found:
            self.plots["census"] = Sheet(list(found.values()))
            weighted = _WEIGHTED * self._facts.is_weighted
            captions = ((scene, *CAPTIONS[key]) for key, scene in found.items())
            figures = (captioned(scene, title, weighted or text) for scene, title, text in captions)
            yield tag("div", *figures, class_="row")

    def _diagram(self, answer: Answer, name: str) -> str:
        look, spread = hole_plots.look_of(answer), self._spreads[answer.dimension]
        scene = diagrams.diagram(spread, answer.holes, answer.unit, look)
        self.plots[name] = Sheet([scene])
        caption = f"Height above the diagonal is a {answer.noun}'s lifespan."
        return captioned(scene, f"The diagram of H{answer.dimension}", caption, "zoom")

    def _in_the_plane(self, answer: Answer) -> Iterator[str]:
        holes, cloud = answer.holes, self._cloud
        (scene,) = maps.maps(cloud, holes, answer.unit, hole_plots.look_of(answer))
        self.plots["map"] = Sheet([scene])
        caption = f"Hole 1 is the {answer.foremost_is}." + _IN_A_BOX * bool(len(cloud.space.cell))
        left = captioned(scene, "The map", caption, "zoom map")
        yield tag("div", left, self._diagram(answer, "diagram"), class_="row")
        yield from hole_table(answer)
        near = maps.close_up_points(self._run, cloud, holes)
        yield from lead.close_ups(answer, near, cloud.backdrop, self.plots)

    def _in_space(self, answer: Answer) -> Iterator[str]:
        noun, look, cloud = answer.noun, hole_plots.look_of(answer), self._cloud
        scenes = maps.maps(cloud, answer.holes, answer.unit, look)
        self.plots[f"map_{noun}s"] = Sheet(scenes, 3)
        yield tag("h2", f"The {noun}s")
        shown = "the convex hull of its shadow" if noun == "void" else "a loop"
        boxed = _IN_A_BOX * bool(len(cloud.space.cell))
        yield tag(
            "p", f"The map is seen along each axis. Each of the first {noun}s is {shown}.{boxed}"
        )
        views = zip(scenes, "zxy", strict=True)
        figures = (captioned(scene, f"Along {axis}", "", "zoom map") for scene, axis in views)
        yield tag("div", *figures, class_="row")
        yield from hole_table(answer, self._solids(answer))

    def _solids(self, answer: Answer) -> Iterator[str]:
        if not (isinstance(answer.holes, Located) and len(answer.holes.bar)):
            return
        found = list(solids.close_ups(self._run if self._cloud.points.seen else None, answer))
        self.plots[f"{answer.noun}s"] = Sheet([scene for _, scene, _ in found[: solids.DRAWN]], 4)
        charts = (
            chart(
                scene,
                data_link=answer.first_link + rank,
                data_solid=solid.json(),
                class_="solid" if rank < solids.DRAWN else "solid spare",
            )
            for rank, scene, solid in found
        )
        more = " Click a later row for its close-up." * (len(found) > solids.DRAWN)
        turn = tag("span", f" Drag one to turn it, or use the arrow keys.{more}", class_="scripted")
        caption = tag("span", _SOLIDS[answer.noun], turn)
        yield figure(tag("div", *charts, class_="grid"), "Close-ups", caption)

    def _curves(self) -> str:
        first, counts = self._answers[0], bar_counts(self._facts)
        names = [f"H{k} {what}" for k, _, what in counts[: first.dimension + 1]]
        most = 1.1 * float(np.max([0, *(r for a in self._answers for r in a.holes.death_radius)]))
        with self._run.view("barcode") as barcode:
            scene = diagrams.betti_curves(barcode, first.holes.filtration, names, most, first.unit)
        self.plots["betti"] = Sheet([scene])
        return captioned(scene, "Betti curves", "How many there are as the points grow.")
