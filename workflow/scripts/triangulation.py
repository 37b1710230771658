"""Triangulate each zone of the batch, and find its border."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    job.each_zone(lambda zone: run_stage("triangulation", job.sample, zone))
