"""Sample a share of the points, for the cuts between zones."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import partition_sample
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(partition_sample, job.sample, job.part)
