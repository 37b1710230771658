"""What the extent of the points tells: that they are flat, on the globe, or not all points."""

import re
from collections import Counter
from typing import Self

import numpy as np

from alphaquilt.errors import counted
from alphaquilt.reading.checks.watches import Watch
from alphaquilt.reading.columns.coordinates import Choice
from alphaquilt.reading.options import Options, parse_project, setting
from alphaquilt.reading.projection import ANGLES, TOLERATED_DISTORTION, stretch, title_of
from alphaquilt.reading.selection import Selector, narrowed
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Doubles, Heading, Span, text_of

# What stands for no value in one coordinate: nines, the ends of a type's range, NetCDF's filler.
_FILLER = re.compile(
    r"-99|9{3,}|-9{3,}(\.9\d*)?|-?3276[78]|65535|-?214748364[78]|-?(1|3\.40\d*|9\.969\d*)e\+[239]\d"
)
# What does so in all at once, and the axis under which such rows are counted.
_ORIGINS, _EVERY = (0, -1), -1
_MOST_PLACEHOLDERS = 6
_FEWEST_ROWS = 8
_LANES = 2048


def _reduced(operation: np.ufunc, xy: Doubles) -> Doubles:
    """Of each column. NumPy goes through short rows slowly, so many are laid side by side."""
    even = len(xy) - len(xy) % _LANES
    if even:
        lanes = operation.reduce(xy[:even].reshape(-1, _LANES, xy.shape[1]))
        xy = np.concatenate([lanes, xy[even:]])
    return operation.reduce(xy)


class _Box:
    def __init__(self, size: int):
        self.low, self.high, self.rows = np.full(size, np.inf), np.full(size, -np.inf), 0

    @staticmethod
    def of(xy: Doubles) -> "_Box":
        box = _Box(xy.shape[1])
        if len(xy):
            box.low, box.high, box.rows = (
                _reduced(np.minimum, xy),
                _reduced(np.maximum, xy),
                len(xy),
            )
        return box

    def absorb(self, other: "_Box") -> None:
        self.low, self.high = np.minimum(self.low, other.low), np.maximum(self.high, other.high)
        self.rows += other.rows


