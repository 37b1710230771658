"""Read the points, and cut them into zones."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import finish_stage


def main(job: Job) -> None:
    finish_stage("partition", job.sample, job.threads)
