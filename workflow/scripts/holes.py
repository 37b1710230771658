"""Rank the holes, and outline the most prominent."""

from alphaquilt.report.hole_files import write_holes
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    write_holes(job.sample.folder, job.sample.holes, job.threads)
