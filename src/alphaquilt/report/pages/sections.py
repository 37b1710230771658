"""What a cloud's report says, from top to bottom."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.barcode.overview import holes, overview, stored_cycles
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.derived import Holes
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.report.drawing.scene import Scene, Sheet
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.pages import lead, workings
from alphaquilt.report.pages.hole_table import hole_table
from alphaquilt.report.plots import bar_plots, cloud_plots, hole_plots
from alphaquilt.report.plots.backdrop import backdrop_of
from alphaquilt.report.plots.bar_data import summed, survey_clusters
from alphaquilt.report.plots.census_plots import CAPTIONS, histograms
from alphaquilt.report.plots.cloud_data import with_close_ups
from alphaquilt.report.plots.cloud_plots import Traced
from alphaquilt.report.plots.survey import Survey, survey_cloud
from alphaquilt.report.text.answer import answers_of
from alphaquilt.report.text.markup import (
    Cell,
    amount,
    aside,
    count,
    table,
    tag,
)
from alphaquilt.report.text.words import measure, whereabouts

_CYCLES_DRAWN = 200
_LONGEST_LISTED = 10, 50


class Report:
    def __init__(self, folder: Path, unit: str | None, shares: Sequence[Survey] = ()) -> None:
        self.plots: dict[str, Sheet] = {}  # filled as the parts are made
        self._folder, self._run = folder, RunFolder(folder)
        self._facts = overview(folder)
        self._partition = self._facts.partition
        (self._answer,) = answers_of(folder, self._facts, unit)
        self._holes, self._unit = self._answer.holes, self._answer.unit
        self._measure = measure(self._facts.header.units, self._unit.name)
        self._factor = self._unit.of_values(self._facts.header.units)
        windows = hole_plots.close_up_windows(self._holes)
        samples, tallies = zip(*shares or [survey_cloud(folder)], strict=True)
        self._points = with_close_ups(self._run, samples, windows)
        has_pool = self._answer.criteria.has_types and self._points.whole.seen
        pool = stored_hole_test(folder).pool if has_pool else None
        self._backdrop = backdrop_of(self._partition.removed, pool)
        with self._run.view("barcode") as barcode:
            self._h0, self._h1 = survey_clusters(barcode.H0.bars), summed(tallies)

    def parts(self) -> Iterator[str]:
        yield from lead.answers([self._answer], bool(self._points.whole.seen))
        yield from self._census()
        yield from self._map_and_diagram()
        yield from hole_table(self._answer)
        yield from lead.close_ups(self._answer, self._points.close_ups, self._backdrop, self.plots)
        yield from lead.points(self._answer)
        yield from self._barcode()
        yield from self._cycles()
        yield from workings.second_page(
            self._run, self._facts, self._measure, self._factor, self.plots
        )
        yield from workings.costs(self._folder, self._facts)

    def _kept(self, name: str, scene: Scene) -> Scene:
        self.plots[name] = Sheet([scene])
        return scene

    def _census(self) -> Iterator[str]:
        if not (self._answer.criteria.is_census and self._holes.counted):
            return
        deaths = radii(self._h1.sample.pairs[:, 1], self._holes.filtration)
        scenes = histograms(self._holes, deaths, self._h1.sample.step, self._unit)
        self.plots["census"] = Sheet(list(scenes.values()))
        figures = (captioned(scene, *CAPTIONS["hole", name]) for name, scene in scenes.items())
        yield tag("div", *figures, class_="row")

    def _map_and_diagram(self) -> Iterator[str]:
        holes, unit = self._holes, self._unit
        scene = hole_plots.hole_map(self._partition, self._points, holes, unit, self._backdrop)
        caption = f"Hole 1 is the {self._answer.foremost_is}. A very small one is a dot."
        if not isinstance(holes, Holes):
            caption = "The holes have not been outlined: holes.h5 is not there."
        left = captioned(self._kept("map", scene), "The map", caption, "zoom map")
        scene = self._kept("diagram", hole_plots.diagram(self._h0, self._h1, holes, unit))
        caption = "Height above the diagonal is the ratio."
        if np.isfinite(holes.threshold):
            caption = "Holes above the dashed line stand out."
        yield tag("div", left, captioned(scene, "The diagram", caption, "zoom"), class_="row")

    def _barcode(self) -> Iterator[str]:
        h0, h1, measure, factor = self._h0, self._h1, self._measure, self._factor
        clusters = bar_plots.barcode("H0 clusters", h0, measure, bar_plots.CLUSTERS).stretched(
            factor
        )
        holes = bar_plots.barcode("H1 holes", h1, measure).stretched(factor)
        self.plots["barcode"] = Sheet([clusters, holes])
        curves = self._kept("betti", bar_plots.betti_curves(h0, h1, measure).stretched(factor))
        yield tag("h2", "All the bars")
        yield tag(
            "div",
            captioned(clusters, "Barcode of clusters", "Each ends when it touches another."),
            captioned(holes, "Barcode of holes", "Each runs from birth to death."),
            captioned(curves, "Betti curves", "How many there are as the discs grow."),
            class_="row",
        )

    def _cycles(self) -> Iterator[str]:
        stored = stored_cycles(self._folder)
        with self._run.view("barcode") as barcode:
            found = holes(barcode, stored.bar[:_CYCLES_DRAWN]) if stored else []
            cycles = [Traced(hole, stored.loops(i)) for i, hole in enumerate(found) if stored]
            places = self._h1.places[: np.clip(len(cycles), *_LONGEST_LISTED)]
            longest = holes(barcode, places)
            simplices = barcode.H1.birth_edge[places], barcode.H1.death_triangle[places]
        settings = self._facts.header.settings
        caption = (
            f"The zones ({settings['zones']}, {settings['partition']}) only share out the work, "
            "and do not change the bars."
        )
        if stored:
            caption += " Cycles are labelled by bar number."
            asked = read_header(path_of(self._folder, "cycles")).settings.get("cycles")
            if asked == "auto" and len(cycles) < len(longest):
                caption += (
                    " The next one covers too many points to be traced unasked: set "
                    f"cycles={len(longest)} to wait for it."
                )
        scene = cloud_plots.cloud(self._partition, self._points.whole, cycles, self._unit.name)
        scene = scene.stretched(self._unit.factor, self._unit.factor)
        yield tag("h2", "The zones, and the longest bars")
        yield captioned(self._kept("cloud", scene), "The cloud", caption)
        if not longest:
            return
        sizes = {hole.bar: count(sum(len(rows) for rows, _ in loops)) for hole, loops in cycles}
        rows = [
            [
                Cell(str(bar), bar),
                *(amount(value * self._factor) for value in (birth, death, death - birth)),
                sizes.get(bar, ""),
                whereabouts(zones),
                *(", ".join(map(str, simplex)) for simplex in ends),
            ]
            for (bar, birth, death, zones), *ends in zip(longest, *simplices, strict=True)
        ]
        columns = ["Bar", "Birth", "Death", "Length", "Points on cycle", "Where"]
        yield table([*columns, "Closed by rows", "Filled by rows"], rows)
        yield aside(
            f"Birth, death and length are in {self._measure}. Length favours the gaps between "
            "clusters, and a cycle is a hole at its birth, which can be a maze. Bars and input "
            "rows count from 0, and a header is not a row. To list the points on any cycle, run ",
            tag("code", f"alphaquilt cycle {shlex.quote(str(self._folder))} {places[0]}"),
        )
