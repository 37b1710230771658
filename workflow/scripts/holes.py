"""Rank the holes, and outline the most prominent."""

from alphaquilt.report.hole_files import write_holes
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sharing import prepared


def main(job: Job) -> None:
    sample = job.sample
    write_holes(sample.folder, sample.holes, job.threads, *prepared("holes", sample))
