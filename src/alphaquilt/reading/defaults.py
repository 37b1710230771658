"""Settle the defaults: which cloud a table's owner means, where the settings do not say.

What the table shows is taken, and told in a line with its undo. What it leaves open raises `Doubt`.
A heading that leaves nothing to decide, as that of a plain x,y file, costs no pass over the rows.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from alphaquilt.reading import column_names as names
from alphaquilt.reading.columns.coordinates import choose_columns, matching_columns, spelt
from alphaquilt.reading.columns.images import Suspects, image_columns
from alphaquilt.reading.columns.instruments import REDSHIFTS, columns_named
from alphaquilt.reading.columns.units import is_length, ratio
from alphaquilt.reading.faults import in_doubt
from alphaquilt.reading.groups import MAX_GROUPS
from alphaquilt.reading.options import Options, parse_box, parse_radii, setting
from alphaquilt.reading.points import Reading
from alphaquilt.reading.projection import (
    MOST_DISTORTION,
    TOLERATED_DISTORTION,
    centred_distortion,
    stretch,
    title_of,
)
from alphaquilt.reading.source import ExtraColumn, PointSource
from alphaquilt.reading.survey import TableSurvey
from alphaquilt.reading.table import Table

# A section's z spans less than this share of the narrower of x and y.
_SECTION = 0.1
_FEWEST_POINTS = 10
_PLANE, _SPACE = (0, 1), (0, 1, 2)


def points_of(table: Table, options: Options, further: Sequence[ExtraColumn] = ()) -> PointSource:
    """The cloud that is meant, or the clouds if the source has a `by`."""
    named = replace(options, further=tuple(column.column for column in further))
    return Reading(table, settle(table, named), further).source


def settle(table: Table, options: Options, labels: Sequence[str] = ()) -> Options:
    """The options that the defaults come to, with the lines that tell of them in `taken`.

    `dimensions` and `box` stay auto where the table has no third coordinate and no box, and
    `project` stays unset where units are converted and nothing is projected. `labels` are columns
    that the clouds are to be compared by, which join a `by` that is taken.
    """
    return _Settling(table, options, labels).settled() if options.taken is None else options


def require_traces(source: PointSource, name: object) -> None:
    """For `types` with no merge or thin. A molecule's blinks all have its type."""
    if source.point_kind == "localisations" and not source.trace_column:
        spacing = {"m": "2e-8", "\N{MICRO SIGN}m": "0.02", "px": "0.2"}.get(source.unit or "", "20")
        raise in_doubt(
            name,
            "its rows are localisations, and no column says which are of one molecule. Shuffling "
            "types among its blinks would find exclusion where there is none. Set merge to a "
            "column that names molecules, or thin to a few times the precision.",
            [{"thin": spacing}],
        )


