"""One job's process: its arguments, its log and its exit status."""

from pathlib import Path

from alphaquilt.stages.plan import THREADED
from alphaquilt.workflow.logs import logged


def run_job(arguments: list[str]) -> int:
    """The arguments are STEP REQUEST LOG, then the zone, the threads or the MPI ranks, if any."""
    from alphaquilt.workflow.request import read_request
    from alphaquilt.workflow.steps import run_step, summarise

    step, request, log = arguments[0], Path(arguments[1]), Path(arguments[2])
    number = int(arguments[3]) if len(arguments) > 3 else None
    if step == "summary":
        return logged(log, lambda: summarise(request))
    if step == "mpi":
        from alphaquilt.workflow.mpi import run_ranks

        assert number is not None
        return run_ranks(read_request(request), log, expected_ranks=number)
    if step in THREADED:
        return logged(log, lambda: run_step(step, read_request(request), threads=number or 1))
    return logged(log, lambda: run_step(step, read_request(request), number))
