"""Put down the withheld bars of a share of the zones, with an index."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.parts import barcode_runs
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(barcode_runs, job.sample, job.part)
