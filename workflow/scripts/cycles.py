"""Trace the loop of points around each of the longest holes."""

from alphaquilt.report.cycles import write_cycles
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    write_cycles(job.sample.folder, job.sample.cycles, job.threads)
