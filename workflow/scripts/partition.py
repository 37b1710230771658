"""Read the points, and cut them into zones."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    run_stage("partition", job.sample, threads=job.threads)
