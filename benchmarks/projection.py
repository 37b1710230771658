"""What larger clouds would take on more cores, from the measured jobs of one run."""

import math
from typing import NamedTuple

from alphaquilt.engines.common.layout import Layout, layout_in_files
from alphaquilt.workflow.batches import MOST_PARTS
from alphaquilt.workflow.steps import STAGES, UNSHARED
from benchmarks import measure

_POINTS = (10**9, 10**10)
_CORES = (256, 4096)
_FILE_SYSTEM_BYTES_A_SECOND = 20e9
# Of a zone of n points, in points, over the root of n. And the bytes of a point's two bars.
_OTHERS_BARS, _BAR_BYTES_A_POINT = 2.8, 120
_JOINING = ("seam", "second_page", "extension")
_LEVELS = {f"join{level}": level for level in (1, 2, 3)}
_KINDS = ("zones", "parts", "joining", "last writers", "file system")


class Measured(NamedTuple):
    points: int
    zones: int
    costs: measure.Costs
    disk: int  # bytes, at the peak


def _zones(run: Measured, points: int) -> int:
    return layout_in_files(points, 2, "join1" in run.costs).size


def _border_growth(run: Measured, points: int) -> float:
    return math.sqrt(points * _zones(run, points) / (run.points * run.zones))


def _cuts(points: int, zones: int, level: int) -> float:
    """The length of those that the first node at a level of gluing joins, in spacings."""
    layout = Layout(zones, 1)
    node = layout.node(0, level)
    return math.sqrt(points * len(node) / zones) * (len(node[:: layout.span(level - 1)]) ** 0.5 - 1)


def _join_growth(run: Measured, points: int, level: int) -> float:
    """Of a node, over the measured one at the first level."""
    return _cuts(points, _zones(run, points), level) / _cuts(run.points, run.zones, 1)


def _seconds(run: Measured, points: int, cores: int) -> dict[str, float]:
    """Each step waits for the one before. Every byte is written once, and read twice."""
    growth, zones = points / run.points, _zones(run, points)
    path = dict.fromkeys(_KINDS, 0.0)
    for name, (seconds, _) in run.costs.items():
        if name in measure.AFTER_BARCODE:
            continue
        # A round of jobs lasts as long as its longest.
        work = max(seconds) * len(seconds) * growth
        if name in _JOINING:
            path["joining"] += sum(seconds) * _border_growth(run, points)
        elif level := _LEVELS.get(name):
            rounds = math.ceil(zones / Layout(zones, 1).span(level) / cores)
            node = max(run.costs["join1"].seconds) * _join_growth(run, points, level)
            path["joining"] += rounds * node
        elif name not in STAGES and name not in UNSHARED:
            path["parts"] += work / min(cores, MOST_PARTS)
        elif name in STAGES and STAGES[name].per_zone:
            path["zones"] += work / zones * math.ceil(zones / cores)
        else:
            path["last writers"] += work
    # Beyond its share, each part of the barcode reads the index and the slack of every zone.
    others = _OTHERS_BARS * math.sqrt(points * zones)
    merging = max(run.costs["barcode_chunks"].seconds) * len(run.costs["barcode_chunks"].seconds)
    path["parts"] += others * merging / run.points
    moved = 3 * run.disk * growth + min(cores, MOST_PARTS) * others * _BAR_BYTES_A_POINT
    return path | {"file system": moved / _FILE_SYSTEM_BYTES_A_SECOND}


def _joining_bytes(run: Measured, points: int) -> float:
    if "join1" in run.costs:
        return run.costs["join1"].peak * _join_growth(run, points, 3)
    return max(run.costs[name].peak for name in _JOINING) * _border_growth(run, points)


def projection(run: Measured) -> None:
    rows = []
    for points in _POINTS:
        for cores in _CORES:
            path = _seconds(run, points, cores).values()
            seconds = (f"{value:,.0f}" for value in (sum(path), *path))
            memory = _joining_bytes(run, points) / 1e9
            rows.append([f"{points:,}", f"{cores:,}", *seconds, f"{memory:.0f}"])
    header = ["points", "cores", "seconds in all", *_KINDS, "joining job, GB"]
    speed = f"{_FILE_SYSTEM_BYTES_A_SECOND / 1e9:.0f} GB/s"
    measure.table(f"Projection, not measurement, with a file system of {speed}", header, rows)
