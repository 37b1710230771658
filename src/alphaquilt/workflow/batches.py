"""Which zones, or which small clouds, share a job.

A job costs tens of milliseconds on one machine, and a wait in the queue on a cluster.
"""

import heapq
import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from alphaquilt.engines.common.steps import Kind
from alphaquilt.workflow.freshness import Freshness
from alphaquilt.workflow.resources import effort
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import KINDS, steps_of

# A cloud of up to so many points goes through all its stages in one job.
SMALL_CLOUD = 1_000_000
_ZONES_ON_CLUSTER = 16
_POINTS_IN_JOB = 6_000_000
_POINTS_IN_BATCH = 2_000_000
_JOBS_ON_CLUSTER = 32
_MOST_ROUNDS = 4
_LEAST_EFFORT = 250_000
# Below this, the threads of one job are quicker than parts, which pass through the disk.
_LEAST_SHARED = 20_000_000
_POINTS_IN_PART = 1_000_000
_POINTS_IN_LATER_PART = 10_000_000
# Each part of the barcode reads an index of every zone's bars. With more parts, at 1e10 points,
# that would be more than its own share.
MOST_PARTS = 256


def parts_of(sample: Sample) -> int:
    """The jobs that share each step of partition and barcode. Cores have no say, as in zones."""
    if sample.rows < _LEAST_SHARED or sample.cleaning:
        return 1
    parts, zones = sample.rows * sample.bulk // _POINTS_IN_PART, sample.zones.size
    # Some steps take whole zones, and last as long as the part that has most.
    even = math.ceil(zones / (zones // parts)) if zones > parts else parts
    return min(even, MOST_PARTS)


def later_parts_of(sample: Sample, cores: int, on_cluster: bool) -> int:
    """For holes, cycles and report. Parts read zones in common, so none should wait for a core."""
    if sample.is_simulated:
        return 1
    most = MOST_PARTS if on_cluster else min(cores, MOST_PARTS)
    return max(1, min(sample.rows // _POINTS_IN_LATER_PART, most))


def zones_in_a_job(sample: Sample, cores: int, on_cluster: bool) -> int:
    zones = sample.zones.size
    if on_cluster:
        return _ZONES_ON_CLUSTER // sample.bulk
    rounds = math.ceil(max(sample.rows, 1) / (cores * _POINTS_IN_JOB))
    most = math.ceil(zones / (rounds * cores))
    # Large zones reuse the memory of a job's first. Small or uneven ones gain more from two rounds.
    if sample.rows > SMALL_CLOUD and sample.partition != "grid":
        return most
    return max(1, min(most, zones // (2 * cores)))


def zone_batches(sample: Sample, size: int, alone: Collection[int], afresh: bool) -> list[str]:
    """Zones that were named are left `alone`, and so are those that are not all equally far."""
    now = Freshness(replace(sample, wanted=list(KINDS)), {})
    steps = [
        n for n, step in steps_of(sample).items() if step.per_zone and not step.writes[0].level
    ]

    def are_in_step(zones: range) -> bool:
        """Snakemake redoes a whole batch that lacks one file, or has one older than an input."""
        due = (step for step in steps if now.is_due(step, zones))
        return all(now.is_due(step, [zone]) for step in due for zone in zones)

    batches = []
    for first in range(0, sample.zones.size, size):
        zones = range(first, min(first + size, sample.zones.size))
        may_share = len(zones) > 1 and not any(zone in zones for zone in alone)
        if may_share and (afresh or are_in_step(zones)):
            batches.append(f"{zones[0]}-{zones[-1]}")
        else:
            batches += map(str, zones)
    return batches


def batches_of(kind: Kind[Any], cloud: Sample) -> list[str]:
    """Those in which the cloud's files of a kind are made. A join has a job for each node."""
    if kind.level:
        return list(map(str, kind.zones(cloud.zones)))
    return cloud.batches


def cloud_batches(clouds: list[Sample], cores: int, on_cluster: bool) -> list[list[Sample]]:
    """Of about equal effort. Each keeps the order of the clouds."""
    total = sum(map(effort, clouds))
    # More rounds even out the cores' loads, but each job loads its readers and kernels anew.
    rounds = min(math.ceil(total / (cores * _POINTS_IN_BATCH)), _MOST_ROUNDS)
    most = _JOBS_ON_CLUSTER if on_cluster else rounds * cores
    count = min(len(clouds), math.ceil(total / _LEAST_EFFORT), most)
    loads = [(0, batch) for batch in range(count)]
    places: list[list[int]] = [[] for _ in loads]
    for place in sorted(range(len(clouds)), key=lambda place: -effort(clouds[place])):
        load, batch = loads[0]
        heapq.heapreplace(loads, (load + effort(clouds[place]), batch))
        places[batch].append(place)
    return [[clouds[place] for place in sorted(batch)] for batch in places]
