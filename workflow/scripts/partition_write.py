"""Write the points of a share of the zones."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import partition_write
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(partition_write, job.sample, job.part)
