"""engine=mpi: every stage in one MPI job. Files carry the data, so ranks need only barriers."""

import socket
import sys
import time
from pathlib import Path
from typing import Any

from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.plan import MOST_THREADS, STAGES
from alphaquilt.stages.sample import Sample
from alphaquilt.workflow.folder import files_of
from alphaquilt.workflow.logs import logged
from alphaquilt.workflow.receipt import changes, read_receipt
from alphaquilt.workflow.steps import run_step

_NFS_LATENCY_SECONDS = 60


def run_ranks(sample: Sample, log: Path, expected_ranks: int) -> int:
    """This rank's share of the run. If it fails, it ends all ranks."""
    from mpi4py import MPI

    world = MPI.COMM_WORLD
    if logged(log, lambda: _run_stages(world, sample, expected_ranks)):
        # The launcher drops output that it has not yet passed on when the ranks are killed.
        time.sleep(0.2)
        world.Abort(1)
    MPI.Finalize()
    return 0


def _run_stages(world: Any, sample: Sample, expected_ranks: int) -> None:
    if world.size != expected_ranks:
        raise AlphaquiltError(
            f"{expected_ranks} ranks were started, but they do not see each other: the launcher "
            "does not match mpi4py's MPI library. Name one that does, as in "
            "--set-resources 'mpi:mpi=srun --mpi=pmix'."
        )
    # While one rank runs a stage alone, the cores of its node's other ranks are idle.
    threads = min(world.allgather(socket.gethostname()).count(socket.gethostname()), MOST_THREADS)
    for name, stage in STAGES.items():
        began = time.monotonic()
        shares = list(range(sample.zones.size)) if stage.per_zone else [None]
        for zone in shares[world.rank :: world.size]:
            _await_files(files_of(sample, stage.reads, zone))
            if not _is_current(name, sample, zone):
                run_step(name, sample, zone, 1 if stage.per_zone else threads)
        _wait_for_all(world)
        if world.rank == 0:
            print(f"{sample.name}: {name} done, {time.monotonic() - began:.1f} s", file=sys.stderr)


def _is_current(name: str, sample: Sample, zone: int | None) -> bool:
    """Files appear whole and were checked when the run began, so their times decide."""
    stage = STAGES[name]
    outputs = files_of(sample, stage.writes, zone)
    if not all(path.exists() for path in outputs):
        return False
    if name == "partition":
        receipt = read_receipt(sample.folder)
        has_points = files_of(sample, ["has_points"])[0].exists()
        return has_points and receipt is not None and not changes(receipt, sample)
    newest_input = max(path.stat().st_mtime_ns for path in files_of(sample, stage.reads, zone))
    return all(path.stat().st_mtime_ns >= newest_input for path in outputs)


def _await_files(paths: list[Path]) -> None:
    """On NFS, another node's new file can take a while to show."""
    deadline = time.monotonic() + _NFS_LATENCY_SECONDS
    for path in paths:
        while not path.exists() and time.monotonic() < deadline:
            time.sleep(0.5)


def _wait_for_all(world: Any) -> None:
    """A blocking barrier spins, and takes the processor from ranks that share it."""
    barrier = world.Ibarrier()
    while not barrier.Test():
        time.sleep(0.002)
