"""The record that each kind of file holds."""

from alphaquilt.artifacts.derived import Cycles, Holes
from alphaquilt.stages.grouping import Groups
from alphaquilt.stages.records import (
    Barcode,
    Extension,
    FirstPage,
    Lifts,
    Partition,
    Row0,
    Row1,
    Seam,
    Triangulation,
    ZoneCover,
    ZonePoints,
)

RECORDS: dict[str, type] = {
    "groups": Groups,
    "partition": Partition,
    "points": ZonePoints,
    "triangulation": Triangulation,
    "seam": Seam,
    "complex": ZoneCover,
    "first_page": FirstPage,
    "row0": Row0,
    "row1": Row1,
    "lifts": Lifts,
    "extension": Extension,
    "barcode": Barcode,
    "cycles": Cycles,
    "holes": Holes,
}
