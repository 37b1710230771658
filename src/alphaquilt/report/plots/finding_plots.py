"""A comparison's subjects and mean curves, as scenes for the page and for a paper."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.artifacts.comparison import CURVES
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale, logarithmic
from alphaquilt.report.drawing.scene import (
    INK,
    LETTER,
    PALE,
    Dots,
    Layer,
    Lines,
    Scene,
    Sheet,
    segments,
)
from alphaquilt.report.plots.cohort_plots import COUNTED, count_unit, least_count
from alphaquilt.report.plots.colours import colouring
from alphaquilt.report.text.findings import MATCHED, Findings, Result, legible, q_is
from alphaquilt.report.text.units import Unit

PLOTTED = 6
_MOST_STRATA = 48
_SIZE = 290, 200
_LINEAR_SPAN = 30
# A few large holes matter beside thousands of small ones, so curves are on a logarithmic scale.
_LEAST_MEAN = 0.1
# The first of these among a feature's words names its axis, which has no room for them all.
_MEASURES = (
    *("radius", "midpoint", "lifespan", "diameter", "area"),
    *("entropy", "ratio", "share", "multiple of chance"),
)


def _fitted(text: str, pixels: float) -> str:
    """Long names often differ only at their ends, so the middle goes."""
    letters = int(pixels / (0.85 * LETTER))
    half = (letters - 1) // 2
    return text if len(text) <= letters else f"{text[:half]}…{text[-half:]}"


def _in_key(name: str, count: str) -> str:
    return f"{_fitted(name, _SIZE[0] - LETTER * (len(count) + 5))} ({count})"


def _colours(findings: Findings) -> list[str]:
    classes, colours = colouring(findings.names.values)
    return [colours[name] for name in classes]


class Subject(NamedTuple):
    """What a dot stands for."""

    name: str
    cloud: int  # the first of its clouds


def plotted(findings: Findings) -> list[Result]:
    """The strongest. Where nothing was found, these are the tests that came nearest."""
    nearest = [result for result in findings.results if not result.is_curve][:3]
    return findings.strongest(PLOTTED) or nearest


def scenes_of_findings(
    findings: Findings, unit: Unit, subjects: Sequence[Subject] = ()
) -> list[Scene]:
    """On a page, the `subjects` of the comparison's units name the dots."""
    return [_scene(findings, result, unit, subjects) for result in plotted(findings)]


def _scene(findings: Findings, result: Result, unit: Unit, subjects: Sequence[Subject]) -> Scene:
    title = _fitted(findings.stratum_name(result.stratum), _SIZE[0] - 30)
    rates = zip(("all points", "matched"), (result.q_value, result.q_matched), strict=True)
    notes = ["; ".join(f"{of}: {q_is(q)}" for of, q in rates if not np.isnan(q))]
    if not result.is_curve:
        return _subjects(findings, result, result.unit(unit), title, notes, subjects)
    is_matched = result.finding == MATCHED
    return curves_of(
        findings, result.stratum, CURVES.index(result.feature), unit, is_matched, title, notes
    )


def _subjects(
    findings: Findings,
    result: Result,
    unit: Unit,
    title: str,
    notes: list[str],
    subjects: Sequence[Subject],
) -> Scene:
    """A dot for each subject and a bar for each median: of all points, and then of the drawn."""
    comparison, values = findings.comparison, findings.names.values
    dots: list[list[Floats]] = [[] for _ in values]
    units: list[list[int]] = [[] for _ in values]
    medians, pairs = [], []
    for side, tested in enumerate((comparison.whole, comparison.matched)):
        samples = findings.samples(result.stratum, result.column, tested)
        here = (comparison.stratum == result.stratum) & ~np.isnan(tested.features[:, result.column])
        for value, sample in enumerate(samples):
            units[value] += np.flatnonzero(here & (comparison.value == value)).tolist()
            x = side * (len(values) + 0.5) + value
            # By the golden ratio, so that near values seldom cover each other.
            shifts = (np.argsort(np.argsort(sample)) * 0.618 % 1 - 0.5) * 0.5
            dots[value].append(np.column_stack([x + shifts, sample * unit.factor]))
            if len(sample):
                medians.append([[x + end, np.median(sample) * unit.factor] for end in (-0.4, 0.4)])
        if comparison.is_paired[result.stratum] and medians:
            pairs += [
                segments(np.stack(found, axis=1))
                for found in [[own[-1] for own in dots if len(own[-1])]]
                if found
            ]
    xy = [np.concatenate(own) for own in dots]
    heights = np.concatenate(xy)[:, 1]
    low, high = heights.min(initial=np.inf), heights[np.isfinite(heights)].max(initial=0)
    label = next((word for word in _MEASURES if word in result.words), "number")
    if result.is_length or result.feature in ("holes_area", "voids_volume"):
        label += f" ({unit.label})"
    # With weights, radii can be negative.
    foot = min(low, 0)
    up = Scale(foot - 0.03 * (high - foot), (high + 0.06 * (high - foot)) or 1, label)
    if 0 < low < high / _LINEAR_SPAN:
        up = logarithmic(low, high, label, 1.3)
    half, drawn = len(values), comparison.matched_points[result.stratum]
    names = ((half - 1) / 2, "all points"), ((3 * half) / 2, f"{drawn:,} points each")
    layers: list[Layer] = [Lines(pairs, PALE, 0.8)]
    for value, colour in enumerate(_colours(findings)):
        whole, kept = map(len, dots[value])
        count = f"n = {whole:,}" if kept == whole else f"n = {whole:,}; {kept:,} matched"
        own = [subjects[place] for place in units[value]] if subjects else []
        titles = [f"{s.name}: {legible(y)}" for s, y in zip(own, xy[value][:, 1], strict=False)]
        name = _in_key(findings.value_name(value), count)
        layers.append(Dots(xy[value], colour, 6, name, [s.cloud for s in own], titles=titles))
    layers.append(Lines([segments(np.array(medians).reshape(-1, 2, 2))], INK, 2))
    return Scene(
        Scale(-0.7, 2 * half + 0.2, result.words, named=names), up, _SIZE, layers, title, notes
    )


