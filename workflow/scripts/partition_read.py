"""Read a share of the input."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import partition_read
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(partition_read, job.sample, job.part)
