"""Gather the bars of all zones and of the extension."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import finish_stage


def main(job: Job) -> None:
    finish_stage("barcode", job.sample, job.threads)
