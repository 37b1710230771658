"""Merge the bars that the zones and the joins have settled, any range of places at a time."""

import numpy as np

from alphaquilt.algebra.simplices import NONE
from alphaquilt.engines.common.gather import Merger
from alphaquilt.engines.gluing.algebra.simplex_keys import unpacked_shifts
from alphaquilt.engines.gluing.records import (
    BarcodeH2,
    BarcodeH3,
    GluingPartition,
    PeriodicH1,
    WeightedH0,
)
from alphaquilt.numerics.arrays import pick
from alphaquilt.numerics.parallel import Arrays, Sliced

# Each dimension's record, and its names for the simplices that start and end a bar.
_RECORDS = (
    (WeightedH0, "birth_vertex", "merging_edge"),
    (PeriodicH1, "birth_edge", "death_triangle"),
    (BarcodeH2, "birth_triangle", "death_tetrahedron"),
    (BarcodeH3, "birth_tetrahedron"),
)


def gather(dimension: int, merger: Merger, partition: GluingPartition, threads: int) -> Sliced:
    record, *simplices = _RECORDS[dimension]
    corners, periods = min(dimension + 1, partition.dimensions) + 1, len(partition.cell)

    def fill(places: range, room: Arrays) -> Arrays:
        pool, chosen, _, _ = merger.pool(places)
        for name, column in zip(["bars", *simplices], vars(pool).values(), strict=False):
            column.take(chosen, axis=0, out=room[name], mode="clip")
        if periods:
            room["shifts"][:] = unpacked_shifts(pool.shifts[chosen], corners, periods)
        zones = pick(pool.zones, chosen)
        joined = np.flatnonzero(zones[:, 0] != zones[:, 1])
        room["zone"][:] = zones[:, 0]
        room["zone"][joined] = NONE
        bars = (places.start + joined).repeat(2)
        return {"joined": np.column_stack([bars, np.sort(zones[joined], axis=1).ravel()])}

    even: Arrays = {"bars": np.empty((0, 2)), "zone": np.empty(0, np.int32)}
    even |= {name: np.empty((0, dimension + 1 + i), np.int64) for i, name in enumerate(simplices)}
    even |= {"shifts": np.empty((0, corners * periods), np.int8)} if periods else {}
    return Sliced(record, even, merger.length, merger.step, fill, threads)
