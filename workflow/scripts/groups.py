"""Split each table that has changed into its groups."""

import contextlib

from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.groups import split
from alphaquilt.workflow.headers import outdated
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample


def main(job: Job) -> None:
    def split_if_due(table: Sample) -> None:
        with contextlib.suppress(AlphaquiltError):
            if not (job.options["forced"] or outdated(table)):
                return
        split(table)

    if job.options["is_sheet"]:
        # A table that fails is reported with the clouds, so the others' groups go ahead.
        job.each_sample(split_if_due)
        (job.sample.folder.parent / ".groups").touch()
    else:
        split_if_due(job.sample)
