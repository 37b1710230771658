"""The figure that `plot()` gives."""

from typing import TYPE_CHECKING

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.significance.criteria import answered_by
from alphaquilt.artifacts.derived import Located, Voids
from alphaquilt.engines.common.run import Store
from alphaquilt.report.drawing.scene import Sheet
from alphaquilt.report.plots.backdrop import backdrop_of
from alphaquilt.report.plots.diagrams import diagram
from alphaquilt.report.plots.hole_plots import Look
from alphaquilt.report.plots.maps import Scenery, maps
from alphaquilt.report.plots.survey import bars_of, spread_of, survey_store
from alphaquilt.report.text.answer import noun_of, unit_of

if TYPE_CHECKING:
    from alphaquilt.analysis.significance.others import Pool


def holes_sheet(
    store: Store, holes: Located, unit: str | None = None, pool: "Pool | None" = None
) -> Sheet:
    """The holes on the map, beside the diagram. In space, two more projections follow.

    The store has the partition, the points and the barcode.
    """
    partition, survey = store.load("partition"), survey_store(store)
    space, dimension = space_of(partition), 2 if isinstance(holes, Voids) else 1
    shown = unit_of(holes, partition.length_unit, unit)
    look = Look(noun_of(space.dimensions, dimension), not answered_by(holes).is_census)
    with barcode_in(store, space) as barcode:
        bars = bars_of(barcode, [survey])
        spread = spread_of(barcode, bars, holes.filtration, dimension, partition.point_kind)
    scenery = Scenery(store, partition, space, survey.points, backdrop_of(partition.removed, pool))
    first, *others = maps(scenery, holes, shown, look)
    return Sheet([first, diagram(space, spread, holes, shown, look), *others])
