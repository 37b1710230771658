"""What is told of a glued cloud. It all comes from the bars, as signed radii."""

from typing import Any

from alphaquilt.analysis import features
from alphaquilt.analysis.blocks import BLOCK_ROWS
from alphaquilt.analysis.features import Diagram
from alphaquilt.analysis.overview import Overview, dimensions_of
from alphaquilt.artifacts.features import Vectors

# Only a cohort with a glued cloud has these columns.
SUMMARY = ("dimensions", "z_column", "hidden_points", "h2_bars")
FEATURES = (*features.H2_COLUMNS, "widest_radius")


def diagrams_of(barcode: Any, filtration: str) -> list[Diagram]:
    """The barcode may be a view, of which only large arrays stay unread."""
    bars = (p.bars if len(p.bars) > BLOCK_ROWS else p.bars[:] for p in dimensions_of(barcode))
    return [Diagram(each, filtration, is_glued=True) for each in bars]


def measures(diagrams: list[Diagram], radius: float) -> tuple[dict[str, Any], Vectors]:
    """Its cells of features.csv, and its vectors."""
    row: dict[str, Any] = {}
    vectors: Vectors = {}
    for dimension, diagram in enumerate(diagrams[:3]):
        numbers, arrays = features.features(diagram, dimension, radius)
        row, vectors = row | numbers, vectors | arrays
    # In a box, the widest hole ends no bar: it starts the last.
    deaths = (row[f"h{k}_death_max"] for k in range(len(diagrams[:3])))
    return row | {"widest_radius": float(max(0, *deaths, *diagrams[-1].endless()))}, vectors


def summary(run: Overview) -> dict[str, Any]:
    """Its cells of summary.csv, where they are not those of a plain cloud."""
    partition: Any = run.partition
    own = partition.dimensions, partition.z_column, run.hidden, *run.bar_counts[2:3]
    return dict(zip(SUMMARY, own, strict=False)) | {
        "collapsed": "",
        "notes": " ".join([*partition.notes.splitlines(), *run.warnings]),
        "warnings": "\n".join(run.warnings),
    }
