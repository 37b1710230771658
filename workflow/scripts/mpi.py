"""Every stage that is due, in one MPI job. Files carry the data, so ranks need only barriers."""

import socket
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from mpi4py import MPI

from alphaquilt.engines.common.steps import MOST_THREADS
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.files import in_reach, jobs_of, parts_in, paths_of, remove_parts
from alphaquilt.workflow.freshness import Freshness, changes_in
from alphaquilt.workflow.job import Job, logged
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import SHARING, sharing_steps

NFS_LATENCY_SECONDS = 60


def main(job: Job) -> None:
    if not logged(job.log, lambda: run_stages(job, MPI.COMM_WORLD)):
        # The launcher drops output that it has not yet passed on when the ranks are killed.
        time.sleep(0.2)
        MPI.COMM_WORLD.Abort(1)
    MPI.Finalize()


def run_stages(job: Job, world: Any) -> None:
    sample, ranks = job.sample, job.threads
    if world.size != ranks:
        raise AlphaquiltError(
            f"{ranks} ranks were started, but they do not see each other: the launcher does not "
            "match mpi4py's MPI library. Name one that does, as in "
            "--set-resources 'mpi:mpi=srun --mpi=pmix'."
        )
    # While one rank runs a stage alone, the cores of its node's other ranks are idle.
    threads = min(world.allgather(socket.gethostname()).count(socket.gethostname()), MOST_THREADS)
    changes = world.bcast(changes_in(sample) if world.rank == 0 else None)
    changes |= dict.fromkeys(sample.chosen_method.stages, "") if job.is_forced else {}
    # Later stages need even the files that are not kept.
    sample = replace(sample, wanted=list(sample.chosen_method.kinds))
    for name, stage in sample.chosen_method.stages.items():
        began, now = time.monotonic(), Freshness(sample, changes)
        units = [range(z, z + 1) for z in stage.zones(sample.zones)] if stage.per_zone else [None]
        if sharing_steps(name) and parts_in(name, sample) > 1:
            units = []
            if world.bcast(world.rank == 0 and now.is_due(name)):
                run_in_parts(name, sample, world)
        for zones in units[world.rank :: world.size]:
            await_files(paths_of(stage.reads, sample, in_reach(stage, sample, zones)))
            if now.is_due(name, zones):
                Job(sample, zones=zones or range(0), threads=1 if zones else threads).run(name)
        wait_for_all(world)
        if world.rank == 0:
            job.say(f"{sample.name}: {name} done, {time.monotonic() - began:.1f} s")


def run_in_parts(stage: str, sample: Sample, world: Any) -> None:
    await_files(paths_of(sample.chosen_method.stages[stage].reads, sample))
    steps = sharing_steps(stage)
    for step in steps:
        for part in jobs_of(step, sample)[world.rank :: world.size]:
            Job(sample, zones=range(part, part + 1)).run(step)
        wait_for_all(world)
        await_files(paths_of(SHARING[step].writes, sample))
    # No rank may still be looking for the files when they go.
    wait_for_all(world)
    if world.rank == 0:
        for path in paths_of((SHARING[step].writes[0] for step in steps[:-1]), sample):
            path.unlink()
        Job(sample, threads=2).run(stage)
        remove_parts([sample])


def await_files(paths: list[Path]) -> None:
    """On NFS, another node's new file can take a while to show."""
    deadline = time.monotonic() + NFS_LATENCY_SECONDS
    for path in paths:
        while not path.exists() and time.monotonic() < deadline:
            time.sleep(0.5)


def wait_for_all(world: Any) -> None:
    """A blocking barrier spins, and takes the processor from ranks that share it."""
    barrier = world.Ibarrier()
    while not barrier.Test():
        time.sleep(0.002)