class Extent(Watch):
    """Keeps the box of all the points, and that of those which are no placeholders."""

    def __init__(
        self, heading: Heading, choice: Choice, selectors: list[Selector], options: Options
    ):
        self._heading, self._choice, self._selectors = heading, choice, selectors
        self._flat = not parse_project(options.project)
        offers_space = options.dimensions == "auto" and choice.unit not in ANGLES
        self._offer = " Set dimensions=3 to use it." if offers_space else ""
        self.numbers = () if choice.z is None else (choice.z,)
        size = len(choice.axes)
        self._all, self._sound, self._third = _Box(size), _Box(size), Span()
        self._measured = 0, _Box(size)
        self._placeholders = Counter[tuple[int, float]]()
        self._sum, self._last = np.zeros(size), np.zeros(size)

    def sides(self, xy: Doubles) -> Doubles:
        """The least and greatest coordinates, which are kept in case these points are seen next."""
        self._measured = id(xy), (box := _Box.of(xy))
        return np.array([box.low, box.high])

    def see(self, xy: Doubles, batch: Batch) -> None:
        for i in self.numbers:
            self._third.add(batch.numbers[i])
        # Totals are added by people, to text and sheets.
        if not self._heading.typed:
            self._sum, self._last = self._sum + _reduced(np.add, xy), xy[-1].copy()
        self._all.absorb(box := self._measured[1] if self._measured[0] == id(xy) else _Box.of(xy))
        for _ in range(_MOST_PLACEHOLDERS):
            if (rest := self._without_placeholder(xy, box)) is None:
                break
            xy, box = rest, _Box.of(rest)
        self._sound.absorb(box)

    def _without_placeholder(self, xy: Doubles, box: _Box) -> Doubles | None:
        """One that lies beyond the other points is on a side of their box, so most cost nothing."""
        sides = [(i, v) for ends in (box.low, box.high) for i, v in enumerate(ends.tolist())]
        found = [(i, v) for i, v in sides if _FILLER.fullmatch(f"{v:.10g}")]
        # On the globe, 0,0 is a placeholder also among the other points.
        origins = {v for _, v in sides} | ({0} if self._choice.unit == "degrees" else set())
        for axis, value in (*found, *((_EVERY, v) for v in _ORIGINS if v in origins)):
            rows = np.flatnonzero(xy[:, max(axis, 0)] == value)
            if len(rows := rows[(xy[rows] == value).all(axis=1)] if axis == _EVERY else rows):
                self._placeholders[axis, value] += len(rows)
                return np.delete(xy, rows, axis=0)
        return None

    def absorb(self, later: Self) -> None:
        self._all.absorb(later._all)
        self._sound.absorb(later._sound)
        self._third.absorb(later._third)
        self._placeholders += later._placeholders
        self._sum += later._sum
        self._last = later._last if later._all.rows else self._last

    def tell(self, source: PointSource) -> None:
        if self._third.low < self._third.high:
            source.notes.append(
                f"Ignored {self._heading.label(self.numbers[0])}, which varies {self._third}: "
                f"the points are projected onto the plane.{self._offer}"
            )
        told = self._constant(), self._placed(), self._total(), self._stretched()
        source.warnings += filter(None, told)

    def _constant(self) -> str:
        labels, box = self._choice.labels, self._all
        varies = (box.low < box.high).tolist()
        if box.rows < 3 or sum(varies) >= 2:
            return ""
        same = f"All {box.rows:,} rows have the same "
        same += " and ".join(label for label, v in zip(labels, varies, strict=True) if not v)
        if not any(varies):
            return f"{same}, so they are one point. Set columns to those that hold their positions."
        remedy = "Check that these columns hold their positions."
        if self._third.low < self._third.high:
            pair = next(iter(self._choice.axes[varies.index(True)])), *self.numbers
            columns = ",".join(map(self._heading.spelling, pair))
            remedy = f"Set {setting('columns', columns)} for their plane."
        return f"{same}, so they lie on a line, which has no holes. {remedy}"

    def _placed(self) -> str:
        choice, found, conditions = self._choice, [], []
        size = (self._sound.high - self._sound.low).max()
        if self._sound.rows < _FEWEST_ROWS or not size or len(choice.positions) > len(choice.axes):
            return ""
        for (axis, value), count in sorted(self._placeholders.items()):
            gaps = np.maximum(self._sound.low - value, value - self._sound.high) / size
            side = int(gaps.argmax()) if axis == _EVERY else axis
            # A lattice has many points at 999, but they are next to the others.
            least = 1 if count == 1 or value > 0 else 0 if axis == _EVERY else 0.05
            if gaps[side] > least:
                sign = ">" if value < self._sound.low[side] else "<"
            elif (axis, value, choice.unit) == (_EVERY, 0, "degrees") and count > 1:
                sign = "!="
            else:
                continue
            text = text_of(value)
            everywhere = f"at {','.join([text] * len(gaps))}"
            place = everywhere if axis == _EVERY else f"with {choice.labels[axis]} = {text}"
            found.append(f"{counted(count, 'row')} {place}")
            conditions.append(f"{self._heading.spelling(choice.positions[side])}{sign}{text}")
        if not found:
            return ""
        return (
            f"Kept {' and '.join(found)}, apart from the other {self._sound.rows:,}, though such "
            f"values often stand for no position. Set {narrowed(self._selectors, *conditions)} to "
            "leave them out."
        )

    def _total(self) -> str:
        box, last = self._all, self._last
        is_sum = np.allclose(self._sum - last, last, rtol=1e-4, atol=0) and last.all()
        is_corner = ((last == box.low) | (last == box.high)).all()
        if box.rows < _FEWEST_ROWS or not (is_sum and is_corner):
            return ""
        return "The last row is the sum of the others, and was kept. If it is a total, delete it."

    def _stretched(self) -> str:
        """A map's own projection may be one for looking at, as Web Mercator is."""
        crs, box = self._choice.crs, self._all
        if not (crs and self._flat) or self._choice.unit in ANGLES:
            return ""
        xs, ys = np.linspace(box.low, box.high, 3).T[:2]
        error = stretch(np.array([(x, y) for x in xs for y in ys]), crs)
        if abs(error) <= TOLERATED_DISTORTION:
            return ""
        return (
            f"In the file's {title_of(crs)}, lengths here are up to {abs(error):,.0%} too "
            f"{'long' if error > 0 else 'short'}. Set project=auto for lengths on the ground."
        )


class Degrees(Watch):
    """Longitude and latitude that are not projected."""

    def __init__(self, on_sky: bool) -> None:
        # The longitudes as given, and with the globe cut at 180 and at 0.
        self._spans, self._on_sky = (Span(), Span(), Span()), on_sky

    def see(self, xy: Doubles, batch: Batch) -> None:
        x = xy[:, 0]
        for span, values in zip(self._spans, (x, (x + 180) % 360, x % 360), strict=True):
            span.add(values)

    def absorb(self, later: Self) -> None:
        for span, other in zip(self._spans, later._spans, strict=True):
            span.absorb(other)

    def tell(self, source: PointSource) -> None:
        source.warnings.append(
            "Degrees are treated as planar coordinates, which stretches holes from east to west "
            "and can change which comes first. Set project=auto for "
            f"{'angles on the sky' if self._on_sky else 'lengths on the ground'}."
        )
        given, *others = (span.high - span.low for span in self._spans)
        if min(others) + 1 < given <= 360:
            line = "date line" if self._spans[0].low < 0 else "prime meridian"
            source.warnings.append(
                f"The points lie on both sides of {'0/360' if self._on_sky else f'the {line}'}, "
                "where the cloud is cut in two. Set project=auto to join it."
            )
