"""The foot of a cloud's report: its longest bars, how its zones were joined, and the cost."""

import shlex
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.overview import Overview, holes, stored_cycles
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scene import Sheet
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.pages.costs import ZONES_READ, stage_costs
from alphaquilt.report.plots.bar_data import BarSurvey, survey
from alphaquilt.report.plots.bar_plots import barcode
from alphaquilt.report.plots.cloud_plots import ACROSS_ZONES, Traced, cloud
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.markup import Cell, amount, aside, count, table, tag
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import measure, size, whereabouts

_CYCLES_DRAWN = 200
_LONGEST_LISTED = 10, 50


def longest_bars(
    run: RunFolder,
    facts: Overview,
    unit: Unit,
    h1: BarSurvey,
    points: Thinned,
    plots: dict[str, Sheet],
) -> Iterator[str]:
    """Of a planar cloud, with their cycles on a map of the zones."""
    stored, factor = stored_cycles(run.path), unit.of_values(facts.header.units)
    with barcode_in(run, facts.space) as found:
        traced = holes(found, stored.bar[:_CYCLES_DRAWN]) if stored else []
        cycles = [Traced(hole, stored.loops(i)) for i, hole in enumerate(traced) if stored]
        places = h1.places[np.isfinite(h1.longest[:, 1])][: np.clip(len(cycles), *_LONGEST_LISTED)]
        longest = holes(found, places)
        simplices = found.pairs[1].birth[places], found.pairs[1].death[places]
    settings = facts.header.settings
    caption = (
        f"The zones ({settings['zones']}, {settings['partition']}) only share out the work, "
        "and do not change the bars."
    )
    if stored:
        caption += " Cycles are labelled by bar number."
        asked = read_header(path_of(run.path, "cycles")).settings.get("cycles")
        if asked == "auto" and len(cycles) < len(longest):
            caption += (
                " The next one covers too many points to be traced unasked: set "
                f"cycles={len(longest)} to wait for it."
            )
    scene = cloud(facts.partition, points, cycles, unit.name).stretched(unit.factor, unit.factor)
    plots["cloud"] = Sheet([scene])
    yield tag("h2", "The zones, and the longest bars")
    yield captioned(scene, "The cloud", caption)
    if not longest:
        return
    sizes = {hole.bar: count(sum(len(rows) for rows, _ in loops)) for hole, loops in cycles}
    rows = [
        [
            Cell(str(bar), bar),
            *(amount(value * factor) for value in (birth, death, death - birth)),
            sizes.get(bar, ""),
            whereabouts(zones),
            *(", ".join(map(str, simplex)) for simplex in ends),
        ]
        for (bar, birth, death, zones), *ends in zip(longest, *simplices, strict=True)
    ]
    columns = ["Bar", "Birth", "Death", "Length", "Points on cycle", "Where"]
    yield table([*columns, "Closed by rows", "Filled by rows"], rows)
    yield aside(
        f"Birth, death and length are in {measure(facts.header.units, unit.name)}. "
        "Length favours the gaps between clusters, "
        "and a cycle is a hole at its birth, which can be a maze. Bars and input "
        "rows count from 0, and a header is not a row. To list the points on any cycle, run ",
        tag("code", f"alphaquilt cycle {shlex.quote(str(run.path))} {places[0]}"),
    )


def second_page(
    run: RunFolder, facts: Overview, unit: Unit, plots: dict[str, Sheet]
) -> Iterator[str]:
    """Nothing if no spectral sequence was run, or its files were not kept."""

    def term(kind: str, name: str) -> Floats:
        bars = run.load(kind, part=f"{name}/bars")
        bars = np.sqrt(bars) if facts.header.units == "radius" else bars
        return bars[bars[:, 0] < bars[:, 1]]

    if facts.collapsed is None or not all(map(run.has, ("row0", "row1", "extension"))):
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
        label, factor = measure(facts.header.units, unit.name), unit.of_values(facts.header.units)
        within = barcode("E\u00b2[0,1]", survey(local), label).stretched(factor)
        across = barcode("E\u00b2[1,0]", survey(shared), label, ACROSS_ZONES).stretched(factor)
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
    sampled = f" Estimated from {ZONES_READ} of the zones." if zone_count > ZONES_READ else ""
    yield aside(
        "Times leave out start-up and queues. Memory is that of the largest job's process, "
        f"libraries included.{sampled} Every plot is also in the folder plots, as PDF and SVG."
    )
