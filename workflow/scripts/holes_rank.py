"""Find the most prominent holes in a share of the bars."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.later_parts import holes_rank
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(holes_rank, job.sample, job.part)
