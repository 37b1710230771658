"""The paper's method, the spectral sequence: its records, and its stages in order."""

from alphaquilt.engines.common.records import Partition, SequenceBarcode, ZonePoints
from alphaquilt.engines.common.steps import Cost, Kind, Method, Step
from alphaquilt.engines.spectral import records

PARTITION = Kind("partition", "partition.h5", Partition)
POINTS = Kind("points", "zones/{zone}/points.h5", ZonePoints, is_bulky=True)
TRIANGULATION = Kind(
    "triangulation", "zones/{zone}/triangulation.h5", records.Triangulation, is_bulky=True
)
SEAM = Kind("seam", "seam.h5", records.Seam)
COMPLEX = Kind("complex", "zones/{zone}/complex.h5", records.ZoneCover, is_bulky=True)
FIRST_PAGE = Kind("first_page", "zones/{zone}/first_page.h5", records.FirstPage)
ROW0 = Kind("row0", "second_page/row0.h5", records.Row0)
ROW1 = Kind("row1", "second_page/row1.h5", records.Row1)
LIFTS = Kind("lifts", "zones/{zone}/lifts.h5", records.Lifts)
EXTENSION = Kind("extension", "extension.h5", records.Extension)
BARCODE = Kind("barcode", "barcode.h5", SequenceBarcode)

_JOINING = Cost("border", 2500, 500)

SEQUENCE = Method(
    "sequence",
    "alphaquilt.engines.common.partition:Cutter",
    {
        "partition": Step(
            "alphaquilt.engines.common.partition:partition",
            reads=(),
            writes=(PARTITION, POINTS),
            cost=Cost("cloud", 200, 30, most_mb=2200),
        ),
        "triangulation": Step(
            "alphaquilt.engines.spectral.pipeline:triangulation",
            reads=(PARTITION, POINTS),
            writes=(TRIANGULATION,),
            cost=Cost("zone", 300, 30),
        ),
        "seam": Step(
            "alphaquilt.engines.spectral.pipeline:seam",
            reads=(PARTITION, TRIANGULATION),
            writes=(SEAM,),
            cost=_JOINING,
        ),
        "complex": Step(
            "alphaquilt.engines.spectral.pipeline:complex",
            reads=(PARTITION, POINTS, TRIANGULATION, SEAM),
            writes=(COMPLEX,),
            cost=Cost("zone", 400, 30),
        ),
        "first_page": Step(
            "alphaquilt.engines.spectral.pipeline:first_page",
            reads=(PARTITION, COMPLEX),
            writes=(FIRST_PAGE,),
            cost=Cost("zone", 550, 60),
        ),
        "second_page": Step(
            "alphaquilt.engines.spectral.pipeline:second_page",
            reads=(PARTITION, FIRST_PAGE),
            writes=(ROW0, ROW1),
            cost=_JOINING,
        ),
        "lifts": Step(
            "alphaquilt.engines.spectral.pipeline:lifts",
            reads=(PARTITION, FIRST_PAGE, ROW0),
            writes=(LIFTS,),
            cost=None,
        ),
        "extension": Step(
            "alphaquilt.engines.spectral.pipeline:extension",
            reads=(PARTITION, FIRST_PAGE, ROW0, ROW1, LIFTS),
            writes=(EXTENSION,),
            cost=_JOINING,
        ),
        "barcode": Step(
            "alphaquilt.engines.spectral.pipeline:barcode",
            reads=(PARTITION, FIRST_PAGE, ROW0, EXTENSION),
            writes=(BARCODE,),
            cost=Cost("cloud", 200, 15, most_mb=2200),
        ),
    },
)
