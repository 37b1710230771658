"""Solve the extension problem, with the differential d2."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    run_stage("extension", job.sample)
