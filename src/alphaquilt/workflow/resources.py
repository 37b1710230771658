"""How much memory, time and cores to ask a cluster for."""

import contextlib
import math
from pathlib import Path
from typing import NamedTuple

from alphaquilt.artifacts.paths import path_of
from alphaquilt.cleaning import MOST_POINTS
from alphaquilt.engines.common.steps import MOST_THREADS, Cost, Method
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.files import parts_in
from alphaquilt.workflow.freshness import compare_input
from alphaquilt.workflow.sample import Sample, zones_in
from alphaquilt.workflow.steps import CLOUD_STEPS, OWN_RULES, SHARING

_STEPS = CLOUD_STEPS | SHARING | OWN_RULES
_SLIGHT = Cost("zone", 50, 1)
# The interpreter with its libraries, or the compiler if this node's processor is new to the
# cache; and the two Snakemake processes that wait for it.
_BASE_MB = 1000
_BASE_MINUTES = 5
# For each point that is held whole, and the microseconds for each that is cleaned or drawn.
_BYTES_WHOLE, _DRAWING = 280, 20
_POINTS_PER_THREAD = 250_000
_POINTS_IN_THREADS = 16_000_000
_POINTS_PER_RANK = 1_000_000
_MOST_RANKS = 256


class Size(NamedTuple):
    """The points of a cloud, and of the zone in question (the largest, for other steps).

    A job holds so many zones `at_once`, for so many `turns`.
    """

    cloud: int
    zone: int
    zones: int
    at_once: int = 1
    turns: float = 1
    parts: int = 1
    whole: int = 0  # the points that it holds at once, to clean them or to draw from them
    method: Method = SEQUENCE
    bulk: int = 1

    def cost(self, step: str) -> Cost:
        """The steps around a method's stages are declared for the plane."""
        if step in self.method.stages:
            return self.method.stages[step].cost or _SLIGHT
        scope, size, time, most = _STEPS[step].cost or _SLIGHT
        return Cost(scope, size * self.bulk, time * self.bulk, most)

    @property
    def part(self) -> float:
        """A part takes whole zones."""
        return max(self.cloud / self.parts, self.zone)

    @property
    def cut(self) -> float:
        """What a join holds: the points along a few cuts through the cloud, or by halves one."""
        along: float = self.cloud ** (2 / 3 if self.bulk > 1 else 1 / 2)
        return max(self.zone, min(4 * along, max(2e6, 1.3 * along)))

    @property
    def border(self) -> float:
        return min(self.cloud, 6 * math.sqrt(self.cloud * self.zones))


def size_of(step: str, sample: Sample, batch: str | None = None, threads: int = 1) -> Size:
    """By the true numbers of points once the cloud is partitioned, and until then by a guess."""
    zones = sample.zones.size
    counts = _counts(sample) or [math.ceil(sample.rows / zones)] * zones
    size = Size(sum(counts), max(counts), zones, method=sample.chosen_method, bulk=sample.bulk)
    if batch is None:
        return size._replace(parts=parts_in(step, sample), whole=_held_whole(step, sample))
    mine = [counts[zone] for zone in zones_in(batch)]
    return size._replace(zone=max(mine), at_once=threads, turns=math.ceil(len(mine) / threads))


def _held_whole(step: str, sample: Sample) -> int:
    cleans = step in ("partition", "mpi", "verify_gudhi") and sample.cleaning
    draws = step in ("types", *sample.lists, "report") and sample.is_simulated
    rows = sample.others.rows if sample.others else sample.rows
    return min(rows, MOST_POINTS) if cleans or draws else 0


def size_of_many(samples: list[Sample]) -> Size:
    efforts = [effort(sample) for sample in samples] or [1]
    return Size(sum(efforts), max(efforts), 1, turns=sum(efforts) / max(efforts))


def effort(sample: Sample) -> int:
    """In points. A cloud's files cost as much as some thousands, and its report far more."""
    others = sample.others.rows // 10 if sample.others else 0
    return sample.rows * sample.bulk + others + (300_000 if "report" in sample.wanted else 5_000)


_KNOWN_COUNTS: dict[tuple[Path, int], list[int]] = {}


def _counts(sample: Sample) -> list[int]:
    path = path_of(sample.folder, "partition")
    with contextlib.suppress(OSError, AlphaquiltError):
        key = path, path.stat().st_mtime_ns
        if key not in _KNOWN_COUNTS:
            from alphaquilt.artifacts.folder import RunFolder

            counts = RunFolder(sample.folder).load("partition", part="counts").tolist()
            is_current = len(counts) == sample.zones.size and compare_input(sample, True)[1]
            _KNOWN_COUNTS[key] = counts if is_current else []
        return _KNOWN_COUNTS[key]
    return []


def memory_mb(step: str, size: Size, attempt: int = 1) -> int:
    """For the step `mpi`, the memory of one rank."""
    if step == "mpi":
        return max(memory_mb(stage, size, attempt) for stage in size.method.stages)
    cost = size.cost(step)
    data = min(cost.bytes * getattr(size, cost.scope) / 1e6, cost.most_mb) * size.at_once
    data = max(data, _BYTES_WHOLE * size.whole / 1e6)
    return math.ceil(_BASE_MB + data) * 2 ** (attempt - 1)


def runtime_minutes(step: str, size: Size, attempt: int = 1) -> int:
    return math.ceil(_BASE_MINUTES + _minutes(step, size) * size.turns) * 2 ** (attempt - 1)


def threads(size: Size) -> int:
    """For a threaded step. A small cloud takes one, so that a sheet's samples go side by side.

    Each thread holds a zone, so there are fewer for large zones.
    """
    worthwhile, room = size.cloud // _POINTS_PER_THREAD, _POINTS_IN_THREADS // max(size.zone, 1)
    # After parts, the job only puts their files in place.
    return max(1, min(worthwhile, room, MOST_THREADS if size.parts == 1 else 1))


def cluster_ranks(size: Size) -> int:
    """Slurm's plug-in refuses an MPI job of one rank."""
    return max(2, min(size.zones, math.ceil(size.cloud / _POINTS_PER_RANK), _MOST_RANKS))


def _minutes(step: str, size: Size) -> float:
    if step == "mpi":
        turns = math.ceil(size.zones / cluster_ranks(size))
        return sum(
            _minutes(name, size) * (turns if stage.per_zone else 1)
            for name, stage in size.method.stages.items()
        )
    cost = size.cost(step)
    # The points of all draws. There are fewer draws of a larger cloud.
    drawn = min(200 * size.whole, 400_000_000) if step in ("holes", "voids") else size.whole
    return float(cost.microseconds * getattr(size, cost.scope) + _DRAWING * drawn) / 60e6
