"""The foot of a cloud's report: how its zones were joined, and what that cost."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alphaquilt.analysis.barcode.overview import Overview
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import Sheet
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.pages.costs import ZONES_READ, stage_costs
from alphaquilt.report.plots.bar_data import survey
from alphaquilt.report.plots.bar_plots import barcode
from alphaquilt.report.plots.cloud_plots import ACROSS_ZONES
from alphaquilt.report.text.markup import Cell, aside, count, table, tag
from alphaquilt.report.text.words import size


def second_page(
    run: RunFolder, facts: Overview, measure: str, factor: float, plots: dict[str, Sheet]
) -> Iterator[str]:
    """Nothing for a cloud that has kept only its results."""

    def term(kind: str, name: str) -> Floats:
        bars = run.load(kind, part=f"{name}/bars")
        bars = np.sqrt(bars) if facts.header.units == "radius" else bars
        return bars[bars[:, 0] < bars[:, 1]]

    if not all(path_of(run.path, kind).exists() for kind in ("row0", "row1", "extension")):
        return
    clusters, shared, local = term("row0", "E2_0_0"), term("row0", "E2_1_0"), term("row1", "E2_0_1")
    h0, h1 = facts.bar_counts
    joined = len(np.unique(run.load("barcode", part="H1/joined")[:, 0]))
    withheld = h1 - len(term("extension", "H1"))
    yield tag("h2", "How the zones were joined")
    yield tag(
        "p",
        f"Of {counted(h1, 'hole')}, {h1 - joined:,} can be seen within one zone, and {joined:,} "
        "only by joining zones. The joining is done by the Mayer\u2013Vietoris spectral sequence, "
        "whose second page has these terms.",
    )
    terms = (
        ("E\u00b2[0,0]", "clusters", h0 - len(clusters), len(clusters)),
        ("E\u00b2[0,1]", "holes within zones, each counted once", withheld, len(local)),
        ("E\u00b2[1,0]", "loops that no single zone holds", 0, len(shared)),
    )
    yield table(
        ["Term", "What it holds", "Bars", "Settled inside a zone", "Settled between zones"],
        [[name, what, *map(count, (a + b, a, b))] for name, what, a, b in terms],
    )
    yield tag(
        "p",
        "The sequence collapsed at the second page: the next differential, d\u2082, is zero."
        if facts.collapsed
        else "The sequence did not collapse at the second page: the next differential, "
        "d\u2082, is not zero. It was computed and applied, so the barcode is still exact.",
    )
    if len(facts.partition.counts) > 1:
        within = barcode("E\u00b2[0,1]", survey(local), measure).stretched(factor)
        across = barcode("E\u00b2[1,0]", survey(shared), measure, ACROSS_ZONES).stretched(factor)
        plots["second_page"] = Sheet([within, across])
        caption = "Pieces of holes that are settled between zones, and spliced into H1 bars."
        yield tag(
            "div",
            captioned(within, "Within zones", caption),
            captioned(across, "Across zones", "The loops that they are spliced with."),
            class_="row",
        )


def costs(folder: Path, facts: Overview) -> Iterator[str]:
    zone_count = len(facts.partition.counts)
    rows: list[list[str | Cell]] = [
        [
            name.replace("_", " "),
            count(cost.jobs),
            *(Cell(f"{seconds:,.2f}", seconds) for seconds in (cost.seconds, cost.slowest)),
            *(Cell(size(held), held) for held in (cost.peak_bytes, cost.file_bytes)),
        ]
        if cost
        else [name.replace("_", " "), "", "", "", "", Cell("not kept", 0)]
        for name, cost in stage_costs(folder, facts).items()
    ]
    yield tag("h2", "Time and memory")
    yield table(["Stage", "Jobs", "All jobs (s)", "Slowest job (s)", "Peak memory", "Files"], rows)
    sampled = f" Estimated from {ZONES_READ} of the zones." * (zone_count > ZONES_READ)
    yield aside(
        "Times leave out start-up and queues. Memory is that of the largest job's process, "
        f"libraries included.{sampled} Every plot is also in the folder plots, as PDF and SVG."
    )
