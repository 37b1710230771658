"""What a cohort's report says of a comparison."""

import math
from collections.abc import Iterator, Sequence

from alphaquilt.analysis.cohort.design import Design, Labels, Roster
from alphaquilt.report.drawing.scene import Scene
from alphaquilt.report.drawing.svg import chart
from alphaquilt.report.plots import finding_plots
from alphaquilt.report.plots.finding_plots import Subject
from alphaquilt.report.text.findings import VERDICTS, Findings, Result, legible
from alphaquilt.report.text.markup import Cell, aside, table, tag
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import p_value

_NAMED = 3


def subjects_of(findings: Findings, labels: Labels, clouds: Sequence[str]) -> list[Subject]:
    """For each unit of the comparison, from each cloud's labels and name."""
    names, comparison = findings.names, findings.comparison
    roster = Roster(Design(names.compare, tuple(names.within), names.subject or None), labels)
    found: dict[tuple[int, ...], list[int]] = {}
    for cloud, key in enumerate(zip(roster.stratum, roster.value, roster.subject, strict=True)):
        found.setdefault(key, []).append(cloud)

    def subject(own: list[int]) -> Subject:
        told = ", ".join(clouds[cloud] for cloud in own[:_NAMED])
        if len(own) > _NAMED:
            told += f" and {len(own) - _NAMED:,} more"
        if names.subject:
            told = f"{names.subject} {labels[own[0]][names.subject]} ({told})"
        return Subject(told, own[0])

    units = zip(comparison.stratum, comparison.value, comparison.subject, strict=True)
    return [subject(found[key]) for key in units]


def sections(findings: Findings, unit: Unit, subjects: Sequence[Subject] = ()) -> Iterator[str]:
    names, strongest = findings.names, findings.strongest(finding_plots.PLOTTED)
    if strongest:
        values = map(findings.value_name, range(len(names.values)))
        columns = [*names.within, "Feature", *(f"{value}: median (n)" for value in values)]
        columns += ["Effect", "q", "q, matched", "Found"]
        yield table(columns, [_cells(findings, result, unit) for result in strongest])
        is_signed = len(names.values) == 2
        yield aside(
            f"An effect runs from -1 to 1, and is above 0 if {findings.value_name(1)} is greater. "
            "For a curve, it"
            if is_signed
            else "An effect",
            " is the share of the variance of ranks that lies between the values. q is the false "
            "discovery rate. Matched means that every cloud was cut down to one count of points, "
            "drawn at random. compare.csv has every test.",
        )
    elif not math.isnan(findings.results[0].p_value):
        yield aside("These came nearest. compare.csv has every test.")
    yield _grid(finding_plots.scenes_of_findings(findings, unit, subjects))
    yield aside(
        f"A dot is one {names.subject or 'cloud'}, and a bar is their median. Point at a dot for "
        "its name. The table of clouds below has these features as columns. The plots are in "
        "compare.pdf and compare.svg."
    )
    yield tag("h2", "Mean Betti curves")
    yield aside(
        "The holes as all the points grow. A band is the 95% interval of the mean. These plots "
        "are in compare_curves.pdf and compare_curves.svg."
    )
    if findings.comparison.whole.betti_2 is not None:
        yield _grid(finding_plots.scenes_of_strata(findings, 2, unit))
    holes, clusters = (_grid(finding_plots.scenes_of_strata(findings, d, unit)) for d in (1, 0))
    yield holes
    yield tag("details", tag("summary", "The same of clusters"), clusters)


def _grid(scenes: Iterator[Scene] | list[Scene]) -> str:
    return tag("div", *map(chart, scenes), class_="grid panels")


def _cells(findings: Findings, result: Result, unit: Unit) -> list[str | Cell]:
    shown, tested = result.unit(unit), findings.evidence(result)
    size = tested.effect[result.stratum, result.column]
    counts = map(len, findings.samples(result.stratum, result.column, tested))
    sizes = [
        Cell(
            f"{'' if math.isnan(m) else legible(m * shown.factor)} {shown.name} ({n:,})".strip(), m
        )
        for m, n in zip(findings.medians(result, tested), counts, strict=True)
    ]
    rates = (
        "" if math.isnan(q) else Cell(p_value(q), q) for q in (result.q_value, result.q_matched)
    )
    effect = Cell(f"{size:z.2f}", size)
    named = *findings.names.strata[result.stratum], result.words
    return [*named, *sizes, effect, *rates, VERDICTS[result.finding]]
