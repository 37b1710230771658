"""Every feature of every stratum, tested on all the points and again at matched counts."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.cohort import ranks
from alphaquilt.analysis.cohort.design import Roster
from alphaquilt.artifacts.comparison import CURVES, Comparison, Names, Tested
from alphaquilt.numerics.arrays import Floats, Ints

# A cloud's cells of features.csv and its Betti curves, by name. One that failed has none.
Row = Mapping[str, Any]
# The counts themselves, which matching makes equal.
COUNTS = "points", "others"
# These repeat another feature, or are no measure of the cloud.
_NOT_DISTINCT = ("h0_count", "h0_midpoint_", "h0_lifespan_", "exclusion_p")
_OF_ANY_CLOUD, _OF_VOIDS = ("h0_", *COUNTS), ("h2_", "voids_")
_BARS = "h0_count", "h1_count", "h2_count"


class Draw(NamedTuple):
    cloud: int
    points: int
    others: int  # 0 unless there are types, and the cloud has so many


def compared(
    roster: Roster,
    columns: Sequence[str],
    rows: Sequence[Row],
    measure: Callable[[list[Draw]], Sequence[Row]],
    radii: Floats,
) -> Comparison:
    """`measure` gives the rows of the clouds once so many of their points have been drawn."""
    features = [column for column in columns if not column.startswith(_NOT_DISTINCT)]
    curves = CURVES[: 3 if any(CURVES[2] in row for row in rows) else 2]
    if len(curves) == 2:
        features = [name for name in features if not name.startswith(_OF_VOIDS)]
    if "widest_radius" in features:
        # Glued clouds share their columns, and each kind leaves some empty.
        features = [name for name in features if not np.isnan(_numbers(rows, [name])).all()]
    points, others = _numbers(rows, COUNTS).T
    drawn, drawn_others = roster.matched(points), roster.matched(others)
    draws = [
        Draw(cloud, int(drawn[at]), int(drawn_others[at] * (others[cloud] >= drawn_others[at])))
        for cloud, at in enumerate(roster.stratum)
        if roster.is_named[cloud] and points[cloud] >= drawn[at] > 0
    ]
    matched: list[Row] = [{}] * len(rows)
    for draw, row in zip(draws, measure(draws), strict=True):
        matched[draw.cloud] = {key: value for key, value in row.items() if key != "others"}

    units = _Units(roster)
    design = roster.design
    names = Names(
        design.compare,
        list(design.within),
        design.subject or "",
        roster.values,
        roster.strata,
        features,
        roster.warnings() + units.warnings(),
    )
    return Comparison(
        np.frombuffer(json.dumps(names._asdict()).encode(), np.uint8),
        *(units.stratum, units.value, units.subject, units.is_paired, drawn, radii),
        *(units.tested(features, curves, each, len(radii)) for each in (rows, matched)),
    )


def _numbers(rows: Sequence[Row], names: Sequence[str]) -> Floats:
    cells = [[np.nan if (v := row.get(name, "")) == "" else v for name in names] for row in rows]
    return np.array(cells, float).reshape(len(rows), len(names))


def _measures(
    rows: Sequence[Row], features: Sequence[str], names: Sequence[str], length: int
) -> list[Floats]:
    """The features and the named curves. A cloud with too few bars to tell has NaN, and not 0."""
    values, (h0, h1, h2) = _numbers(rows, features), _numbers(rows, _BARS).T
    for column, name in enumerate(features):
        bars = (
            h0 - 1 if name.startswith(_OF_ANY_CLOUD) else h2 if name.startswith(_OF_VOIDS) else h1
        )
        least = 0 if name in COUNTS else 2 if name.endswith(("_std", "_entropy")) else 1
        values[bars < least, column] = np.nan
    curves = [np.array([row.get(name, np.full(length, np.nan)) for row in rows]) for name in names]
    masked = (
        np.where(n[:, None] > 0, c, np.nan) for n, c in zip((h0 - 1, h1, h2), curves, strict=False)
    )
    return [values, *masked]


class _Units:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        codes = np.column_stack([roster.stratum, roster.subject, roster.value])[roster.is_named]
        units, self._of_cloud = np.unique(codes, axis=0, return_inverse=True)
        self.stratum, self.subject, self.value = units.T
        self._tables = [self._table(stratum) for stratum in range(len(roster.strata))]
        self.is_paired = np.array([ranks.is_paired(table >= 0) for table in self._tables])

    def _table(self, stratum: int) -> Ints:
        """Its units, as subjects by values, and -1 where there is none."""
        units = np.flatnonzero(self.stratum == stratum)
        subjects, row = np.unique_inverse(self.subject[units])
        table = np.full((len(subjects), len(self._roster.values)), -1)
        table[row, self.value[units]] = units
        return table

    def warnings(self) -> list[str]:
        left = 0
        for table, paired in zip(self._tables, self.is_paired, strict=True):
            used = ranks.taking_part(table >= 0, table >= 0, paired)
            left += int(np.count_nonzero(~used.any(axis=1)))
        design = self._roster.design
        text = (
            f"Some values of {design.subject} have several of {design.compare}, and some have not. "
            f"A test takes the commoner kind, which leaves a subject out {left:,} times."
        )
        return [text] * bool(left)

    def tested(
        self, features: Sequence[str], names: Sequence[str], rows: Sequence[Row], length: int
    ) -> Tested:
        named = [row for row, is_named in zip(rows, self._roster.is_named, strict=True) if is_named]
        (values, clouds), *curves = map(self._means, _measures(named, features, names, length))
        columns = [*zip(values.T, clouds.T, strict=True), *((c, n[:, 0]) for c, n in curves)]
        left_out = np.zeros((len(self._tables), len(columns)), np.int64)
        effect, p_value = np.empty((2, *left_out.shape))
        for stratum, (table, paired) in enumerate(zip(self._tables, self.is_paired, strict=True)):
            total = np.count_nonzero(self._roster.stratum == stratum)
            for column, (means, counts) in enumerate(columns):
                used = ranks.taking_part((table >= 0) & (counts[table] > 0), table >= 0, paired)
                test = ranks.of_numbers if means.ndim == 1 else ranks.of_curves
                effect[stratum, column], p_value[stratum, column] = test(means[table], used, paired)
                left_out[stratum, column] = total - counts[table[used]].sum()
                means[table[(table >= 0) & ~used]] = np.nan
        rates = ranks.false_discovery_rates(p_value)
        h0, h1, *h2 = (means for means, _ in curves)
        return Tested(values, h0, h1, left_out, effect, p_value, rates, *h2)

    def _means(self, values: Floats) -> tuple[Floats, Floats]:
        """Of each unit's clouds that have a value, and how many those are."""
        sums, counts = np.zeros((2, len(self.stratum), values.shape[1]))
        np.add.at(sums, self._of_cloud, np.nan_to_num(values, posinf=np.inf))
        np.add.at(counts, self._of_cloud, ~np.isnan(values))
        return np.divide(sums, counts, out=np.full_like(sums, np.nan), where=counts > 0), counts
