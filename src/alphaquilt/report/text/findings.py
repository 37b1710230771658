"""What a comparison found, as compare.csv, and in words for the report and the terminal."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.significance.null_table import SIGNIFICANT
from alphaquilt.artifacts import files
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.comparison import CURVES, Comparison, Tested
from alphaquilt.artifacts.kinds import COMPARISON
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.exports.csv_text import csv_line
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import number, p_is, raised, rounded

HOLDS, MATCHED, UNCLEAR, COUNT = "holds", "matched", "unclear", "count"
# The kinds of finding, the surest first.
VERDICTS = {
    HOLDS: "also at matched counts",
    MATCHED: "only at matched counts",
    UNCLEAR: "unclear at matched counts",
    COUNT: "only by a difference in count",
}
# A finding that matching takes away is put down to the counts, if they differ at least so surely.
_COUNTS_DIFFER = 0.1
# Of so many tests, a few keep a low p by chance. One that is not taken away also keeps so low a q
# among those of its own stratum.
_NEARLY_HOLDS = 0.1
_NAMED = 3
_QUANTITIES = {
    "h0_death": "radius at which clusters join",
    "h1_birth": "birth radius of holes",
    "h1_death": "radius of holes",
    "h1_midpoint": "midpoint of holes' bars",
    "h1_lifespan": "lifespan of holes",
    "h2_birth": "birth radius of voids",
    "h2_death": "radius of voids",
    "h2_midpoint": "midpoint of voids' bars",
    "h2_lifespan": "lifespan of voids",
}
_STATISTICS = {"std": "spread", "min": "least", "max": "greatest"}
_EXCLUSIONS = {
    "exclusion": "exclusion, as a multiple of chance",
    "places_excluded": "places that the type is kept out of",
    "others_in_hole": "others in the foremost hole",
    "others_in_holes_share": "share of others in holes that stand out",
}
_OTHER_FEATURES = _EXCLUSIONS | {
    "points": "number of points",
    "density": "density of points",
    "lcd": "largest sphere that fits",
    "pld": "largest sphere that passes",
    "h1_count": "number of holes",
    "h0_entropy": "entropy of clusters",
    "h1_entropy": "entropy of holes",
    "max_ratio": "greatest ratio of a hole",
    "holes_standing_out": "holes that stand out",
    "holes_area": "area of the holes that stand out",
    "betti_0": "Betti curve of clusters",
    "betti_1": "Betti curve of holes",
    "betti_2": "Betti curve of voids",
    "h2_count": "number of voids",
    "h2_entropy": "entropy of voids",
    "h2_max_ratio": "greatest ratio of a void",
    "widest_radius": "radius of the widest gap",
    "voids_standing_out": "voids that stand out",
    "voids_volume": "volume of the voids that stand out",
    "voids_counted": "voids in the census",
    "others": "number of other points",
    "holes_counted": "holes in the census",
    "rings": "number of rings",
    "ring_diameter_median": "diameter of rings, median",
}


class Result(NamedTuple):
    """A row of compare.csv."""

    stratum: int
    column: int
    feature: str
    effect: float
    p_value: float
    q_value: float
    p_matched: float
    q_matched: float
    effect_matched: float
    finding: str

    @property
    def strength(self) -> tuple[float, ...]:
        """For sorting, the surest first. One that needs both tests is as sure as the weaker."""
        rates = self.q_value, self.q_matched, self.p_value * self.p_matched
        whole, matched, both = (2.0 if math.isnan(rate) else rate for rate in rates)
        needed = {MATCHED: matched, COUNT: whole}.get(self.finding, max(whole, matched))
        # Of equals, a diameter or a radius is the easiest to picture.
        kind = "diameter" not in self.feature, "_death_" not in self.feature
        return [*VERDICTS, ""].index(self.finding), needed, *kind, both

    @property
    def topic(self) -> str:
        if self.feature in _EXCLUSIONS:
            return "exclusions"
        if self.feature.startswith(("lcd", "pld", "channel_", "accessible_", "enclosed_")):
            return "pores"
        if self.feature.startswith("ring"):
            return "rings"
        if self.feature.startswith(("h2_", "voids_", "betti_2")):
            return "voids"
        return "clusters" if self.feature.startswith(("h0_", "betti_0")) else "holes"

    @property
    def is_curve(self) -> bool:
        return self.feature in CURVES

    @property
    def words(self) -> str:
        quantity, _, statistic = self.feature.rpartition("_")
        if quantity not in _QUANTITIES:
            return _OTHER_FEATURES.get(self.feature, self.feature)
        percentile = f"{statistic[1:]}th percentile" if statistic[0] == "p" else statistic
        return f"{_QUANTITIES[quantity]}, {_STATISTICS.get(statistic, percentile)}"

    @property
    def is_length(self) -> bool:
        return self.feature.startswith(
            (*_QUANTITIES, "ring_diameter", "widest_radius", "lcd", "pld")
        )

    def unit(self, of_lengths: Unit) -> Unit:
        if power := {"holes_area": 2, "voids_volume": 3}.get(self.feature):
            return Unit(
                of_lengths.name and raised(of_lengths.name, power), of_lengths.factor**power
            )
        return of_lengths if self.is_length else Unit()


class Findings:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison, self.names = comparison, comparison.named
        self._unlike = _unlike_in_area(comparison)
        self.results = sorted(self._results(), key=lambda result: result.strength)

    @classmethod
    def stored(cls, folder: Path) -> "Findings | None":
        path = folder / COMPARISON.file
        return cls(files.read(path, Comparison)) if path.exists() else None

    def _results(self) -> Iterator[Result]:
        from alphaquilt.analysis.cohort.ranks import false_discovery_rates

        whole, matched = self.comparison.whole, self.comparison.matched
        own_rates = np.array(list(map(false_discovery_rates, matched.p_value)))
        for (stratum, column), effect in np.ndenumerate(whole.effect):
            at: Any = stratum, column
            feature = [*self.names.features, *CURVES][column]
            p, q, p_matched, q_matched = (
                float(rates[at]) for of in (whole, matched) for rates in (of.p_value, of.q_value)
            )
            counts_differ = whole.p_value[stratum, 0] <= _COUNTS_DIFFER or stratum in self._unlike
            agreement = effect * matched.effect[at]
            if len(self.names.values) > 2 and feature not in CURVES and q <= SIGNIFICANT:
                before, after = (self.samples(stratum, column, of) for of in (whole, matched))
                agreement *= np.dot(_order(before), _order(after))
            is_weak = own_rates[at] > _NEARLY_HOLDS
            is_gone = p_matched > SIGNIFICANT or is_weak or agreement <= 0
            if q_matched <= SIGNIFICANT:
                finding = HOLDS if q <= SIGNIFICANT and agreement > 0 else MATCHED
            elif not q <= SIGNIFICANT:
                finding = ""
            elif feature in ("points", "others", "density") or (counts_differ and is_gone):
                finding = COUNT
            else:
                finding = UNCLEAR
            yield Result(
                stratum,
                column,
                feature,
                effect,
                p,
                q,
                p_matched,
                q_matched,
                float(matched.effect[at]),
                finding,
            )

    def samples(self, stratum: int, column: int, tested: Tested | None = None) -> list[Floats]:
        """For each value, the numbers or curves of the subjects that were tested."""
        comparison, count = self.comparison, len(self.names.features)
        tested = tested or comparison.whole
        data = (
            tested.features[:, column]
            if column < count
            else getattr(tested, CURVES[column - count])
        )
        here = (comparison.stratum == stratum) & ~np.isnan(data.reshape(len(data), -1)[:, 0])
        return [data[here & (comparison.value == v)] for v in range(len(self.names.values))]

    def medians(self, result: Result, tested: Tested | None = None) -> list[float]:
        samples = self.samples(result.stratum, result.column, tested)
        return [np.median(s) if len(s) and not result.is_curve else math.nan for s in samples]

    def evidence(self, result: Result) -> Tested:
        """That which shows the finding."""
        return self.comparison.matched if result.finding == MATCHED else self.comparison.whole

    def stratum_name(self, stratum: int) -> str:
        return ", ".join(value or "(empty)" for value in self.names.strata[stratum])

    def value_name(self, value: int) -> str:
        """A bare number would be taken for a result."""
        name = self.names.values[value]
        return name if any(map(str.isalpha, name)) else f"{self.names.compare} {name}"

    def strongest(self, count: int) -> list[Result]:
        """Each stratum's best on each topic, before any second best.

        Most holes die soon after their birth, so one statistic of either, or of the midpoint,
        stands for all three.
        """
        distinct: dict[tuple[int, str], Result] = {}
        for result in filter(lambda result: result.finding, self.results):
            alike = re.sub("birth|midpoint", "death", result.feature)
            distinct.setdefault((result.stratum, alike), result)
        found = list(distinct.values())
        seen: dict[tuple[int, str], int] = {}
        turns = []
        for result in found:
            kind = result.stratum, result.topic
            seen[kind] = seen.get(kind, -1) + 1
            turns.append((result.strength[0], seen[kind]))
        chosen = sorted(zip(turns, range(len(found)), strict=True))[:count]
        return [found[place] for _, place in chosen]

    def headline(self) -> tuple[str, str]:
        """The answer, and what it rests on."""
        names, tests = self.names, sum(not math.isnan(r.p_value) for r in self.results)
        if not tests:
            return f"There are too few subjects to compare {names.compare}.", self._too_few()
        kinds = Counter(result.finding for result in self.results if result.finding)
        best = self.results[0].finding
        differ = f"The {self._what_differs(best)} differ by {names.compare}"
        if names.within:
            differ += f" for {self._strata_with(best)}"
        sizes = "extents and counts" if self._unlike else "counts"
        answer = {
            HOLDS: f"{differ}, even at matched counts of points.",
            MATCHED: f"{differ}, once their counts of points are matched.",
            UNCLEAR: f"{differ}, but not surely at matched counts of points.",
            COUNT: f"{differ} only in their {sizes} of points.",
        }.get(best, f"No difference by {names.compare} stands out from chance.")
        found = ", ".join(f"{count:,} {VERDICTS[kind]}" for kind, count in kinds.items())
        if COUNT in kinds and names.within:
            found += f" (for {self._strata_with(COUNT)})"
        return answer, (
            f"Of {counted(tests, 'test')} on {self._subjects()}, {kinds.total() or 'none'} pass a "
            f"false discovery rate of {SIGNIFICANT:.0%}{': ' if found else ''}{found}."
            + ("" if kinds else self._too_weak(tests))
            + self._areas()
        )

    def _areas(self) -> str:
        comparison = self.comparison
        if not self._unlike or comparison.areas is None:
            return ""
        here = (comparison.stratum == self._unlike[0]) & (comparison.areas > 0)
        values = np.unique(comparison.value[here]).tolist()
        medians = [np.median(comparison.areas[here & (comparison.value == v)]) for v in values]
        most, least = (self.value_name(values[end(medians)]) for end in (np.argmax, np.argmin))
        sizes = "areas" if comparison.whole.betti_2 is None else "volumes"
        where, first = "", self.stratum_name(self._unlike[0])
        if self.names.within:
            where = f" for {_listed(list(map(self.stratum_name, self._unlike)))}"
        return (
            f" The clouds' {sizes} differ too{where}: {f'for {first}, ' if where else ''}{most} "
            f"covers {max(medians) / min(medians):.3g} times as much as {least}. So they were cut "
            "to one size before their counts were matched."
        )

    def _what_differs(self, finding: str) -> str:
        """Only that which does so in every stratum with such a finding."""
        topics: dict[int, set[str]] = {}
        for result in (r for r in self.results if r.finding == finding):
            topics.setdefault(result.stratum, set()).add(result.topic)
        common = sorted(set.intersection(*topics.values()), reverse=True)
        return _listed(common) if common and finding != COUNT else "clouds"

    def _too_weak(self, tests: int) -> str:
        """Says so if no difference in one feature could have passed, however large."""
        from alphaquilt.analysis.cohort.ranks import least_p

        each = (
            least_p(list(map(len, self.samples(stratum, 0))), paired)
            for stratum, paired in enumerate(self.comparison.is_paired)
        )
        least = np.fmin.reduce(list(each))
        if not least * tests > SIGNIFICANT:
            return ""
        needed = math.ceil(least * tests / SIGNIFICANT)
        return (
            f" That is weak evidence: with so few subjects, even the largest difference has "
            f"{p_is(least)}, and passes only if {needed:,} tests show it."
        )

    def _strata_with(self, finding: str) -> str:
        return _listed([self.stratum_name(r.stratum) for r in self.results if r.finding == finding])

    def _subjects(self) -> str:
        comparison = self.comparison
        count = counted(
            len(np.unique(comparison.subject)), "subject" if self.names.subject else "cloud"
        )
        return f"{count}, each set against itself" if comparison.is_paired.all() else count

    def _too_few(self) -> str:
        values = range(len(self.names.values))
        counts = (
            len(np.unique(self.comparison.subject[self.comparison.value == v])) for v in values
        )
        each = ", ".join(f"{self.value_name(v)} has {n:,}" for v, n in enumerate(counts))
        return (
            f"A test needs 4 subjects for each value, or 6 that have both of two, and {each}. "
            "compare.csv has the medians."
        )

    def warnings(self) -> list[str]:
        untested = np.flatnonzero(np.isnan(self.comparison.whole.p_value).all(axis=1))
        if len(untested) in (0, len(self.names.strata)):
            return self.names.warnings
        named = _listed(list(map(self.stratum_name, untested.tolist())))
        return [*self.names.warnings, f"There are too few subjects for any test of {named}."]

    def lines(self, count: int, unit: Unit) -> list[list[str]]:
        """The cells of a line for each of the strongest."""
        lines = []
        for place, result in enumerate(self.strongest(count)):
            shown, tested = result.unit(unit), self.evidence(result)
            sizes = (
                f"{self.value_name(value)}: {legible(median * shown.factor)} {shown.name}".rstrip()
                for value, median in enumerate(self.medians(result, tested))
                if not math.isnan(median)
            )
            q = q_is(tested.q_value[result.stratum, result.column])
            name = f"{self.stratum_name(result.stratum)}: " if self.names.within else ""
            lines.append(
                [
                    f"  {place + 1}.",
                    name + result.words,
                    "; ".join(sizes),
                    f"{q}, {VERDICTS[result.finding]}",
                ]
            )
        return lines

    def write_csv(self, path: Path) -> None:
        names, comparison = self.names, self.comparison
        ours = ["feature", *(f"{of}_{value}" for value in names.values for of in ("n", "median"))]
        ours += [*Result._fields[3:], "matched_points", "clouds_left_out", "paired"]
        ours += ["clouds_left_out_matched"]
        within = [f"label_{name}" if name in ours else name for name in names.within]
        with (
            whole_file(path) as draft,
            draft.open("w", -1, "utf-8", "backslashreplace", "") as file,
        ):
            file.write(csv_line([*within, *ours]))
            for result in self.results:
                at = result.stratum, result.column
                sizes = zip(map(len, self.samples(*at)), self.medians(result), strict=True)
                cells = [*(cell for pair in sizes for cell in pair), *result[3:]]
                cells += [comparison.matched_points[at[0]], comparison.whole.left_out[at]]
                cells += [str(comparison.is_paired[at[0]]).lower(), comparison.matched.left_out[at]]
                cells = [cell if cell == cell else "" for cell in cells]
                file.write(csv_line([*names.strata[result.stratum], result.feature, *cells]))


def _unlike_in_area(comparison: Comparison) -> list[int]:
    """The strata whose clouds were cut, for a difference that is more than doubtful."""
    if comparison.areas_p is None or comparison.matched_area is None:
        return []
    is_unlike = (comparison.areas_p <= SIGNIFICANT) & (comparison.matched_area > 0)
    return np.flatnonzero(is_unlike).tolist()


def _order(samples: list[Floats]) -> list[float]:
    """Each value's mean rank, about the middle. An effect among three or more has no sign."""
    rising = np.sort(np.concatenate(samples))
    ranks = (
        rising.searchsorted(s) + rising.searchsorted(s, "right") - len(rising) for s in samples
    )
    return [own.sum() / max(len(own), 1) for own in ranks]


def _listed(names: list[str]) -> str:
    *first, last = names = list(dict.fromkeys(names))
    if len(names) > _NAMED + 1:
        first, last = names[:_NAMED], f"{len(names) - _NAMED:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def q_is(value: float) -> str:
    return "q" + p_is(value).removeprefix("p")


def legible(value: float) -> str:
    """A count is written whole."""
    return number(value) if value == round(value, 0) else rounded(value)
