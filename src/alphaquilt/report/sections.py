"""What the report says, from top to bottom."""

import shlex
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from alphaquilt.analysis.overview import holes, overview, stored_cycles
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.errors import counted
from alphaquilt.report import bar_plots, cloud_plots, markup
from alphaquilt.report.bar_data import survey, survey_clusters
from alphaquilt.report.cloud_data import gather_points
from alphaquilt.report.cloud_plots import Traced
from alphaquilt.report.costs import ZONES_READ, stage_costs
from alphaquilt.report.cycles import AUTOMATIC
from alphaquilt.report.markup import heading, paragraph, table
from alphaquilt.report.style import ACROSS_ZONES, CLUSTERS, HOLES, save
from alphaquilt.report.words import measure, number, size, whereabouts
from alphaquilt.stages.sample import Sample

_CLOSE_UPS = 6
_CYCLES_DRAWN = 200
_TABLE_ROWS = (10, 50)


class Report:
    def __init__(self, sample: Sample) -> None:
        self._folder = sample.folder
        self._automatic = sample.cycles == "auto"
        self._run = RunFolder(sample.folder)
        self._facts = overview(sample.folder)
        self._unit = sample.unit or self._facts.partition.length_unit
        self._in_radii = self._facts.header.units == "radius"
        self._measure = measure(self._facts.header.units, self._unit)
        stored = stored_cycles(sample.folder)
        with self._run.view("barcode") as barcode:
            self._h0, self._h1 = survey_clusters(barcode.H0.bars), survey(barcode.H1.bars)
            self._joined = len(np.unique(barcode.H1.joined[:][:, 0]))
            self._cycles = (
                [
                    Traced(hole, stored.loops(i))
                    for i, hole in enumerate(holes(barcode, stored.bar[:_CYCLES_DRAWN]))
                ]
                if stored
                else []
            )

    def parts(self) -> Iterator[str]:
        yield from self._opening()
        yield from self._cloud()
        yield from self._longest()
        yield from self._barcode()
        yield from self._second_page()
        yield from self._costs()

    def _figure(self, figure: Figure, name: str, title: str, caption: str) -> str:
        for suffix in ("pdf", "svg"):
            path = self._folder / "plots" / f"{name}.{suffix}"
            save(figure, path)
        return markup.figure(path, title, caption)

    def _opening(self) -> Iterator[str]:
        facts, partition, settings = self._facts, self._facts.partition, self._facts.header.settings
        yield paragraph(
            f"Persistent homology of {settings['points']}, by alphaquilt {facts.header.version}. "
            + " ".join(partition.notes.splitlines()),
            "aside",
        )
        counts = [
            (partition.rows_read, "rows read"),
            *([(partition.rows_dropped, "rows dropped")] if partition.rows_dropped else []),
            (facts.duplicates, "duplicates merged"),
            (facts.bar_counts[0], "H0 bars (clusters)"),
            (facts.bar_counts[1], "H1 bars (holes)"),
        ]
        zones = (settings["zones"].replace("x", " \u00d7 "), f"zones ({settings['partition']})")
        yield markup.facts([*((f"{count:,}", name) for count, name in counts), zones])
        yield from (paragraph(warning, "warning") for warning in facts.warnings)
        yield paragraph(
            "Picture a disc growing around every point. Clusters merge as discs touch. A hole is "
            "born when discs close a ring, and dies when they fill it. Each cluster and hole is a "
            f"bar from its birth to its death, given as the discs' {self._measure}. Long bars are "
            "the cloud's shape, and short ones are mostly noise."
        )

    def _cloud(self) -> Iterator[str]:
        partition, closest = self._facts.partition, self._cycles[:_CLOSE_UPS]
        points = gather_points(self._run, partition.boxes, [cycle.window for cycle in closest])
        yield heading("Where the holes are")
        if points is None:
            yield paragraph(
                "The points are not drawn, because keep=results has deleted their files. "
                "Run the workflow again with keep=all to see them.",
                "warning",
            )
        caption = (
            "Zones only share out the work, and do not change the bars. A zone also holds every "
            "triangle that touches one of its points, so its holes may reach past its border."
        )
        if self._cycles:
            caption = (
                f"The loops are the {counted(len(self._cycles), 'longest hole')} at birth, "
                f"labelled by bar number. {caption}"
            )
        if self._automatic and len(self._cycles) < min(AUTOMATIC, len(self._h1.places)):
            caption += (
                " The next longest hole covers too many points to be traced unasked: set "
                f"cycles={AUTOMATIC} to wait for it."
            )
        figure = cloud_plots.cloud(
            partition, points.whole if points else None, self._cycles, self._unit
        )
        yield self._figure(figure, "cloud", "The cloud", caption)
        if closest:
            figure = cloud_plots.close_ups(
                closest, points.close_ups if points else None, self._unit
            )
            caption = (
                "Longest first. Each loop joins the points that ring the hole when it first "
                "closes, so it may enclose stray points and take in side bays."
            )
            yield self._figure(figure, "holes", "Close-ups", caption)

    def _longest(self) -> Iterator[str]:
        yield heading("The longest holes")
        if not self._h1.total:
            yield paragraph("The cloud has no holes.")
            return
        places = self._h1.places[: np.clip(len(self._cycles), *_TABLE_ROWS)]
        sizes = {
            cycle.hole.bar: sum(len(loop.rows) for loop in cycle.loops) for cycle in self._cycles
        }
        with self._run.view("barcode") as barcode:
            simplices = barcode.H1.birth_edge[places], barcode.H1.death_triangle[places]
            rows = [
                [
                    str(bar),
                    *map(number, (birth, death, death - birth)),
                    number(death if self._in_radii else death**0.5),
                    f"{sizes[bar]:,}" if bar in sizes else "",
                    whereabouts(zones),
                    *(", ".join(map(str, simplex)) for simplex in ends),
                ]
                for (bar, birth, death, zones), *ends in zip(
                    holes(barcode, places), *simplices, strict=True
                )
            ]
        columns = ["Bar", "Birth", "Death", "Length", f"Radius ({self._unit or 'input units'})"]
        columns += ["Points on loop", "Where", "Closed by rows", "Filled by rows"]
        yield table(columns, rows, numeric=range(6))
        yield paragraph(
            f"Birth, death and length are in {self._measure}. Length favours large holes, such as "
            "the gaps between clusters. Radius is that of the largest empty disc in the hole. Bars "
            "and input rows count from 0, and a header is not a row. The loops are in "
            "cycles.geojson. To list the points around any hole, run: "
            f"alphaquilt cycle {shlex.quote(str(self._folder))} {places[0]}",
            "aside",
        )

    def _barcode(self) -> Iterator[str]:
        both = self._h0, self._h1, self._measure
        yield heading("All the bars")
        yield markup.side_by_side(
            self._figure(
                bar_plots.diagram(*both),
                "diagram",
                "Persistence diagram",
                "A point for each bar, with the longest holes numbered. The higher above the "
                "diagonal, the more it stands out from noise. H0 bars are all born at 0.",
            ),
            self._figure(
                bar_plots.betti_curves(*both),
                "betti",
                "Betti curves",
                "How many clusters and holes there are as the discs grow.",
            ),
        )
        named = {"H0 clusters": self._h0, "H1 holes": self._h1}
        figure = bar_plots.barcodes(named, self._measure, (CLUSTERS, HOLES))
        caption = (
            "An arrow is a bar that never dies. On a log scale a bar's drawn length shows death "
            "over birth, while its rank still goes by death minus birth."
        )
        yield self._figure(figure, "barcode", "Barcode", caption)

    def _second_page(self) -> Iterator[str]:
        def term(kind: str, name: str) -> np.ndarray:
            bars = self._run.load(kind, part=f"{name}/bars")
            bars = np.sqrt(bars) if self._in_radii else bars
            return bars[bars[:, 0] < bars[:, 1]]

        clusters, shared, local = (
            term("row0", "E2_0_0"),
            term("row0", "E2_1_0"),
            term("row1", "E2_0_1"),
        )
        withheld = self._h1.total - len(term("extension", "H1"))
        yield heading("How the zones were joined")
        yield paragraph(
            f"Of {counted(self._h1.total, 'hole')}, {self._h1.total - self._joined:,} can be seen "
            f"within one zone, and {self._joined:,} only by joining zones. The joining is done by "
            "the Mayer\u2013Vietoris spectral sequence, whose second page has these terms."
        )
        terms = (
            ("E\u00b2[0,0]", "clusters", self._h0.total - len(clusters), len(clusters)),
            ("E\u00b2[0,1]", "holes within zones, each counted once", withheld, len(local)),
            ("E\u00b2[1,0]", "loops that no single zone holds", 0, len(shared)),
        )
        yield table(
            ["Term", "What it holds", "Bars", "Settled inside a zone", "Settled between zones"],
            [[name, what, f"{a + b:,}", f"{a:,}", f"{b:,}"] for name, what, a, b in terms],
            numeric=(2, 3, 4),
        )
        yield paragraph(
            "The sequence collapsed at the second page: the next differential, d\u2082, is zero."
            if self._facts.collapsed
            else "The sequence did not collapse at the second page: the next differential, "
            "d\u2082, is not zero. It was computed and applied, so the barcode is still exact."
        )
        if len(self._facts.partition.counts) > 1:
            named = {"E\u00b2[0,1]": survey(local), "E\u00b2[1,0]": survey(shared)}
            yield self._figure(
                bar_plots.barcodes(named, self._measure, (HOLES, ACROSS_ZONES)),
                "second_page",
                "The bars settled between zones",
                "These are pieces of holes, which the last step splices into H1 bars. An arrow is "
                "a hole that its own zone never fills.",
            )

    def _costs(self) -> Iterator[str]:
        zone_count = len(self._facts.partition.counts)
        costs = stage_costs(self._folder, zone_count)
        rows = [
            [
                name.replace("_", " "),
                f"{cost.jobs:,}",
                f"{cost.seconds:,.2f}",
                f"{cost.slowest:,.2f}",
                size(cost.peak_bytes),
                size(cost.file_bytes),
            ]
            if cost
            else [name, "", "", "", "", "not kept"]
            for name, cost in costs.items()
        ]
        yield heading("Time and memory")
        columns = ["Stage", "Jobs", "All jobs (s)", "Slowest job (s)", "Peak memory", "Files"]
        yield table(columns, rows, numeric=range(1, 6))
        sampled = f" Estimated from {ZONES_READ} of the zones." * (zone_count > ZONES_READ)
        yield paragraph(
            "Times leave out start-up and queues. Memory is that of the largest job's process, "
            f"libraries included.{sampled} Every plot is also in the folder plots, as PDF and SVG.",
            "aside",
        )
