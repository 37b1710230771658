"""Write the barcode as text."""

from alphaquilt.report.barcode_csv import write_barcode_csv
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    write_barcode_csv(job.sample.folder)
