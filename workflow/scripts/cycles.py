"""Trace the loop of points around each of the longest holes."""

from alphaquilt.report.cycles import write_cycles
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sharing import prepared


def main(job: Job) -> None:
    sample = job.sample
    write_cycles(sample.folder, sample.cycles, job.threads, *prepared("cycles", sample))
