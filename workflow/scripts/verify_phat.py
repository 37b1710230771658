"""Have PHAT recompute the barcodes of each zone of the batch, and of its intersections."""

from alphaquilt.verify import against_phat
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    job.each_zone(lambda zone: against_phat(job.sample.folder, zone))
