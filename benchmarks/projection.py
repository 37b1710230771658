"""What more cores could do, from the measured time of each stage and zone."""

import heapq

from alphaquilt.stages.plan import THREADED
from benchmarks import measure

_CORES = (16, 256, 1024)

# The seconds of each job of each stage.
Times = dict[str, list[float]]


def critical_path(times: Times, cores: int) -> float:
    """Stage after stage, each zone going, longest first, to the core that is free soonest."""
    path = 0.0
    for seconds in times.values():
        busy = [0.0] * cores
        for task in sorted(seconds, reverse=True):
            heapq.heapreplace(busy, busy[0] + task)
        path += max(busy)
    return path


def projection(runs: dict[str, Times]) -> None:
    rows = []
    for zones, times in runs.items():
        ends = sum(times[stage][0] for stage in THREADED)
        paths = [critical_path(times, cores) for cores in _CORES]
        rows.append([zones, *(f"{seconds:.1f}" for seconds in (*paths, ends))])
    header = ["zones", *(f"{cores:,} cores" for cores in _CORES), "of which partition and barcode"]
    measure.table("Projection, not measurement: seconds on the critical path", header, rows)
