"""Delete the bulky files."""

from alphaquilt.workflow.files import BULKY_KINDS, FILES, remove
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    remove(job.sample.folder, BULKY_KINDS)
    (job.sample.folder / FILES["dropped"]).touch()
