"""The columns of summary.csv and features.csv, which follow from the clouds and their questions."""

from collections.abc import Collection

from alphaquilt.analysis.cohort.features import COLUMNS, H2_COLUMNS
from alphaquilt.analysis.cohort.members import CloudForm
from alphaquilt.analysis.significance.criteria import HoleCriteria
from alphaquilt.artifacts.pores import PROBE_COLUMNS, SPHERE_COLUMNS

SUMMARY = (
    *("sample", "status", "rows_read", "rows_dropped", "duplicates_merged", "distinct_points"),
    *("zones", "h0_bars", "h1_bars", "longest_h1_bar", "longest_h1_birth", "longest_h1_death"),
    *("filtration", "collapsed", "x_column", "y_column", "folder", "notes"),
    *("rows_left_out", "length_unit", "holes_standing_out", "warnings"),
    *("rows_merged", "rows_thinned", "strays_removed", "p_values_from", "null", "taken"),
)
OF_BARS_AND_HOLES = (*COLUMNS, "max_ratio", "holes_standing_out", "holes_area")
# Only a cohort that asks such a question has these.
WITH_TYPES = (
    *("others", "places_excluded"),
    *("others_in_hole", "others_in_holes_share", "exclusion", "exclusion_p"),
)
IN_A_CENSUS = ("holes_counted", "rings", "ring_diameter_median")
# The columns of voids, by those of holes that they are like.
OF_VOIDS = {
    "max_ratio": "h2_max_ratio",
    "holes_standing_out": "voids_standing_out",
    "holes_area": "voids_volume",
    "holes_counted": "voids_counted",
}
# A cohort of plain planar clouds does not have these.
_SPACE_SUMMARY = (
    *("dimensions", "z_column", "hidden_points", "h2_bars"),
    *("voids_standing_out", "voids_counted"),
)
_SPACE_FEATURES = (*H2_COLUMNS, "widest_radius", *OF_VOIDS.values())


def summary_columns(
    forms: Collection[CloudForm], questions: Collection[HoleCriteria]
) -> tuple[str, ...]:
    columns: tuple[str, ...] = SUMMARY
    if any(criteria.is_census for criteria in questions):
        columns += IN_A_CENSUS
    return columns if all(form.is_plain for form in forms) else columns + _SPACE_SUMMARY


def feature_columns(
    forms: Collection[CloudForm], questions: Collection[HoleCriteria]
) -> tuple[str, ...]:
    """From `points` on."""
    columns: tuple[str, ...] = ("points",)
    if any(form.has_spheres for form in forms):
        columns += SPHERE_COLUMNS
    if any(form.has_probe and form.is_boxed for form in forms):
        columns += PROBE_COLUMNS
    elif any(form.has_probe for form in forms):
        columns += ("enclosed_volume",)
    columns += OF_BARS_AND_HOLES
    if any(criteria.has_types for criteria in questions):
        columns += WITH_TYPES
    if any(criteria.is_census for criteria in questions):
        columns += IN_A_CENSUS
    if not all(form.is_plain for form in forms):
        columns += _SPACE_FEATURES
    return (*columns, "density") if any(form.is_boxed for form in forms) else columns


def never_filled(form: CloudForm, criteria: HoleCriteria, point_kind: str) -> set[str]:
    """The columns of features.csv that are empty for every such cloud."""
    empty = {"holes_area"} if form.axes == 3 else set(OF_VOIDS.values())
    if not criteria.is_census:
        empty.add("voids_counted")
    if criteria.is_census or (point_kind == "atoms" and not criteria.has_types):
        empty |= {"holes_standing_out", "holes_area", "voids_standing_out", "voids_volume"}
    if form.is_weighted:
        empty |= {"max_ratio", "h2_max_ratio"}
    if form.is_weighted or form.axes == 3:
        empty |= {"rings", "ring_diameter_median"}
    return empty
