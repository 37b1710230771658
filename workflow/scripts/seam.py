"""Triangulate between the zones, and find their intersections."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    run_stage("seam", job.sample)
