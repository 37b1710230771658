"""Every feature of every stratum, tested on all the points and again at matched counts."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.cohort import ranks
from alphaquilt.analysis.cohort.design import Roster
from alphaquilt.artifacts.comparison import CURVES, Comparison, Names, Tested
from alphaquilt.numerics.arrays import Flags, Floats, Ints

# A cloud's cells of features.csv and its Betti curves, by name. One that failed has none.
Row = Mapping[str, Any]
# The counts themselves, which matching makes equal.
COUNTS = "points", "others", "density"
# These repeat another feature, or are no measure of the cloud.
_NOT_DISTINCT = ("h0_count", "h0_midpoint_", "h0_lifespan_", "exclusion_p")
_OF_ANY_CLOUD, _OF_VOIDS = ("h0_", *COUNTS), ("h2_", "voids_")
_LENGTHS = "birth", "death", "midpoint", "lifespan"
# Clouds are cut if their areas differ even so doubtfully, and by more than the second share.
_AREAS_MAY_DIFFER, _SLIGHT = 0.2, 0.02
_OF_PORES = "lcd", "pld", "channel_dimensions", "accessible_", "enclosed_"
_BARS = "points", "density", "h0_count", "h1_count", "h2_count"


class Matched(NamedTuple):
    rows: Sequence[Row]  # of each cloud
    points: Ints  # drawn from each cloud of each stratum
    areas: Floats  # to which those were first cut, or 0


def compared(
    roster: Roster,
    columns: Sequence[str],
    rows: Sequence[Row],
    areas: Floats,
    match: Callable[[Flags], Matched],
    radii: Floats,
) -> Comparison:
    """`match` measures the clouds again, given the strata in which their `areas` differ."""
    features = [column for column in columns if not column.startswith(_NOT_DISTINCT)]
    curves = CURVES[: 3 if any(CURVES[2] in row for row in rows) else 2]
    if len(curves) == 2:
        features = [name for name in features if not name.startswith(_OF_VOIDS)]
    if "widest_radius" in features:
        # Glued clouds share their columns, and each kind leaves some empty.
        features = [name for name in features if not np.isnan(_numbers(rows, [name])).all()]
    units = _Units(roster)
    mean_areas, areas_p, is_cut = units.of_areas(areas)
    found = match(is_cut)
    matched = list(map(_at_matched_count, rows, found.rows))
    design = roster.design
    names = Names(
        design.compare,
        list(design.within),
        design.subject or "",
        roster.values,
        roster.strata,
        features,
        roster.warnings() + units.warnings(),
        f"Clouds of one {design.subject} count as one subject (undo: subject=none)."
        if design.is_subject_taken
        else "",
    )
    return Comparison(
        np.frombuffer(json.dumps(names._asdict()).encode(), np.uint8),
        *(units.stratum, units.value, units.subject, units.is_paired, found.points, radii),
        units.tested(features, curves, rows, radii),
        units.tested(features, curves, matched, radii),
        *(mean_areas, areas_p, found.areas),
    )


def _at_matched_count(whole: Row, drawn: Row) -> Row:
    """A crystal's pores are no matter of count. What the whole cloud lacks, its draw lacks too."""
    lacking = {name for name in whole.keys() - set(CURVES) if str(whole[name]) in ("", "nan")}
    pores = {name: cell for name, cell in whole.items() if name.startswith(_OF_PORES)}
    return {name: drawn[name] for name in drawn.keys() - lacking - {"others"}} | pores


def _numbers(rows: Sequence[Row], names: Sequence[str]) -> Floats:
    cells = [[np.nan if (v := row.get(name, "")) == "" else v for name in names] for row in rows]
    return np.array(cells, float).reshape(len(rows), len(names))


def _measures(
    rows: Sequence[Row], features: Sequence[str], names: Sequence[str], length: int
) -> list[Floats]:
    """The features and the named curves. A cloud with too few bars to tell has NaN, and not 0."""
    values, (points, density, *counts) = _numbers(rows, features), _numbers(rows, _BARS).T
    # In a whole box, bars are counted by volume.
    h0, h1, h2 = np.rint(counts * np.where(density > 0, points / density, 1))
    for column, name in enumerate(features):
        bars = (
            h0 - 1 if name.startswith(_OF_ANY_CLOUD) else h2 if name.startswith(_OF_VOIDS) else h1
        )
        if not (name in COUNTS or name.startswith(_OF_PORES)):
            values[bars < (2 if name.endswith(("_std", "_entropy")) else 1), column] = np.nan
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
        return [text] if left else []

    def of_areas(self, areas: Floats) -> tuple[Floats, Floats, Flags]:
        """Each unit's, each stratum's p-value, and whether its areas may sway its features."""
        means = ranks.tied(self._means(areas[self._roster.is_named, None])[0][:, 0])
        p_values, is_cut = np.full(len(self._tables), np.nan), np.zeros(len(self._tables), np.bool_)
        for stratum, (table, paired) in enumerate(zip(self._tables, self.is_paired, strict=True)):
            used = ranks.taking_part((table >= 0) & (means[table] > 0), table >= 0, paired)
            p_values[stratum] = ranks.of_numbers(means[table], used, paired).p_value
            if p_values[stratum] <= _AREAS_MAY_DIFFER:
                each = (means[units[some]] for units, some in zip(table.T, used.T, strict=True))
                is_cut[stratum] = np.ptp([np.log(own).mean() for own in each if len(own)]) > _SLIGHT
        return means, p_values, is_cut

    def tested(
        self, features: Sequence[str], names: Sequence[str], rows: Sequence[Row], radii: Floats
    ) -> Tested:
        named = [row for row, is_named in zip(rows, self._roster.is_named, strict=True) if is_named]
        (values, clouds), *curves = map(self._means, _measures(named, features, names, len(radii)))
        for name, column in zip(features, values.T, strict=True):
            column[:] = ranks.tied(
                column, radii[-1] if name.endswith(_LENGTHS, 0, name.rfind("_")) else 0
            )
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
