"""What a cohort's report says, from top to bottom."""

import csv
import json
import os
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

import numpy as np

from alphaquilt.analysis.members import Member
from alphaquilt.artifacts.features import read_features
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.cohort import plots, tally
from alphaquilt.report.cohort.colours import Colouring, check_color_by, colouring, default_column
from alphaquilt.report.drawing.scene import PALE, RED
from alphaquilt.report.drawing.svg import captioned, layers
from alphaquilt.report.markup import Cell, aside, count, measured, table, tag, warning
from alphaquilt.report.words import squared

SHOWN = 2_000
_MESSAGES_OPEN, _MESSAGES_LISTED = 4, 500
_BY_HOLES = "whether a hole stands out"


class Report:
    def __init__(
        self, members: Sequence[Member], folder: Path, color_by: str | None, unit: str | None
    ) -> None:
        self._members, self._folder = members, folder
        names = list(dict.fromkeys(name for member in members for name in member.labels))
        check_color_by(color_by, names)
        self._labels = {name: [member.labels.get(name, "") for member in members] for name in names}
        # Every group's name starts with that of its table.
        tables = {member.name.partition("/")[0] for member in members}
        self._table_name = f"{tables.pop()}/" if len(tables) == 1 else ""
        self._rows = tally.read_rows(folder)
        self._unit = unit or tally.shared_unit(self._rows)
        self._feature_names, self._features = _read_feature_table(folder / "features.csv")
        self._good = np.flatnonzero([row.is_ok for row in self._rows])
        # A fixed stride could fall in step with conditions that alternate.
        self._shown: list[int] = sorted(np.random.default_rng(0).permutation(len(members))[:SHOWN])
        self._drawn = [i for i in self._shown if self._rows[i].is_ok]
        by_holes = ["yes" if row.standing_out else "no" for row in self._rows]
        self._colourings = {name: colouring(values) for name, values in self._labels.items()}
        self._colourings[_BY_HOLES] = Colouring(by_holes, {"yes": RED, "no": PALE})
        self._color_by = color_by or default_column(self._labels) or _BY_HOLES

    def parts(self) -> Iterator[str]:
        answer, context = tally.headline(self._rows)
        yield tag("p", answer, class_="answer")
        yield tag("p", context)
        failures = tally.failures(self._rows)
        yield from _folded([tag("p", tag("b", "Failed. "), t, class_="failure") for t in failures])
        yield from _folded([warning(text) for text in tally.warnings(self._rows)])
        if len(self._shown) < len(self._rows):
            yield warning(
                f"The plots and the table show {len(self._shown):,} of the {len(self._rows):,} "
                "clouds, drawn at random. The counts are of all, and summary.csv has them all."
            )
        if self._drawn:
            yield from self._key()
            yield self._plots()
        yield from self._table()
        if self._drawn:
            yield tag("h2", "The clouds")
            yield aside("Each is drawn to its own scale, with the holes that stand out outlined.")
            yield tag("div", *map(self._thumbnail, self._drawn), class_="grid thumbnails")

    def _tint(self, cloud: int, column: str | None = None) -> str:
        classes, colours = self._colourings[column or self._color_by]
        return colours[classes[cloud]]

    def _key(self) -> Iterator[str]:
        """assets/colours.js switches between these."""
        options, keys = [], []
        for column, (classes, colours) in self._colourings.items():
            is_chosen = column == self._color_by
            tints = json.dumps({int(i): self._tint(i, column) for i in self._drawn})
            options.append(tag("option", column, data_tints=tints, selected=is_chosen or None))
            sizes = Counter(classes[i] for i in self._good)
            having = Counter(classes[i] for i in self._good if self._rows[i].standing_out)
            entries = (
                tag(
                    "span",
                    tag("i", class_="swatch", style=f"background:{colour}"),
                    tag("b", name),
                    f" ({sizes[name]:,})"
                    if column == _BY_HOLES
                    else f": holes in {having[name]:,} of {sizes[name]:,}",
                )
                for name, colour in colours.items()
            )
            keys.append(tag("div", *entries, class_="key", hidden=not is_chosen or None))
        choice = tag("label", "Coloured by ", tag("select", *options, disabled=True))
        yield tag("div", choice, *keys, class_="colours")

    def _plots(self) -> str:
        drawn, tints = self._drawn, [self._tint(i) for i in self._drawn]
        xy, shares = plots.principal_components(self._features[self._good])
        scene = plots.feature_map(xy[np.searchsorted(self._good, drawn)], shares, drawn, tints)
        figures = [captioned(scene, "By features", "Near means alike.", "zoom")]
        stored = read_features(self._folder / "features.h5", "radii", "betti_0", "betti_1")
        for dimension, what in ((1, "holes"), (0, "clusters")):
            betti = stored[f"betti_{dimension}"][drawn]
            scene = plots.curves(stored["radii"], betti, dimension, self._unit, drawn, tints)
            figures.append(captioned(scene, f"Betti curves of {what}", "", "zoom"))
        return tag("div", *figures, class_="row")

    def _table(self) -> Iterator[str]:
        unit = self._unit or "input units"
        features = {
            f"Their area ({squared(unit)})": "holes_area",
            "Greatest ratio": "max_ratio",
            f"Median radius of holes ({unit})": "h1_death_median",
            "Entropy of holes": "h1_entropy",
        }
        values = self._features[:, [self._feature_names.index(name) for name in features.values()]]

        def cells(i: int) -> list[str | Cell]:
            row = self._rows[i]
            named = self._name(i), *(column[i] for column in self._labels.values())
            if not row.is_ok:
                return [*named, row.status, *[""] * (1 + len(features))]
            return [*named, count(row.points), count(row.standing_out), *map(measured, values[i])]

        columns = ["Cloud", *self._labels, "Points", "Holes that stand out", *features]
        yield table(columns, [cells(i) for i in self._shown], self._shown)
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
        reports = (self._members[i].folder / "report.html" for i in self._drawn)
        if absent := next((path for path in reports if not path.exists()), None):
            yield aside(
                "A cloud's name links to its own report, once that is drawn. To draw them all, run "
                "the same command with the target ",
                tag("code", "to_report"),
                ". To draw one, give its file as the target, as ",
                tag("code", shlex.quote(str(absent))),
            )

    def _name(self, cloud: int) -> str:
        member = self._members[cloud]
        name, report = member.name.removeprefix(self._table_name), member.folder / "report.html"
        if not (self._rows[cloud].is_ok and report.exists()):
            return name
        address = quote(os.fsencode(os.path.relpath(report, self._folder)))
        return tag("a", name, href=address)

    def _thumbnail(self, cloud: int) -> str:
        try:
            scene = plots.thumbnail(self._members[cloud].folder, self._rows[cloud].standing_out)
            picture = layers(scene)
        except AlphaquiltError as error:
            picture = aside(str(error))
        return tag(
            "div",
            picture,
            self._name(cloud),
            class_="thumbnail",
            data_link=cloud,
            style=f"border-color:{self._tint(cloud)}",
        )


def _folded(messages: list[str]) -> Iterator[str]:
    """Many messages would push the answer off the screen."""
    yield from messages[:_MESSAGES_OPEN]
    if rest := messages[_MESSAGES_OPEN:]:
        more = tag("summary", f"{len(rest):,} more, all of them in summary.csv")
        yield tag("details", more, *rest[:_MESSAGES_LISTED])


def _read_feature_table(path: Path) -> tuple[list[str], Floats]:
    """The columns after the labels, with NaN for an empty cell."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = csv.reader(file)
        names = next(rows)
        first = names.index("points")
        values = np.fromiter((float(cell or "nan") for row in rows for cell in row[first:]), float)
    return names[first:], values.reshape(-1, len(names) - first)