class _Settling:
    """Columns of the survey's overlay go by their places in it, and axes by 0, 1 and 2."""

    survey: TableSurvey

    def __init__(self, table: Table, options: Options, compared: Sequence[str]):
        self.compared = [i for text in compared for i in matching_columns(table.heading, text)]
        self.table, self.heading, self.options = table, table.heading, options
        self.choice = choice = choose_columns(table.name, table.heading, options)
        self.changes: dict[str, Any] = {}
        self.lines: list[str] = []
        self.z = self._third()
        self.positions = choice.positions + ([] if self.z is None else [self.z])
        self.labels = [*choice.labels[:2], self.heading.label(self.positions[-1])]
        # Of three columns that are named, too, one may never vary.
        self.has_three = len(choice.axes) == 3 and options.dimensions == "auto"
        self.may_be_flat = self.z is not None or (self.has_three and not choice.is_angular)
        box = parse_box(options.box)
        self.may_have_box = box == "auto" and {*choice.positions} <= {*self.heading.boxed}
        is_map = choice.is_angular or bool(choice.crs)
        self.may_project = is_map and options.project is None and box in ("auto", "none")

    def _third(self) -> int | None:
        """The column that may be a third coordinate, if that is for the defaults to say."""
        options, z = self.options, self.choice.z
        others = (options.weights, parse_radii(options.radii).column, *options.further)
        is_used = any(z in matching_columns(self.heading, text) for text in others if text)
        return None if options.columns or self.choice.on_sky or is_used else z

    def settled(self) -> Options:
        options, heading = self.options, self.heading
        self._check_names()
        suspects = Suspects([], []) if options.by else image_columns(heading, self.choice, [])
        outlines = self._outlines()
        is_open = self.may_have_box or self.may_project or any(suspects)
        if is_open or self.may_be_flat or outlines is not None:
            self.survey = self._surveyed(suspects, outlines)
            # The reading that follows says why there are no points.
            if self.survey.overlay.rows:
                self._check_outlines(outlines)
                self._decide()
        settled = replace(options, **self.changes, taken="\n".join(self.lines))
        choice = choose_columns(self.table.name, heading, settled) if self.changes else self.choice
        is_as_written = settled.project is None and not choice.scales.taken
        return replace(settled, project="none") if is_as_written else settled

    def _ask(self, problem: str, *ways: tuple[str, str, str]) -> Exception:
        """Each way is a setting's key and value, and what it is for."""
        remedy = ", or ".join(f"{setting(key, value)} {use}" for key, value, use in ways)
        choices = [{key: value} for key, value, _ in ways]
        return in_doubt(self.table.name, f"{problem}. Set {remedy}.", choices)

    # What the heading alone leaves in doubt

    def _check_names(self) -> None:
        heading, choice, options = self.heading, self.choice, self.options
        x, y = choice.labels[:2]
        if not options.columns and "stage" in names.meaning(x).rest:
            problem = f"{x} and {y} may be where the microscope's stage was, not the points"
            raise self._ask(problem, ("columns", spelt(heading, choice.positions), "if meant"))
        for image in filter(names.names_images, () if options.by else heading.unread):
            problem = f"images may be overlaid, but {image} is not read. {heading.unread[image]}"
            raise self._ask(problem.rstrip("."), ("by", "none", "if the rows are one cloud"))
        if not (self.may_project and choice.is_angular):
            return
        if not (choice.on_sky or choice.crs or heading.axes or names.meaning(x).family == "globe"):
            raise self._ask(
                f"{x} and {y} are in degrees, and their names do not say of what",
                ("project", "auto", "if they are longitude and latitude"),
                ("project", "none", "to take them as they are"),
            )
        is_high = len(choice.axes) == 3 and not choice.on_sky
        if is_high and not is_length(heading.unit(choice.positions[2])):
            raise self._ask(
                f"two axes are angles, and {choice.labels[2]} states no unit",
                ("project", "auto", "if it is in metres"),
            )

    def _outlines(self) -> int | None:
        if self.options.columns:
            return None
        named = {i for text in self.options.named for i in matching_columns(self.heading, text)}
        found = (i for match in self.choice.matches for i in match.find(match.instrument.outlines))
        return next((i for i in found if i not in named), None)

    # What the rows tell

    def _surveyed(self, suspects: Suspects, outlines: int | None) -> TableSurvey:
        options = replace(self.options, radii=None, weights=None, box="none")
        options = replace(options, project="auto") if self.may_project else options
        survey = TableSurvey(Reading(self.table, options), self.z, suspects, outlines)
        is_free = self.z is not None and options.dimensions == "auto"
        survey.run(is_free and self._is_tissue, self.may_project, is_free and self._is_bare)
        overlay = survey.overlay
        if overlay.is_full and overlay.suspects:
            # A column with a value for nearly each row must not hide the others.
            finest = max(overlay.suspects, key=lambda i: overlay.count([i]))
            if finest not in overlay.images(_PLANE):
                rest = ([i for i in some if i != overlay.texts[finest]] for some in suspects)
                return self._surveyed(Suspects(*rest), outlines)
        return survey

    @property
    def _is_tissue(self) -> bool:
        return self.choice.point_kind in ("cells", "localisations")

    @property
    def _is_bare(self) -> bool:
        """Whether nothing but their number says that three columns are coordinates."""
        return not (self.heading.axes or self.heading.names)

    def _check_outlines(self, column: int | None) -> None:
        count = self.survey.outline_count
        if column is not None and self.survey.overlay.rows >= 3 * count:
            raise self._ask(
                f"the rows are the vertices of {count:,} outlines, so each would be a hole",
                ("merge", self.heading.spelling(column), "for a point at the middle of each"),
                ("columns", spelt(self.heading, self.choice.positions), "for the vertices"),
            )

    def _decide(self) -> None:
        overlay = self.survey.overlay
        axes = self._axes(overlay.by)
        images = overlay.images(axes)
        if self.z is not None and axes == _SPACE and not images:
            # Sections of different specimens may be at any heights. Layers make up one volume.
            flat = overlay.images(_PLANE)
            is_stack = any(names.names_layers(overlay.name(i)) for i in flat)
            images = flat if flat and not is_stack and self._axes(flat) == _PLANE else []
        self._take_images(images)
        if self.may_be_flat:
            axes = self._axes(images or overlay.by)
            self._take_axes(axes, images or overlay.by)
        if self.may_have_box:
            self._take_box(axes)
        if self.may_project and "box" not in self.changes:
            self._take_plane()

    def _axes(self, clouds: list[int]) -> tuple[int, ...]:
        if not self.may_be_flat:
            return _SPACE[: len(self.choice.axes)]
        spans = self.survey.spans(clouds)
        varying = tuple(np.flatnonzero(spans > 0).tolist())
        is_free, box = self.options.dimensions == "auto", parse_box(self.options.box)
        if self.choice.is_angular:
            return _PLANE
        if not isinstance(box, str):
            is_free = is_free and len(box) in (3, 9)
        # A cell repeats its atoms along every axis, however few they are.
        is_boxed = bool(self.survey.box) and box != "none"
        if is_free and (not isinstance(box, str) or (is_boxed and self.heading.crystal)):
            return _SPACE
        if self.has_three:
            return varying if len(varying) == 2 else _SPACE
        if len(varying) < 2:
            return _SPACE if is_free and is_boxed else (0, 2) if varying == (2,) else _PLANE
        if len(varying) == 2:
            return varying
        scale = ratio(self.heading.unit(self.positions[2]), self.choice.unit)
        is_section = self._is_tissue and scale and scale * spans[2] < _SECTION * spans[:2].min()
        return _SPACE if is_free and not is_section else _PLANE

    def _take_axes(self, axes: tuple[int, ...], clouds: list[int]) -> None:
        heading, (x, y, name), z = self.heading, self.labels, self.positions[2]
        if self.has_three and axes == _SPACE:
            return
        low, high, _ = self.survey.overlay.clouds(clouds)
        if axes == _SPACE:
            self._check_third(z)
            self.changes["dimensions"] = "3"
            self.lines.append(f"Took {x}, {y} and {name} as points in space (undo: dimensions=2).")
            return
        if axes != _PLANE or self.has_three:
            self.changes["columns"] = spelt(heading, (self.positions[axis] for axis in axes))
            why = f"Dropped {self.labels[sum(_SPACE) - sum(axes)]}, which never varies"
        elif self.options.dimensions == "2" or not np.isfinite(low[2]).any():
            return
        elif not (low[2] < high[2]).any():
            why = f"Dropped {name}, which never varies{' within a cloud' if clouds else ''}"
        elif self.choice.is_angular:
            why = f"Left {name} unused, since longitude and latitude are planar"
        elif self._is_tissue and isinstance(parse_box(self.options.box), str):
            why = f"Took the points as a section, in the plane: {name} spans only "
            why += f"{self.survey.spans(clouds)[2]:.4g} {heading.unit(z) or ''}".rstrip()
        else:
            why = f"Left {name} unused"
        self.changes["dimensions"] = "2"
        self.lines.append(f"{why} (undo: dimensions=3).")

    def _check_third(self, z: int) -> None:
        heading, (x, _, name) = self.heading, self.labels
        fractions, plane = self.survey.has_fractions, ("dimensions", "2", "for the plane")
        if ratio(heading.unit(z), self.choice.unit) is None:
            problem = f"{x} is in {self.choice.unit} and {name} in {heading.unit(z)}"
        elif names.counts_planes(name) and not fractions[2]:
            problem = f"{name} counts planes, and nothing says how far apart they are"
        elif self._is_bare and fractions.sum() == 2:
            problem = (
                f"{self.labels[fractions.argmin()]} has only whole numbers, and may be a label"
            )
            others = spelt(heading, np.compress(fractions, self.positions).tolist())
            plane = ("columns", others, "for the plane of the other two")
        else:
            return
        raise self._ask(problem, plane, ("dimensions", "3", "to take all three as they are"))

    def _take_images(self, images: list[int]) -> None:
        overlay, whole = self.survey.overlay, ("by", "none", "for one cloud")
        if not images:
            for i in overlay.suspects:
                if names.names_pictures(overlay.name(i)) and overlay.count([i]) == overlay.rows > 2:
                    problem = f"each of the {overlay.rows:,} rows has its own {overlay.name(i)}"
                    raise self._ask(problem, ("by", "none", "if x and y are on the slide"))
            return
        counts, named = overlay.clouds(images)[2], " and ".join(map(overlay.name, images))
        problem = f"the points of {len(counts):,} values of {named} lie on top of each other"
        each = ("by", overlay.spelt(images), "for a cloud of each")
        if overlay.is_full or len(counts) > MAX_GROUPS:
            problem = f"the points of over {MAX_GROUPS:,} values of {named} lie on each other"
            raise self._ask(f"{problem}, which are too many clouds. Choose some with where", whole)
        if np.count_nonzero(counts < _FEWEST_POINTS) > len(counts) / 2:
            raise self._ask(f"{problem}, and most have under {_FEWEST_POINTS} points", each, whole)
        if doubtful := [i for i in images if overlay.is_doubtful(i)]:
            sure = overlay.spelt([i for i in images if i not in doubtful])
            problem += f", and {overlay.name(doubtful[0])} may name images or parts of one"
            raise self._ask(problem, each, *([("by", sure, "for parts")] if sure else []), whole)
        by = [overlay.texts[i] for i in images]
        if self.compared:
            # A comparison must know which images are of one patient.
            owners = (i for i in overlay.suspects if overlay.count([*images, i]) == len(counts))
            by += [overlay.texts[i] for i in owners if 1 < overlay.count([i]) < len(counts)]
        self.changes["by"] = spelt(self.heading, dict.fromkeys(by + self.compared))
        self.lines.append(
            f"Took the {len(counts):,} values of {named} as a cloud each, since they lie on top of "
            "each other (undo: by=none)."
        )

    def _take_box(self, axes: tuple[int, ...]) -> None:
        along = [self.heading.boxed.get(self.positions[axis]) for axis in axes]
        if not self.survey.box or None in along:
            return
        box = self.survey.box.along([axis for axis in along if axis is not None])
        if box.is_periodic:
            sides = [f"{side:.4g}" for side in np.linalg.norm(box.vectors, axis=1) if side]
            size = " ".join(filter(None, (" by ".join(sides), self.choice.unit)))
            if len(sides) < len(axes):
                size += " and otherwise open"
            self.changes["box"] = "file"
            self.lines.append(f"Joined the walls of the periodic box, {size} (undo: box=none).")

    def _take_plane(self) -> None:
        choice, survey = self.choice, self.survey
        told = "Projected the degrees to metres on the ground"
        if choice.on_sky:
            told = "Projected the sky onto a plane, in degrees of arc"
            if columns_named(self.heading.names, REDSHIFTS):
                told += ". The redshift is unused"
        if not choice.is_angular:
            low, high, _ = survey.overlay.clouds([])
            xs, ys = np.linspace(low[:2, 0], high[:2, 0], 3).T
            error = stretch(np.array([(x, y) for x in xs for y in ys]), choice.crs)
            if abs(error) <= TOLERATED_DISTORTION:
                return
            told = (
                f"Projected to metres on the ground, since {title_of(choice.crs)} makes lengths "
                f"here up to {abs(error):,.0%} too {'long' if error > 0 else 'short'}"
            )
        if (distortion := centred_distortion(survey.places())) > MOST_DISTORTION:
            off = f"up to {distortion:.0%}" if distortion < 1 else "over 100%"
            raise self._ask(
                f"the region is too wide for one plane, where lengths would be {off} off. "
                "Choose a smaller one with where",
                ("project", "auto", "to project it all the same"),
                ("project", "none", "to take the coordinates as they are"),
            )
        self.changes["project"] = "auto"
        self.lines.append(f"{told} (undo: project=none).")
