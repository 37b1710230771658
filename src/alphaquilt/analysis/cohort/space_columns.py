"""What a cohort's tables tell only of glued clouds."""

from typing import Any

from alphaquilt.analysis.barcode.overview import Overview
from alphaquilt.analysis.cohort import features
from alphaquilt.analysis.cohort.features import Diagram

SUMMARY = (
    "dimensions",
    "z_column",
    "hidden_points",
    "h2_bars",
    "voids_standing_out",
    "voids_counted",
)
# The columns of voids, by those of holes that they are like.
OF_VOIDS = {
    "max_ratio": "h2_max_ratio",
    "holes_standing_out": "voids_standing_out",
    "holes_area": "voids_volume",
    "holes_counted": "voids_counted",
}
FEATURES = (*features.H2_COLUMNS, "widest_radius", *OF_VOIDS.values())


def widest_radius(row: dict[str, Any], diagrams: list[Diagram]) -> float:
    """In a box, the widest hole ends no bar: it starts the last."""
    deaths = (row[f"h{k}_death_max"] for k in range(len(diagrams[:3])))
    return float(max(0, *deaths, *diagrams[-1].endless()))


def summary(run: Overview) -> dict[str, Any]:
    """Its cells of summary.csv, where they are not those of a plain cloud."""
    partition: Any = run.partition
    own = partition.dimensions, partition.z_column, run.hidden, *run.bar_counts[2:3]
    return dict(zip(SUMMARY, own, strict=False)) | {"collapsed": ""}
