"""What larger clouds would take on more cores, from the measured jobs of one run."""

import math
from typing import NamedTuple

from alphaquilt.stages.layout import automatic_layout
from alphaquilt.stages.sequence import SEQUENCE
from alphaquilt.workflow.batches import MOST_PARTS
from benchmarks import measure

_POINTS = (10**9, 10**10)
_CORES = (256, 4096)
_FILE_SYSTEM_BYTES_A_SECOND = 20e9
_JOINING = ("seam", "second_page", "extension")
_KINDS = ("zones", "parts", "joining", "last writers", "file system")


class Measured(NamedTuple):
    points: int
    zones: int
    costs: measure.Costs
    disk: int  # bytes, at the peak


def _border_growth(run: Measured, points: int) -> float:
    return math.sqrt(points * automatic_layout(points).size / (run.points * run.zones))


def _seconds(run: Measured, points: int, cores: int) -> dict[str, float]:
    """Each step waits for the one before. Every byte is written once, and read twice."""
    growth, zones = points / run.points, automatic_layout(points).size
    path = dict.fromkeys(_KINDS, 0.0)
    for name, (seconds, _) in run.costs.items():
        if name in measure.AFTER_BARCODE:
            continue
        # A round of jobs lasts as long as its longest.
        work = max(seconds) * len(seconds) * growth
        if name in _JOINING:
            path["joining"] += sum(seconds) * _border_growth(run, points)
        elif name not in SEQUENCE.stages:
            path["parts"] += work / min(cores, MOST_PARTS)
        elif SEQUENCE.stages[name].per_zone:
            path["zones"] += work / zones * math.ceil(zones / cores)
        else:
            path["last writers"] += work
    return path | {"file system": 3 * run.disk * growth / _FILE_SYSTEM_BYTES_A_SECOND}


def projection(run: Measured) -> None:
    rows, peak = [], max(run.costs[name].peak for name in _JOINING)
    for points in _POINTS:
        for cores in _CORES:
            path = _seconds(run, points, cores).values()
            seconds = (f"{value:,.0f}" for value in (sum(path), *path))
            memory = peak * _border_growth(run, points) / 1e9
            rows.append([f"{points:,}", f"{cores:,}", *seconds, f"{memory:.0f}"])
    header = ["points", "cores", "seconds in all", *_KINDS, "joining job, GB"]
    speed = f"{_FILE_SYSTEM_BYTES_A_SECOND / 1e9:.0f} GB/s"
    measure.table(f"Projection, not measurement, with a file system of {speed}", header, rows)
