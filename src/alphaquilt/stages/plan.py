"""The stages in order, and the kinds of file that each reads and writes."""

from typing import NamedTuple


class Stage(NamedTuple):
    """A per-zone stage touches its own zone's files alone; any other, those of every zone."""

    per_zone: bool
    reads: tuple[str, ...]
    writes: tuple[str, ...]


STAGES = {
    "partition": Stage(False, (), ("points", "partition")),
    "triangulation": Stage(True, ("partition", "points"), ("triangulation",)),
    "seam": Stage(False, ("partition", "triangulation"), ("seam",)),
    "complex": Stage(True, ("partition", "points", "triangulation", "seam"), ("complex",)),
    "first_page": Stage(True, ("partition", "complex"), ("first_page",)),
    "second_page": Stage(False, ("partition", "first_page"), ("row0", "row1")),
    "lifts": Stage(True, ("partition", "first_page", "row0"), ("lifts",)),
    "extension": Stage(False, ("partition", "first_page", "row0", "row1", "lifts"), ("extension",)),
    "barcode": Stage(False, ("partition", "first_page", "row0", "extension"), ("barcode",)),
}

# With more, the threads of partition and barcode would wait for the one that reads or writes.
MOST_THREADS = 8
