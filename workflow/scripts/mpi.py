"""Every stage that is due, in one MPI job. Files carry the data, so ranks need only barriers."""

import socket
import time
from pathlib import Path
from typing import Any

from mpi4py import MPI

from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.plan import MOST_THREADS
from alphaquilt.stages.sequence import SEQUENCE
from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.due import is_behind
from alphaquilt.workflow.files import SHARED_STEPS, files_of, part_files, remove_parts
from alphaquilt.workflow.headers import outdated
from alphaquilt.workflow.job import Job, logged
from alphaquilt.workflow.parts import STAGE_STEPS, finish_stage
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.sharing import run_part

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
    changed = world.bcast(outdated(sample) if world.rank == 0 else None)
    for name, stage in SEQUENCE.stages.items():
        began = time.monotonic()
        shares = list(range(sample.zones.size)) if stage.per_zone else [None]
        is_forced = job.options["forced"] or name in changed
        if name in SHARED_STEPS and sample.parts > 1:
            shares = []
            if world.bcast(
                world.rank == 0 and (is_forced or is_behind(name, sample, stage.writes))
            ):
                run_in_parts(name, sample, world)
        for zone in shares[world.rank :: world.size]:
            await_files(files_of(sample, stage.reads, zone))
            if is_forced or is_behind(name, sample, stage.writes, zone):
                run_stage(name, sample, zone, 1 if stage.per_zone else threads)
        wait_for_all(world)
        if world.rank == 0:
            job.say(f"{sample.name}: {name} done, {time.monotonic() - began:.1f} s")


def run_in_parts(stage: str, sample: Sample, world: Any) -> None:
    await_files(files_of(sample, SEQUENCE.stages[stage].reads))
    for step in SHARED_STEPS[stage]:
        for part in range(world.rank, sample.parts, world.size):
            run_part(STAGE_STEPS[step], sample, part)
        wait_for_all(world)
        await_files(part_files(sample, step))
    # No rank may still be looking for the files when they go.
    wait_for_all(world)
    if world.rank == 0:
        for step in SHARED_STEPS[stage][:-1]:
            for path in part_files(sample, step):
                path.unlink()
        finish_stage(stage, sample, threads=2)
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
