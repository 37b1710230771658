"""Find the longest holes in a share of the bars."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.later_parts import cycles_rank
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(cycles_rank, job.sample, job.part)
