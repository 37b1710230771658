"""Gather the bars of all zones and of the extension."""

from alphaquilt.workflow.compute import run_stage
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    run_stage("barcode", job.sample, threads=job.threads)
