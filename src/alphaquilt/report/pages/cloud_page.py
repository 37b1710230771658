"""What a cloud's report says, from top to bottom, as its dimension, box and weights choose."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.overview import overview
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.atoms import atoms_in
from alphaquilt.artifacts.derived import Located
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.report.drawing.scene import Scene, Sheet
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.exports.ring_sizes import read_ring_sizes
from alphaquilt.report.pages import close_ups, lead, picking, pores, workings
from alphaquilt.report.pages.hole_table import hole_table
from alphaquilt.report.plots import bar_plots, cloud_data, diagrams, hole_plots, maps
from alphaquilt.report.plots.backdrop import backdrop_of
from alphaquilt.report.plots.census_plots import CAPTIONS, histograms, ring_size_histogram
from alphaquilt.report.plots.survey import Survey, bars_of, spread_of, survey_cloud
from alphaquilt.report.text.answer import Answer, answers_of, bar_counts
from alphaquilt.report.text.markup import tag
from alphaquilt.report.text.words import measure

_IN_A_BOX = " One that crosses a wall is drawn whole, among the periodic images of the points."
_WEIGHTED = "With weights, a radius is no distance, but how far the spheres have grown by then."
_BARS = "Each ends when it touches another.", *["Each runs from birth to death."] * 2


class CloudPage:
    def __init__(self, folder: Path, unit: str | None, shares: Sequence[Survey] = ()) -> None:
        self.plots: dict[str, Sheet] = {}  # filled as the parts are made
        self._run, self._facts = run, facts = RunFolder(folder), overview(folder)
        self._space, self._answers = facts.space, answers_of(folder, facts, unit)
        first, shares = self._answers[0], shares or [survey_cloud(folder)]
        self._unit, self._atoms = first.unit, atoms_in(run)
        points = cloud_data.pooled([share.points for share in shares])
        has_pool = first.criteria.has_types and points.seen
        pool = stored_hole_test(folder, first.dimension).pool if has_pool else None
        backdrop = backdrop_of(facts.partition.removed, pool)
        self._scenery = maps.Scenery(run, facts.partition, self._space, points, backdrop)
        with barcode_in(run, self._space) as barcode:
            self._bars = bars_of(barcode, shares)
            self._spreads = {
                k: spread_of(barcode, self._bars, facts.header.units, k, facts.partition.point_kind)
                for k in facts.listed
            }

    def title(self, name: str) -> str:
        return lead.title(name, self._facts.header.settings.get("where"))

    def parts(self) -> Iterator[str]:
        run, facts, unit, points = self._run, self._facts, self._unit, self._scenery.points
        is_planar, is_weighted = self._space.dimensions == 2, self._space.is_weighted
        yield from lead.answers(run.path, self._answers, bool(points.seen))
        yield from pores.section(run.path, unit)
        # With weights, the radii of a histogram are no distances, so it does not lead.
        sizes = tag("div", *self._sizes(), *self._ring_sizes(), class_="row")
        if not is_weighted:
            yield sizes
        for answer in self._answers:
            yield from self._in_the_plane(answer) if is_planar else self._in_space(answer)
        yield from lead.points(self._answers[0])
        yield from self._all_the_bars()
        if is_weighted:
            yield sizes
        if is_planar:
            yield from workings.longest_bars(run, facts, unit, self._bars[1], points, self.plots)
        yield from workings.second_page(run, facts, unit, self.plots)
        yield from workings.costs(run.path, facts)

    def _sizes(self) -> list[str]:
        """In the plane, only a census is about all the holes."""
        found: dict[tuple[str, str], Scene] = {}
        for answer in self._answers:
            if self._space.dimensions == 3 or answer.criteria.is_census:
                spread, noun = self._spreads[answer.dimension], answer.noun
                scenes = histograms(answer.holes, spread, self._unit, noun)
                found |= {(noun, name): scene for name, scene in scenes.items()}
        if found:
            self.plots["census"] = Sheet(list(found.values()))
        captions = ((scene, *CAPTIONS[key]) for key, scene in found.items())
        return [
            captioned(scene, title, _WEIGHTED if self._space.is_weighted else text)
            for scene, title, text in captions
        ]

    def _ring_sizes(self) -> Iterator[str]:
        sizes = read_ring_sizes(self._run.path)
        if sizes is not None and len(sizes):
            scene = ring_size_histogram(sizes)
            self.plots["ring_sizes"] = Sheet([scene])
            yield captioned(
                scene, "The rings' sizes", "The shortest ring through each angle of two bonds."
            )

    def _in_the_plane(self, answer: Answer) -> Iterator[str]:
        scenery, windows = self._scenery, hole_plots.close_up_windows(answer)
        near = cloud_data.in_windows(self._run, self._space, scenery.points, [*windows.values()])
        (scene,) = maps.maps(scenery, answer.holes, self._unit, hole_plots.look_of(answer), near)
        self.plots["map"] = Sheet([scene])
        caption = f"The {answer.foremost_is} come first. A very small one is a dot.{self._boxed}"
        if not isinstance(answer.holes, Located):
            caption = "The holes have not been outlined: holes.h5 is not there."
        yield self._diagram(answer, "diagram", captioned(scene, "The map", caption, "zoom map"))
        yield from hole_table(answer)
        yield from close_ups.in_the_plane(answer, windows, near, scenery.backdrop, self.plots)

    def _in_space(self, answer: Answer) -> Iterator[str]:
        noun, scenery = answer.noun, self._scenery
        scenes = maps.maps(scenery, answer.holes, self._unit, hole_plots.look_of(answer))
        self.plots[f"map_{noun}s"] = Sheet(scenes, 3)
        yield tag("h2", f"The {noun}s")
        shown = "the convex hull of its shadow" if noun == "void" else "a loop"
        yield tag(
            "p", f"The map is seen along each axis. A {noun} is drawn as {shown}.{self._boxed}"
        )
        views = zip(scenes, maps.VIEWS, strict=True)
        figures = (captioned(scene, f"Along {axis}", "", "zoom map") for scene, axis in views)
        yield tag("div", *figures, class_="grid projections")
        yield from hole_table(answer, close_ups.in_space(answer, scenery, self._atoms, self.plots))
        yield self._diagram(answer, f"diagram_{noun}s")

    @property
    def _boxed(self) -> str:
        return _IN_A_BOX if self._space.is_boxed else ""

    def _diagram(self, answer: Answer, name: str, *before: str) -> str:
        """A row of figures, with a place for what is picked in the diagram."""
        look, spread = hole_plots.look_of(answer), self._spreads[answer.dimension]
        scene = diagrams.diagram(self._space, spread, answer.holes, self._unit, look)
        self.plots[name] = Sheet([scene])
        picks, solids = picking.sampled(answer, self._scenery, self._atoms)
        if picks:
            scene = diagrams.diagram(self._space, spread, answer.holes, self._unit, look, picks)
        height = "ratio" if scene.up.is_logarithmic else "lifespan"
        caption = f"Height over the diagonal is the {height}."
        title = f"The diagram of H{answer.dimension}" if self._answers[1:] else "The diagram"
        figure = captioned(scene, title, caption, "zoom diagram")
        panel = picking.panel(answer, spread, self._run.path, solids)
        return tag("div", *before, figure, panel, class_="row")

    def _all_the_bars(self) -> Iterator[str]:
        unit, filtration = self._unit, self._facts.header.units
        named = bar_counts(self._facts)[: len(self._bars)]
        names, label = [f"H{k} {what}" for k, _, what in named], measure(filtration, unit.name)
        barcodes = [
            bar_plots.barcode(name, bars, label, colour).stretched(unit.of_values(filtration))
            for name, bars, colour in zip(names, self._bars, bar_plots.COLOURS, strict=False)
        ]
        spreads = [self._spreads[answer.dimension] for answer in self._answers]
        across = diagrams.radius_scale(self._space, spreads, [a.holes for a in self._answers])
        across = across._replace(label=measure("radius", unit.name))
        curves = bar_plots.betti_curves(self._bars, names, filtration, across).stretched(
            unit.factor
        )
        self.plots |= {"barcode": Sheet(barcodes, 3), "betti": Sheet([curves])}
        figures = (
            captioned(scene, f"Barcode of {what}", caption)
            for scene, (_, _, what), caption in zip(barcodes, named, _BARS, strict=False)
        )
        yield tag("h2", "All the bars")
        growing = captioned(curves, "Betti curves", "How many there are as the points grow.")
        yield tag("div", *figures, growing, class_="row")
