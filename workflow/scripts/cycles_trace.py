"""Trace the loops around a share of the longest holes."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.later_parts import cycles_trace
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(cycles_trace, job.sample, job.part)