def curves_of(
    findings: Findings,
    stratum: int,
    dimension: int,
    unit: Unit,
    is_matched: bool = False,
    title: str = "",
    notes: Sequence[str] = (),
) -> Scene:
    comparison, column = findings.comparison, len(findings.names.features) + dimension
    samples = findings.samples(stratum, column, comparison.matched if is_matched else None)
    names = map(findings.value_name, range(len(samples)))
    classes = list(zip(names, _colours(findings), samples, strict=True))
    if is_matched:
        notes = [f"{comparison.matched_points[stratum]:,} points each", *notes]
    features = dict(zip(findings.names.features, comparison.whole.features.T, strict=True))
    per = count_unit(features, unit, 2 if comparison.whole.betti_2 is None else 3)
    return mean_curves(comparison.radii, classes, dimension, unit, per, title, notes)


def mean_curves(
    radii: Floats,
    classes: Sequence[tuple[str, str, Floats]],
    dimension: int,
    unit: Unit,
    per: Unit,
    title: str = "",
    notes: Sequence[str] = (),
) -> Scene:
    """Each class has a name, a colour and curves. Its band is the 95% interval of their mean."""
    from scipy.special import stdtrit

    classes = [(name, colour, own * per.factor) for name, colour, own in classes if len(own)]
    one = min((least_count(curves, per) for _, _, curves in classes), default=1.0)
    means = np.array([curves.mean(axis=0) for _, _, curves in classes]).reshape(-1, len(radii))
    is_changing = abs(means - means[:, -1:]) > one * _LEAST_MEAN / 2
    end = np.flatnonzero(is_changing.any(axis=0)).max(initial=0) + 3
    x, top = radii[:end] * unit.factor, one
    bands: list[Layer] = []
    lines: list[Layer] = []
    for (name, colour, curves), mean in zip(classes, means[:, :end], strict=True):
        count = len(curves)
        lines.append(
            Lines([np.column_stack([x, mean])], colour, 2, _in_key(name, f"n = {count:,}"))
        )
        error = curves[:, :end].std(axis=0, ddof=count > 1) / count**0.5
        reach = stdtrit(max(count - 1, 1), 0.975) * error
        edge = np.append(mean + reach, np.maximum(mean - reach, 0)[::-1])
        bands.append(Lines([np.column_stack([np.append(x, x[::-1]), edge])], colour, 0, fill=0.2))
        top = max(top, edge.max())
    up = logarithmic(1.2 * one * _LEAST_MEAN, top, f"{COUNTED[dimension]} {per.name}".strip(), 1.2)
    return Scene(
        Scale(x[0], x[-1], f"radius ({unit.label})"), up, _SIZE, bands + lines, title, notes
    )


def scenes_of_strata(findings: Findings, dimension: int, unit: Unit) -> Iterator[Scene]:
    """The mean curves of each, in the order of their strongest results."""
    for stratum in list(dict.fromkeys(r.stratum for r in findings.results))[:_MOST_STRATA]:
        title = _fitted(findings.stratum_name(stratum), _SIZE[0] - 30)
        yield curves_of(findings, stratum, dimension, unit, title=title)


def sheets(findings: Findings, unit: Unit) -> tuple[Sheet, Sheet]:
    """Of the subjects, and of the curves."""
    holes, clusters = (scenes_of_strata(findings, dimension, unit) for dimension in (1, 0))
    curves = [scene for pair in zip(holes, clusters, strict=True) for scene in pair]
    return Sheet(scenes_of_findings(findings, unit), 3), Sheet(curves, 2 if len(curves) < 8 else 4)


def write_plots(findings: Findings, unit: Unit, folder: Path) -> None:
    from alphaquilt.report.drawing.figures import save

    for name, sheet in zip(("compare", "compare_curves"), sheets(findings, unit), strict=True):
        for suffix in ("pdf", "svg"):
            save(sheet, folder / f"{name}.{suffix}")
