"""Compare the barcode with that of GUDHI's exact mode."""

from alphaquilt.verify import against_gudhi
from alphaquilt.workflow.compute import source_of
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    against_gudhi(job.sample.folder, lambda: source_of(job.sample))
