"""From a table's rows to points: select, check, project, group. Every format goes through here."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.reading.checks.extents import Bounds, Extent
from alphaquilt.reading.checks.flags import marks_of
from alphaquilt.reading.checks.overlay import Overlay
from alphaquilt.reading.checks.placeholders import Placeholder, Placeholders
from alphaquilt.reading.checks.walls import Walls
from alphaquilt.reading.checks.watches import Watch
from alphaquilt.reading.columns.coordinates import check_real, choose_columns, find_column
from alphaquilt.reading.columns.images import image_columns
from alphaquilt.reading.columns.instruments import trace_columns
from alphaquilt.reading.doubles import (
    MAX_COORDINATE,
    coordinate,
    in_range,
    nearest_doubles,
    side_by_side,
)
from alphaquilt.reading.faults import NoPoints, excerpt, fault, listing, no_points
from alphaquilt.reading.groups import MAX_GROUPS, Combinations, Texts
from alphaquilt.reading.options import Options, parse_by, parse_project, parse_where, setting
from alphaquilt.reading.projection import Projection, centred_on, to_degrees
from alphaquilt.reading.selection import Selector, narrowed
from alphaquilt.reading.source import Chunk, ExtraColumn, PointSource, Rows
from alphaquilt.reading.table import Batch, Doubles, Mask, Request, Table
from alphaquilt.reading.weights import Weigher

_SEXAGESIMAL = re.compile(r"[-+NSEW]? ?\d{1,3}[:hd° ] ?\d\d?[:m'\N{PRIME} .]")


class Reading:
    """Does as `options` say: it is for defaults.py to ask for space, a box, a map or clouds.

    A message offers a setting as its remedy only if the caller `has_settings`.
    """

    def __init__(
        self,
        table: Table,
        options: Options,
        further: Sequence[ExtraColumn] = (),
        has_settings: bool = True,
        share: Share = WHOLE,
    ):
        self.table, self.options, self.has_settings = table, options, has_settings
        self.share, self.lines_read = share, 0
        name, heading = table.name, table.heading
        self.choice = choose_columns(name, heading, options)
        self.selectors = [
            Selector(name, condition, find_column(name, heading, condition.column, "where"))
            for condition in parse_where(options.where)
        ]
        self.by = [find_column(name, heading, text, "by") for text in parse_by(options.by)]
        self.groups, self.dropped_groups = Combinations(), Combinations()
        self.further = [(c, find_column(name, heading, c.column, c.key)) for c in further]
        self.texts = {column.key: Texts() for column in further if column.is_label}
        weighted = bool(options.radii or options.weights)
        self.weigher = Weigher(name, heading, self.choice, options) if weighted else None
        self.walls = Walls(name, heading, self.choice, options)
        # What a row must have a number in: the coordinates, and then further columns.
        others = [i for column, i in self.further if not column.is_label]
        others += self.weigher.numbers if self.weigher else ()
        self.needed = [*self.choice.axes, *({i: 1.0} for i in others)]
        for axis in self.needed:
            check_real(name, heading, axis)
        self.plane = parse_project(options.project)
        self._check_plane()
        drops, choice = options.flagged == "drop", self.choice
        decided = [*self.by, *(selector.position for selector in self.selectors)]
        self.marks = [m for m in marks_of(name, heading, choice, decided) if drops or not m.others]
        # Any place can be an atom's, or one in a box. None is for not yet known.
        is_exact = choice.point_kind == "atoms" or self.walls.are_joined
        is_sum = len(choice.positions) > len(choice.axes)
        may_have_any = drops and not (is_exact or is_sum)
        self.placeholders: list[Placeholder] | None = None if may_have_any else []
        self.placed = Counter[Placeholder]()
        # Totals are added by people, to text and sheets.
        self.extent = Extent(name, len(choice.axes), drops and not (heading.typed or is_exact))
        self.watches: list[Watch] = [self.extent] if has_settings else []
        if self.by and any(suspects := image_columns(heading, choice, self.by)):
            self.watches.append(Overlay(heading, self.by, suspects, len(choice.axes)))
        self.first_dropped = ("row", 0)
        traces = trace_columns(heading.names, choice.point_kind)
        self.source = PointSource(
            self._chunks(),
            choice.labels,
            ("degrees of arc" if choice.on_sky else "m") if self.plane else choice.unit,
            notes=choice.notes + (self.weigher.notes if self.weigher else []),
            warnings=list(choice.scales.warnings),
            by=tuple(map(heading.label, self.by)),
            weighted=weighted,
            boxed=self.walls.are_joined,
            boxes=self.walls.boxes,
            point_kind=choice.point_kind,
            trace_column=heading.spelling(traces[0]) if traces else "",
        )

    def _check_plane(self) -> None:
        name, choice, plane = self.table.name, self.choice, self.plane
        if plane and choice.unit not in (None, "degrees") and not choice.crs:
            problem = f"project needs degrees, and {choice.labels[0]} is in {choice.unit}"
            raise fault(name, f"{problem}. Set project=none.")
        if choice.on_sky and plane not in (None, "auto"):
            raise fault(name, f"{plane} is a map of the Earth, not the sky. Set project=auto.")
        if len(choice.axes) == 3 and choice.is_angular and (choice.on_sky or not plane):
            remedy = "Convert them" if choice.on_sky else "If it is in metres, set project=auto"
            raise fault(name, f"two axes are angles, and {choice.labels[2]} is not. {remedy}.")

    def _request(self) -> Request:
        numbers = [i for axis in self.needed for i in axis]
        selectors = [*self.selectors, *(mark.sound for mark in self.marks)]
        numbers += [i for s in selectors for i in s.numbers]
        spare = [i for watch in self.watches for i in watch.numbers if i not in numbers]
        texts = [*self.by, *(i for s in selectors for i in s.texts)]
        texts += [i for column, i in self.further if column.is_label]
        texts += self.weigher.texts if self.weigher else ()
        texts += [i for watch in self.watches for i in watch.texts]
        once = [tuple(dict.fromkeys(part)) for part in (numbers, spare, texts)]
        return Request(once[0], once[1], once[2], self.share)

    def _anew(self) -> "Reading":
        """For a pass through all the rows that must be over before this one goes on."""
        twin = Reading(self.table, self.options, [column for column, _ in self.further])
        twin.watches, twin.placeholders = [], self.placeholders
        return twin

    def _projection(self, crs: str) -> Projection:
        if crs == "auto":
            twin = self._anew()
            crs = centred_on((twin.degrees(xy) for xy, _, _ in twin.selected()), self.choice.on_sky)
            self.placeholders = twin.placeholders
        return Projection(self.table.name, crs)

    def degrees(self, xy: Doubles) -> Doubles:
        """The longitude and latitude of rows as `selected` gives them."""
        return to_degrees(self.choice.scales.applied(xy)[:, :2], self.choice.crs)

    def selected(self) -> Iterator[tuple[Doubles, Rows, Batch]]:
        """The rows that become points: their coordinates as in the file, numbers and columns."""
        source, lines_read = self.source, None
        for batch in self.table.read(self._request()):
            xy = side_by_side([coordinate(batch, axis) for axis in self.choice.axes])
            lines_read = batch.lines_read
            if count := len(xy):
                rows = np.arange(source.rows_read, source.rows_read + count, dtype=np.int64)
                bounds = Bounds.of(xy)
                for sieve in (self._usable, self._placed):
                    if len(xy) and (keep := sieve(batch, xy, bounds)) is not None:
                        xy, rows, batch = xy.compress(keep, axis=0), rows[keep], batch.take(keep)
                        bounds = Bounds.of(xy)
                source.rows_read += count
                self.extent.bounds.absorb(bounds)
                if len(xy):
                    yield xy, rows, batch
        if lines_read and self.share != WHOLE:
            self.lines_read = lines_read()

    def _chunks(self) -> Iterator[Chunk]:
        project = self._projection(self.plane) if self.plane else None
        for xy, rows, batch in self.selected():
            groups = self._group(self.groups, batch) if self.by else np.zeros(len(xy), np.int32)
            for watch in self.watches:
                watch.see(xy, batch)
            self.walls.see(batch, groups)
            points = self.choice.scales.applied(xy)
            if project:
                points = np.column_stack((project(self.degrees(xy), rows), points[:, 2:]))
            if self.weigher:
                points = np.column_stack((points, self.weigher(batch, rows)))
            yield points, rows, groups, *self._further(batch)
        if self.share == WHOLE:
            self.conclude()
        if project:
            project.tell(self.source)

    def _placed(self, batch: Batch, xy: Doubles, bounds: Bounds) -> Mask | None:
        """The rows that are no placeholders. All the rows are judged once one may be."""
        if self.placeholders is None:
            facts = xy.shape[1], self.choice.unit == "degrees"
            (here := Placeholders(*facts)).see(xy, bounds)
            if not here.may_have_any():
                return None
            if self.share != WHOLE:
                raise fault(self.table.name, "a share of the rows cannot tell placeholders.")
            self.placeholders, everywhere = [], Placeholders(*facts)
            for others, _, _ in self._anew().selected():
                everywhere.see(others, Bounds.of(others))
            self.placeholders = everywhere.found()
        if not self.placeholders:
            return None
        keep = np.ones(len(xy), np.bool_)
        for placeholder in self.placeholders:
            rows = placeholder.rows_of(xy) & keep
            self.placed[placeholder] += int(np.count_nonzero(rows))
            keep = keep & ~rows
        return keep

    def _further(self, batch: Batch) -> Iterator[NDArray[Any]]:
        for column, i in self.further:
            if column.is_label:
                yield self.texts[column.key].number(batch.texts[i])
            else:
                yield np.ascontiguousarray(nearest_doubles(batch.numbers[i]))

    def absorb(self, later: "Reading") -> None:
        """Take in the share that follows."""
        source, (word, number) = self.source, later.first_dropped
        if not source.dropped:
            before = self.lines_read if word == "line" else source.rows_read
            self.first_dropped = word, before + number
        self.lines_read += later.lines_read
        source.rows_read += later.source.rows_read
        source.dropped += later.source.dropped
        source.left_out += later.source.left_out
        source.boxes = source.boxes or later.source.boxes
        for selector, twin in zip(self.selectors, later.selectors, strict=True):
            selector.absorb(twin)
        for mark, other_mark in zip(self.marks, later.marks, strict=True):
            mark.count += other_mark.count
        for watch, other in zip(self.watches, later.watches, strict=True):
            watch.absorb(other)

    def conclude(self) -> None:
        table, count = self.table, self.source.rows_read
        if table.counted and count != table.length:
            problem = f"a line above its rows counts {table.length:,} of them, and it has {count:,}"
            raise fault(table.name, f"{problem}. Copy it again, or remove that line.")
        self.source.flagged = sum(mark.count for mark in self.marks) + self.placed.total()
        self._refuse_nothing()
        self._tell()
        self.source.left_out += self.source.flagged

    def _usable(self, batch: Batch, xy: Doubles, bounds: Bounds) -> Mask | None:
        """The rows that are selected, not marked and whole. None stands for all."""
        masks = [selector.meets(batch) for selector in self.selectors]
        keep = reduce(np.logical_and, masks) if masks else None
        if keep is not None:
            self.source.left_out += len(keep) - int(np.count_nonzero(keep))
        for mark in self.marks:
            keep = mark.sift(self.table, batch, keep)
        others = [coordinate(batch, axis) for axis in self.needed[xy.shape[1] :]]
        if all(map(in_range, (bounds.low, bounds.high, *others))):
            return keep
        values = np.column_stack((xy, *others))
        keep = np.ones(len(xy), np.bool_) if keep is None else keep
        outside = ~(np.abs(values) <= MAX_COORDINATE) & keep[:, None]
        refused = outside & np.isfinite(values) if self.options.missing == "drop" else outside
        if refused.any():
            row, axis = divmod(int(refused.argmax()), len(self.needed))
            raise self._refusal(batch, row, axis, float(values[row, axis]))
        dropped = outside.any(axis=1)
        if dropped.any():
            self._count_dropped(batch, dropped)
        return keep & ~dropped

    def _count_dropped(self, batch: Batch, dropped: Mask) -> None:
        source = self.source
        if not source.dropped:
            self.first_dropped = self._place(batch, int(dropped.argmax()))
        source.dropped += int(np.count_nonzero(dropped))
        if self.by:
            counts = np.bincount(self._group(self.dropped_groups, batch.take(dropped)))
            for values, count in zip(self.dropped_groups.codes, counts.tolist(), strict=False):
                source.dropped_by_group[values] = source.dropped_by_group.get(values, 0) + count

    def _group(self, groups: Combinations, batch: Batch) -> NDArray[np.int32]:
        codes = groups.number([batch.texts[i] for i in self.by])
        if len(groups.codes) > MAX_GROUPS:
            raise fault(
                self.table.name,
                f"{setting('by', self.options.by or '')} makes more than the limit of "
                f"{MAX_GROUPS:,} groups, from its first {self.source.rows_read:,} rows. Set by to "
                "columns that name images or classes, not single points.",
            )
        return codes

    def _place(self, batch: Batch, row: int) -> tuple[str, int]:
        return ("line", batch.line(row)) if batch.line else ("row", self.source.rows_read + row)

    def _refusal(self, batch: Batch, row: int, axis: int, value: float) -> AlphaquiltError:
        column = next(
            (i for i in self.needed[axis] if not abs(batch.numbers[i][row]) <= MAX_COORDINATE),
            next(iter(self.needed[axis])),
        )
        text = batch.cell(row, column) if batch.cell else repr(value)
        shown = excerpt(text) if batch.cell else text
        remedy = "Set missing=drop to skip such rows." if self.has_settings else "Remove such rows."
        if np.isfinite(value):
            problem = f"{shown}, outside the range of +-{MAX_COORDINATE:g}"
            remedy = "Rescale the points, or remove the row."
        else:
            problem = f"{shown}, not a finite number" if text else "empty"
            if self.has_settings and not self._has_points():
                remedy = self._no_numbers(text)
            elif self.has_settings and axis == 2 < len(self.choice.axes):
                remedy = "Set missing=drop to skip such rows, or dimensions=2 for the plane."
        place = "{}, {} {}".format(self.table.name, *self._place(batch, row))
        return fault(place, f"{self.table.heading.label(column)} is {problem}. {remedy}")

    def _has_points(self) -> bool:
        """Whether missing=drop would leave any. This reads up to the first."""
        try:
            for batch in self.table.read(self._request()):
                masks = [np.isfinite(coordinate(batch, axis)) for axis in self.needed]
                if np.all(masks + [s.meets(batch) for s in self.selectors], axis=0).any():
                    return True
        except AlphaquiltError:
            return True
        return False

    def _no_numbers(self, example: str = "") -> str:
        names = " and ".join(self.table.heading.label(i) for axis in self.needed for i in axis)
        remedy = self.table.elsewhere or "Set columns to those that hold the coordinates."
        if _SEXAGESIMAL.match(example):
            remedy = "Convert hours or degrees, minutes and seconds to decimal degrees."
        selected = " that meets where" if self.selectors else ""
        return f"No row{selected} has a number in each of {names}. {remedy}"

    def _refuse_nothing(self) -> None:
        source, name = self.source, self.table.name
        if not source.rows_read:
            raise no_points(name)
        if source.left_out == source.rows_read:
            contents = "; ".join(f"{s.condition.column} {s.contents()}" for s in self.selectors)
            where = setting("where", self.options.where or "")
            raise NoPoints(f"{name}: no row meets {where}: {contents}. Change the conditions.")
        if source.flagged + source.left_out == source.rows_read:
            if flagged := self._flagged():
                raise fault(name, f"no points are left. {flagged}. Set flagged=keep to take them.")
            raise fault(name, " ".join(["no points are left.", *dict.fromkeys(self.table.taken)]))
        if source.dropped + source.flagged + source.left_out == source.rows_read:
            raise fault(name, f"no points are left. {self._no_numbers()}")

    def _flagged(self) -> str:
        kinds = [mark.told() for mark in self.marks if mark.count and mark.others]
        kinds += [
            f"{counted(count, 'row')} {placeholder.place(self.choice.labels)}, apart from the rest"
            for placeholder, count in self.placed.items()
        ]
        return f"Left out {', and '.join(kinds)}" if kinds else ""

    def _tell(self) -> None:
        source = self.source
        source.taken += dict.fromkeys(self.table.taken)
        source.taken += [*(self.options.taken or "").splitlines(), *self.choice.scales.taken]
        if flagged := self._flagged():
            source.taken.append(f"{flagged} (undo: flagged=keep).")
        source.notes += dict.fromkeys(self.table.notes)
        source.warnings += dict.fromkeys(self.table.warnings)
        where = setting("where", self.options.where or "")
        if source.left_out:
            source.notes.append(f"Left out {counted(source.left_out, 'row')} by {where}.")
        if source.dropped:
            source.notes.append(
                f"Dropped {counted(source.dropped, 'row')} with a missing or non-numeric "
                "coordinate, the first at {} {}.".format(*self.first_dropped)
            )
        for watch in self.watches:
            watch.tell(source)
        for selector in self.selectors:
            if absent := selector.absent():
                source.warnings.append(
                    f"No row has {listing([*map(excerpt, absent)])} in {selector.condition.column},"
                    f" which {selector.contents()}. Check the spelling in {where}."
                )
        source.groups = list(self.groups.codes)
        source.labels = {key: list(texts.codes) for key, texts in self.texts.items()}
        for i, values in zip(self.by, zip(*source.groups, strict=True), strict=True):
            name = self.table.heading.spelling(i)
            if not any(values):
                source.warnings.append(f"Every row has an empty {name}, so it parts none of them.")
            elif "" in values:
                source.warnings.append(
                    f"Some rows have an empty {name}, and are a group of their own. "
                    f"Set {narrowed(self.selectors, f'{name}!=')} to leave them out."
                )
