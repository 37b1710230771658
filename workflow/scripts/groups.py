"""Split each table that has changed into its groups."""

import contextlib

from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.freshness import changes_in
from alphaquilt.workflow.groups import split
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample


def main(job: Job) -> None:
    def split_if_due(table: Sample) -> None:
        with contextlib.suppress(AlphaquiltError):
            if not (job.is_forced or changes_in(table)):
                return
        split(table)

    if job.sample.is_table:
        split_if_due(job.sample)
    else:
        # A sheet's table that fails is reported with the clouds, so the others' groups go ahead.
        job.each_member(split_if_due)
        (job.sample.folder / ".groups").touch()
