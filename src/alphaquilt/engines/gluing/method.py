"""The gluing method: its records, and its stages in order."""

from alphaquilt.engines.common.layout import LEVELS
from alphaquilt.engines.common.steps import Cost, Kind, Method, Step
from alphaquilt.engines.gluing import records

PARTITION = Kind("partition", "partition.h5", records.GluingPartition)
POINTS = Kind("points", "zones/{zone}/points.h5", records.Blocks, is_bulky=True)
MESH = Kind("mesh", "zones/{zone}/mesh.h5", records.Mesh, is_bulky=True)
# By level of the tree: what each zone leaves, and then each join.
REDUCTIONS = tuple(
    Kind(name, f"zones/{{zone}}/{name}.h5", records.Reduction, level=level)
    for level, name in enumerate(["reduction", *(f"join{i + 1}" for i in range(LEVELS))])
)
BARCODE = Kind("barcode", "barcode.h5", records.GluedBarcode)

GLUING = Method(
    "gluing",
    "alphaquilt.engines.gluing.partition:GluingCutter",
    {
        "partition": Step(
            "alphaquilt.engines.common.partition:partition",
            reads=(),
            writes=(PARTITION, POINTS),
            cost=Cost("cloud", 900, 30, most_mb=2800),
        ),
        "mesh": Step(
            "alphaquilt.engines.gluing.pipeline:mesh",
            reads=(PARTITION, POINTS),
            writes=(MESH,),
            cost=Cost("zone", 1500, 300),
            reach=LEVELS,
        ),
        "reduction": Step(
            "alphaquilt.engines.gluing.pipeline:reduction",
            reads=(PARTITION, MESH),
            writes=(REDUCTIONS[0],),
            cost=Cost("zone", 3000, 300),
        ),
        **{
            str(kind): Step(
                f"alphaquilt.engines.gluing.pipeline:{kind}",
                reads=(PARTITION, REDUCTIONS[kind.level - 1]),
                writes=(kind,),
                cost=Cost("cut", 2500, 60),
                reach=kind.level,
            )
            for kind in REDUCTIONS[1:]
        },
        "barcode": Step(
            "alphaquilt.engines.gluing.pipeline:barcode",
            reads=(PARTITION, *REDUCTIONS),
            writes=(BARCODE,),
            cost=Cost("cloud", 800, 60, most_mb=3000),
        ),
    },
)
