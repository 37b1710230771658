"""What a cohort's report says, from top to bottom."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from alphaquilt.analysis.cohort.design import MOST_VALUES, check_label
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.artifacts.comparison import CURVES
from alphaquilt.artifacts.features import read_features
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.forked import forked
from alphaquilt.reading.options import NUMBER, quoted, setting
from alphaquilt.report.drawing.scene import PALE, RED
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.exports.stored_tables import read_feature_table
from alphaquilt.report.pages import cards, course, finding_sections, lead, pores
from alphaquilt.report.plots import cohort_plots, finding_plots
from alphaquilt.report.plots.colours import Colouring, colouring, default_column
from alphaquilt.report.text import taken, tally
from alphaquilt.report.text.findings import Findings
from alphaquilt.report.text.markup import (
    Cell,
    WideCell,
    aside,
    count,
    measured,
    table,
    tag,
    warning,
)
from alphaquilt.report.text.pores import of_cohort
from alphaquilt.report.text.words import raised

SHOWN = 2_000
_MESSAGES_OPEN, _MESSAGES_LISTED = 4, 500
_LEAST_COMPARED = 8
# Each column's heading, and the power of a length that it is.
_OF_PORES = {
    "lcd": ("Largest sphere that fits ({})", 1),
    "pld": ("Largest that passes ({})", 1),
    "channel_dimensions": ("Channels' dimensions", 0),
    "accessible_fraction": ("Accessible fraction", 0),
}


class CohortPage:
    def __init__(
        self, members: Sequence[Member], folder: Path, color_by: str | None, unit: str | None
    ) -> None:
        self._members, self._folder = members, folder
        names = list(dict.fromkeys(name for member in members for name in member.labels))
        check_label("color_by", color_by, [member.labels for member in members])
        self._labels = {name: [member.labels.get(name, "") for member in members] for name in names}
        # Every group's name starts with that of its table.
        tables = {member.name.partition("/")[0] for member in members}
        self._table_name = f"{tables.pop()}/" if len(tables) == 1 else ""
        self._rows = tally.read_rows(folder)
        self._unit = tally.unit_of(self._rows, unit)
        self._findings = Findings.stored(folder)
        self._features = read_feature_table(folder)[1]
        # With no hole, a cloud's holes are not of size 0.
        for name, values in self._features.items():
            bars = "h2_count" if name.startswith("h2_") else "h1_count"
            if name.startswith(("h1_", "h2_", "max_")) and name != bars:
                values[self._features[bars] == 0] = np.nan
        self._noun = noun = tally.noun_of(self._rows)
        self._is_census = tally.is_census(self._rows)
        self._found = f"{noun.title()}s {'counted' if self._is_census else 'that stand out'}"
        self._counts = np.array(
            [np.nan if cards.is_sized(row) else row.standing_out for row in self._rows]
        )
        # Atoms and lattices are put to no test, so nothing tells their holes from the rest.
        self._are_sized = all(cards.is_sized(row) for row in self._rows if row.is_ok)
        # A wide gap has many holes that stand out, but is one place.
        if (places := self._features.get("places_excluded")) is not None:
            self._found = "Places it is kept out of"
            self._counts = np.where(np.isnan(places), self._counts, places)
        self._good = np.flatnonzero([row.is_ok for row in self._rows])
        # A fixed stride could fall in step with conditions that alternate.
        self._shown: list[int] = sorted(np.random.default_rng(0).permutation(len(members))[:SHOWN])
        self._drawn = [i for i in self._shown if self._rows[i].is_ok]
        by_holes = ["yes" if row.standing_out else "no" for row in self._rows]
        self._colourings = {
            name: colouring(values, self._in_headline(name))
            for name, values in self._labels.items()
        }
        self._by_holes = f"whether a {noun} {'is counted' if self._is_census else 'stands out'}"
        if self._are_sized:
            self._by_holes = "nothing"
            self._colourings[self._by_holes] = colouring(["all clouds"] * len(members))
        else:
            self._colourings[self._by_holes] = Colouring(by_holes, {"yes": RED, "no": PALE})
        compared = self._findings and self._findings.names.compare
        self._color_by = color_by or compared or default_column(self._labels) or self._by_holes

    def _in_headline(self, label: str) -> list[str]:
        """The label's values that the answer is about."""
        findings = self._findings
        if findings and label in findings.names.within:
            place, strata = findings.names.within.index(label), findings.names.strata
            return [strata[result.stratum][place] for result in findings.results if result.finding]
        pairs = zip(self._rows, self._labels[label], strict=True)
        is_type = all(row.type == value for row, value in pairs if row.is_ok)
        return tally.types_named(self._rows) if is_type else []

    def parts(self, threads: int) -> Iterator[str]:
        findings = self._findings
        yield from lead.taken(taken.of_cohort((r.name, r.taken) for r in self._rows if r.is_ok))
        if findings:
            yield from lead.taken(findings.names.taken.splitlines())
        answer, context = findings.headline() if findings else tally.headline(self._rows)
        sentences = [answer, context]
        of_pores = of_cohort(self._folder, self._unit)
        answer, *rest = sentences + of_pores if findings else of_pores + sentences
        yield tag("p", answer, class_="answer")
        yield tag("p", " ".join(rest))
        failures = tally.failures(self._rows)
        yield from _folded([tag("p", tag("b", "Failed. "), t, class_="failure") for t in failures])
        refusal = [*filter(None, [self._unit.refusal])]
        doubts = refusal + tally.warnings(self._rows)
        if findings:
            common = refusal + tally.common_warnings(self._rows)
            doubts = [text for text in doubts if text not in common]
            yield from map(warning, findings.warnings() + common)
            labels, names = zip(
                *((m.labels, self._name(i)) for i, m in enumerate(self._members)), strict=True
            )
            subjects = finding_sections.subjects_of(findings, labels, names)
            yield from finding_sections.sections(findings, self._unit, subjects)
            yield tag("h2", "Every cloud")
            yield tag("p", " ".join(tally.headline(self._rows)))
        yield from _folded([warning(text) for text in doubts])
        if len(self._shown) < len(self._rows):
            yield warning(
                f"The plots and the table show {len(self._shown):,} of the {len(self._rows):,} "
                "clouds, drawn at random. The counts are of all, and summary.csv has them all."
            )
        if self._drawn:
            yield from self._key()
            yield from self._how_to_compare()
            good = self._good.tolist()
            yield from pores.screening(self._features, good, [*map(self._tint, good)], self._unit)
            tints = [self._tint(i) for i in self._drawn]
            facts = self._labels, self._features, self._noun, self._unit
            yield from course.against_time(*facts, self._drawn, tints)
        plots = [self._plots(tints)] if self._drawn else []
        # A screening is read from its table.
        yield from (*self._table(), *plots) if of_pores else (*plots, *self._table())
        if self._drawn:
            yield tag("h2", "The clouds")
            outlined = (
                f"foremost {self._noun}s"
                if self._is_census or self._are_sized
                else f"{self._noun}s that stand out"
            )
            yield aside(f"Each is drawn to its own scale, with the {outlined} outlined.")
            thumbnails = forked(self._thumbnail, self._drawn, threads)
            yield tag("div", *thumbnails, class_="grid thumbnails")

    def _tint(self, cloud: int, column: str | None = None) -> str:
        classes, colours = self._colourings[column or self._color_by]
        return colours[classes[cloud]]

    def _key(self) -> Iterator[str]:
        """assets/colours.js switches between these."""
        options, keys = [], []
        for column, (classes, colours) in self._colourings.items():
            is_chosen = column == self._color_by
            tints = json.dumps({i: self._tint(i, column) for i in self._good.tolist()})
            options.append(tag("option", column, data_tints=tints, selected=is_chosen or None))
            sizes = Counter(classes[i] for i in self._good)
            having = Counter(classes[i] for i in self._good if self._rows[i].standing_out)
            entries = (
                tag(
                    "span",
                    tag("i", class_="swatch", style=f"background:{colour}"),
                    tag("b", name),
                    f" ({sizes[name]:,})"
                    if column == self._by_holes or self._are_sized
                    else f": {self._noun}s in {having[name]:,} of {sizes[name]:,}",
                )
                for name, colour in colours.items()
            )
            keys.append(tag("div", *entries, class_="key", hidden=not is_chosen or None))
        choice = tag(
            "label", "Coloured by ", tag("select", *options, disabled=True, autocomplete="off")
        )
        yield tag("div", choice, *keys, class_="colours")

    def _how_to_compare(self) -> Iterator[str]:
        """The key's counts invite a comparison that they cannot bear."""
        values = set(self._labels.get(self._color_by, ())) - {""}
        is_possible = 1 < len(values) <= MOST_VALUES and len(self._good) >= _LEAST_COMPARED
        if is_possible and not self._findings:
            yield aside(
                "These counts are no test, and follow the number of points. For one, set ",
                tag("code", setting("compare", quoted(self._color_by))),
                ", with within for a label of kinds of cloud and subject for that of patients.",
            )

    def _plots(self, tints: list[str]) -> str:
        drawn, top = self._drawn, 2 if self._noun == "void" else 1
        xy, shares = cohort_plots.principal_components(
            np.column_stack([*self._features.values()])[self._good]
        )
        scene = cohort_plots.feature_map(
            xy[np.searchsorted(self._good, drawn)], shares, drawn, tints
        )
        figures = [captioned(scene, "By features", "Near means alike.", "zoom")]
        stored = read_features(self._folder / "features.h5", "radii", *CURVES[: top + 1])
        per = cohort_plots.count_unit(self._features, self._unit, top + 1)
        for dimension in range(top, -1, -1):
            what = cohort_plots.COUNTED[dimension].partition(" ")[0]
            betti = stored[f"betti_{dimension}"][drawn]
            scene = cohort_plots.curves(
                stored["radii"], betti, dimension, self._unit, per, drawn, tints
            )
            figures.append(captioned(scene, f"Betti curves of {what}", "", "zoom"))
        return tag("div", *figures, class_="row")

    def _compared(self) -> dict[str, Floats]:
        """The features whose subjects are plotted."""
        columns = {}
        for result in finding_plots.plotted(self._findings) if self._findings else ():
            if result.feature in self._features and result.feature != "points":
                unit, words = result.unit(self._unit), result.words[0].upper() + result.words[1:]
                name = f"{words} ({unit.name})" if unit.name else words
                columns[name] = self._features[result.feature] * unit.factor
        return columns

    def _measures(self) -> dict[str, Floats]:
        unit, noun, numbers = self._unit, self._noun, self._features
        k, size, column = (
            (2, "volume", "voids_volume") if noun == "void" else (1, "area", "holes_area")
        )
        sizes = {
            f"Their {size} ({raised(unit.label, k + 1)})": numbers[column] * unit.factor ** (k + 1)
        }
        if self._is_census:
            across = numbers["ring_diameter_median"] * unit.factor
            sizes = {"Rings": numbers["rings"], f"Their diameter ({unit.label})": across}
        elif tally.has_types(self._rows):
            sizes["Exclusion, times chance"] = numbers["exclusion"]
        if "widest_radius" in numbers and not np.isfinite(numbers.get("lcd", np.nan)).any():
            sizes[f"Widest radius ({unit.label})"] = numbers["widest_radius"] * unit.factor
        features = sizes | {
            "Greatest ratio": numbers["h2_max_ratio" if k == 2 else "max_ratio"],
            f"Median radius of {noun}s ({unit.label})": numbers[f"h{k}_death_median"] * unit.factor,
            f"Entropy of {noun}s": numbers[f"h{k}_entropy"],
        }
        pores = {
            name.format(unit.label): numbers[column] * unit.factor**power
            for column, (name, power) in _OF_PORES.items()
            if column in numbers
        }
        columns = pores | self._compared() | {self._found: self._counts} | features
        return {name: own for name, own in columns.items() if not np.isnan(own).all()}

    def _table(self) -> Iterator[str]:
        features = self._measures()
        counts = {
            name for name, own in features.items() if not (own != own.round())[~np.isnan(own)].any()
        }
        # A group's name would only repeat its labels.
        are_groups = bool(self._table_name) and all("/" in m.name for m in self._members)
        labels = {name: list(map(_sortable(cells), cells)) for name, cells in self._labels.items()}

        def cells(i: int) -> list[str | Cell]:
            row, named = self._rows[i], [column[i] for column in labels.values()]
            if not row.is_ok:
                fault = WideCell(f"{row.status}: {row.notes}", 1 + len(features))
                return ["" if are_groups else self._name(i), *named, fault]
            shown = (
                count(int(values[i])) if name in counts and values[i] >= 0 else measured(values[i])
                for name, values in features.items()
            )
            link = self._link(i, f"{row.noun}s" if are_groups else "")
            return [link, *named, count(row.points), *shown]

        columns = ["Show" if are_groups else "Cloud", *labels, "Points", *features]
        ids = [cards.row_id(self._members[i].name) for i in self._shown]
        yield tag("div", table(columns, [*map(cells, self._shown)], self._shown, ids), id="clouds")
        yield aside(
            "The map of the clouds shows the first two principal components of the columns of "
            "features.csv, each taken by its ranks. A Betti curve counts the holes or "
            "clusters as discs grow around the points. ",
            tag(
                "span",
                "Point at a cloud to mark it everywhere. In a plot, the wheel zooms and a drag "
                "moves the view. Click a column's name to sort the table and the thumbnails.",
                class_="scripted",
            ),
        )
        if not all((self._members[i].folder / "report.html").exists() for i in self._drawn):
            yield aside(
                "A row's link leads to the cloud's holes below, or to its own report once that is "
                "drawn. To draw them all, run the same command with the target ",
                tag("code", "to_report"),
                ".",
            )

    def _name(self, cloud: int) -> str:
        return self._members[cloud].name.removeprefix(self._table_name)

    def _link(self, cloud: int, text: str = "") -> str:
        folder = self._members[cloud].folder
        return cards.link_to_holes(cloud, text or self._name(cloud), folder, self._folder)

    def _thumbnail(self, cloud: int) -> str:
        member, row = self._members[cloud], self._rows[cloud]
        return cards.card(cloud, self._link(cloud), member, row, self._tint(cloud), self._unit)


def _sortable(cells: list[str]) -> Callable[[str], str | Cell]:
    """Labels that are all numbers sort as numbers."""
    if all(NUMBER.fullmatch(cell) for cell in cells if cell):
        return lambda cell: cell and Cell(cell, float(cell))
    return str


def _folded(messages: list[str]) -> Iterator[str]:
    """Many messages would push the answer off the screen."""
    yield from messages[:_MESSAGES_OPEN]
    if rest := messages[_MESSAGES_OPEN:]:
        more = tag("summary", f"{len(rest):,} more, all of them in summary.csv")
        yield tag("details", more, *rest[:_MESSAGES_LISTED])
