"""Sort a share of the points by zone."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import partition_sort
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(partition_sort, job.sample, job.part)
