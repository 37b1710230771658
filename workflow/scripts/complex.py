"""Build the filtered complex of each zone of the batch, and its intersections."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    job.each_zone(lambda zone: run_stage("complex", job.sample, zone))
