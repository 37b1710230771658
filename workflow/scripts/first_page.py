"""Compute the barcodes and inclusion matrices of each zone of the batch."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    job.each_zone(lambda zone: run_stage("first_page", job.sample, zone))
