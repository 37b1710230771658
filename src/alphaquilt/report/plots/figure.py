"""The figure that `plot()` gives."""

from typing import TYPE_CHECKING

from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.significance.criteria import answered_by
from alphaquilt.artifacts.derived import Located, Voids
from alphaquilt.engines.common.run import Store
from alphaquilt.report.drawing.scene import Sheet
from alphaquilt.report.plots.backdrop import Backdrop, backdrop_of
from alphaquilt.report.plots.bar_data import survey, survey_clusters
from alphaquilt.report.plots.cloud_data import Points, sample_points
from alphaquilt.report.plots.hole_plots import Look, diagram, hole_map
from alphaquilt.report.text.answer import noun_of, unit_of
from alphaquilt.report.text.units import Unit

if TYPE_CHECKING:
    from alphaquilt.analysis.significance.others import Pool


def holes_sheet(
    store: Store, holes: Located, unit: str | None = None, pool: "Pool | None" = None
) -> Sheet:
    """The holes on the map, beside the diagram. The store has the partition, points and barcode."""
    partition = store.load("partition")
    shown = unit_of(holes, partition.length_unit, unit)
    backdrop = backdrop_of(partition.removed, pool)
    if space_of(partition).is_glued:
        return _glued_sheet(store, holes, shown, backdrop)
    with store.view("barcode") as barcode:
        h0, h1 = survey_clusters(barcode.H0.bars), survey(barcode.H1.bars)
    points = Points(sample_points(store), [])
    return Sheet(
        [hole_map(partition, points, holes, shown, backdrop), diagram(h0, h1, holes, shown)]
    )


def _glued_sheet(store: Store, holes: Located, unit: Unit, backdrop: Backdrop) -> Sheet:
    """In space, two more projections follow."""
    from alphaquilt.report.plots import diagrams, maps

    cloud, dimension = maps.cloud_in(store, backdrop), 1 + isinstance(holes, Voids)
    look = Look(noun_of(cloud.space.dimensions, dimension), not answered_by(holes).is_census)
    with store.view("barcode") as barcode:
        spread = diagrams.spread_of(barcode, holes.filtration, dimension)
    first, *others = maps.maps(cloud, holes, unit, look)
    return Sheet([first, diagrams.diagram(spread, holes, unit, look), *others])
