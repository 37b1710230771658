"""The figure that `plot()` gives."""

from typing import TYPE_CHECKING

from alphaquilt.artifacts.derived import Holes
from alphaquilt.report.answer import unit_of
from alphaquilt.report.backdrop import backdrop_of
from alphaquilt.report.bar_data import survey, survey_clusters
from alphaquilt.report.cloud_data import Points, sample_points
from alphaquilt.report.drawing.scene import Sheet
from alphaquilt.report.hole_plots import diagram, hole_map
from alphaquilt.stages.run import Store

if TYPE_CHECKING:
    from alphaquilt.analysis.others import Pool


def holes_sheet(
    store: Store, holes: Holes, unit: str | None = None, pool: "Pool | None" = None
) -> Sheet:
    """The holes on the map, beside the diagram. The store has the partition, points and barcode."""
    partition = store.load("partition")
    shown = unit_of(holes, partition.length_unit, unit)
    with store.view("barcode") as barcode:
        h0, h1 = survey_clusters(barcode.H0.bars), survey(barcode.H1.bars)
    points, backdrop = Points(sample_points(store), []), backdrop_of(partition.removed, pool)
    return Sheet(
        [hole_map(partition, points, holes, shown, backdrop), diagram(h0, h1, holes, shown)]
    )
