"""Outline a share of the most prominent holes."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.later_parts import holes_trace
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(holes_trace, job.sample, job.part)
