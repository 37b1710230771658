"""What a cloud's report says, from top to bottom."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from alphaquilt.analysis.overview import holes, overview, stored_cycles
from alphaquilt.artifacts.derived import Holes
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report import answer, bar_plots, cloud_plots, hole_plots, workings
from alphaquilt.report.bar_data import summed, survey_clusters
from alphaquilt.report.cloud_data import with_close_ups
from alphaquilt.report.cloud_plots import Traced
from alphaquilt.report.drawing.scene import Scene, Sheet
from alphaquilt.report.drawing.svg import captioned, chart
from alphaquilt.report.hole_plots import LINKED
from alphaquilt.report.markup import (
    Cell,
    amount,
    aside,
    count,
    figure,
    measured,
    table,
    tag,
    warning,
)
from alphaquilt.report.survey import Survey, survey_cloud
from alphaquilt.report.words import measure, p_value, squared, whereabouts

_CYCLES_DRAWN = 200
_LONGEST_LISTED = 10, 50


class Report:
    def __init__(self, folder: Path, unit: str | None, shares: Sequence[Survey] = ()) -> None:
        self.plots: dict[str, Sheet] = {}  # filled as the parts are made
        self._folder, self._run = folder, RunFolder(folder)
        self._facts = overview(folder)
        self._partition = self._facts.partition
        self._unit = unit or self._partition.length_unit
        self._measure = measure(self._facts.header.units, self._unit)
        self._holes = answer.ranked(folder, self._facts)
        windows = hole_plots.close_up_windows(self._holes)
        samples, tallies = zip(*shares or [survey_cloud(folder)], strict=True)
        self._points = with_close_ups(self._run, samples, windows)
        with self._run.view("barcode") as barcode:
            self._h0, self._h1 = survey_clusters(barcode.H0.bars), summed(tallies)

    def parts(self) -> Iterator[str]:
        yield from self._answer()
        yield from self._map_and_diagram()
        yield from self._table()
        yield from self._close_ups()
        yield from self._input()
        yield from self._barcode()
        yield from self._cycles()
        yield from workings.second_page(self._run, self._facts, self._measure, self.plots)
        yield from workings.costs(self._folder, len(self._partition.counts))

    def _kept(self, name: str, scene: Scene) -> Scene:
        self.plots[name] = Sheet([scene])
        return scene

    def _answer(self) -> Iterator[str]:
        holes, facts, unit = self._holes, self._facts, self._unit
        yield tag("p", answer.headline(holes, facts), class_="answer")
        foremost = answer.foremost(holes, unit, self._partition.crs)
        yield tag("p", f"{answer.sizes(holes, unit)} {foremost}".strip())
        yield from map(warning, facts.warnings)
        if not self._points.whole.seen:
            yield warning(
                "The points are not drawn, because keep=results has deleted their files. "
                "Run the workflow again with keep=all to see them."
            )

    def _map_and_diagram(self) -> Iterator[str]:
        holes, unit = self._holes, self._unit
        scene = self._kept("map", hole_plots.hole_map(self._partition, self._points, holes, unit))
        caption = "Holes are numbered by prominence. A very small one is a dot."
        if not isinstance(holes, Holes):
            caption = "The holes have not been outlined: holes.h5 is not there."
        left = captioned(scene, "The map", caption, "zoom map")
        scene = self._kept("diagram", hole_plots.diagram(self._h0, self._h1, holes, unit))
        caption = "Holes above the dashed line stand out."
        yield tag("div", left, captioned(scene, "The diagram", caption, "zoom"), class_="row")

    def _table(self) -> Iterator[str]:
        holes, unit = self._holes, self._unit or "input units"
        ranks = range(min(len(holes.bar), LINKED))
        if not ranks:
            return

        def cells(values: Floats) -> list[str | Cell]:
            return list(map(measured, values[:LINKED]))

        columns: dict[str, Sequence[str | Cell]] = {
            "Hole": [count(rank + 1) for rank in ranks],
            "Stands out": ["yes" if rank < holes.standing_out else "no" for rank in ranks],
            f"Radius ({unit})": cells(holes.death_radius),
            "Ratio": cells(holes.ratio),
            "p": [Cell(p_value(p), p) for p in holes.p_value[:LINKED]],
        }
        if isinstance(holes, Holes):
            columns |= answer.centres_of(holes, LINKED, self._partition.crs)
            columns |= {
                f"Area ({squared(unit)})": cells(holes.area),
                "Perimeter": cells(holes.perimeter),
            }
        columns["Birth radius"] = cells(holes.birth_radius)
        columns["Bar"] = [Cell(str(bar), bar) for bar in holes.bar[:LINKED]]
        yield table(list(columns), list(zip(*columns.values(), strict=True)), ranks)
        some = f"These are the first {LINKED:,} of {len(holes.bar):,}. The rest are plain dots. "
        yield aside(
            some * (len(holes.bar) > LINKED),
            "The listed holes are in holes.csv, and their outlines in holes.geojson. "
            * isinstance(holes, Holes),
            "The setting unit names the unit, as in unit=µm. " * (not self._unit),
            tag(
                "span",
                "Point at a hole to mark it everywhere, and click it to zoom the map to it. "
                "In a plot, the wheel zooms and a drag moves the view.",
                class_="scripted",
            ),
        )
        yield tag(
            "p",
            "Picture a disc growing around every point. A hole is born when the discs close a "
            "ring, and dies when they fill it. Its radius is theirs at its death: that of the "
            "largest empty disc in it. Its ratio is that radius over the one at its birth.",
        )
        yield tag(
            "p",
            "p is the chance that as many independent points would have a hole of such a ratio "
            "anywhere, and a hole stands out if p is at most 0.05. That does not say why it is "
            "there. Clustered or blinking points, and gaps in the sampled area, also make holes "
            "that stand out. Cells that cannot overlap leave few gaps, so p is too cautious there.",
        )

    def _close_ups(self) -> Iterator[str]:
        if not (isinstance(self._holes, Holes) and self._points.close_ups):
            return
        scenes = list(hole_plots.close_ups(self._holes, self._points.close_ups, self._unit))
        self.plots["holes"] = Sheet(scenes, 3)
        charts = (chart(scene, data_link=rank) for rank, scene in enumerate(scenes))
        caption = "Each outline joins points of the cloud, and may enclose a few stray ones."
        yield tag("h2", "The most prominent holes")
        yield figure(tag("div", *charts, class_="grid"), "Close-ups", caption)

    def _input(self) -> Iterator[str]:
        facts = self._facts
        counts = [
            *answer.row_counts(facts),
            (facts.bar_counts[0], "H0 bars (clusters)"),
            (facts.bar_counts[1], "H1 bars (holes)"),
        ]
        yield tag("h2", "The points")
        boxes = (tag("div", tag("b", f"{value:,}"), name) for value, name in counts)
        yield tag("div", *boxes, class_="facts")
        source = (
            f"Read from {facts.header.settings['points']} by alphaquilt {facts.header.version}."
        )
        yield tag("p", " ".join([source, *self._partition.notes.splitlines()]))

    def _barcode(self) -> Iterator[str]:
        h0, h1, measure = self._h0, self._h1, self._measure
        clusters = bar_plots.barcode("H0 clusters", h0, measure, bar_plots.CLUSTERS)
        holes = bar_plots.barcode("H1 holes", h1, measure)
        self.plots["barcode"] = Sheet([clusters, holes])
        curves = self._kept("betti", bar_plots.betti_curves(h0, h1, measure))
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
        scene = cloud_plots.cloud(self._partition, self._points.whole, cycles, self._unit)
        yield tag("h2", "The zones, and the longest bars")
        yield captioned(self._kept("cloud", scene), "The cloud", caption)
        if not longest:
            return
        sizes = {hole.bar: count(sum(len(rows) for rows, _ in loops)) for hole, loops in cycles}
        rows = [
            [
                Cell(str(bar), bar),
                *map(amount, (birth, death, death - birth)),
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
