"""Order and compress a share of the barcode."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import barcode_chunks
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(barcode_chunks, job.sample, job.part)
