"""Compute both rows of the second page."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    run_stage("second_page", job.sample)
