"""A batch hands the bars of its small clouds to the cohort's summary, in one temporary file.

Opening a small cloud's own files again would take as long as computing it did.
"""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from alphaquilt.analysis.members import Member
from alphaquilt.analysis.rows import Cloud
from alphaquilt.artifacts.parts import put_object, read_note, write_part
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.spool import Spool
from alphaquilt.workflow.claims import run_name
from alphaquilt.workflow.files import handover_file
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample

_MOST_POINTS = 30_000


def each_handed_over(job: Job, work: Callable[[Sample], Cloud | None]) -> bool:
    """As `Job.each_sample`, for work that gives the cloud if it has computed it."""
    all_well = True

    def fill(spool: Spool) -> dict[str, Callable[[], Cloud]]:
        def take(sample: Sample) -> None:
            if (cloud := work(sample)) and cloud.run.distinct_points <= _MOST_POINTS:
                fetches[sample.name] = put_object(cloud, spool)

        nonlocal all_well
        fetches: dict[str, Callable[[], Cloud]] = {}
        all_well = job.each_sample(take)
        return fetches

    write_part(handover_file(job.samples), run_name(), fill)
    return all_well


def with_clouds_at_hand(members: list[Member], files: Iterable[str]) -> list[Member]:
    """A batch that was killed has handed nothing over, and its clouds' own files serve."""
    fetches: dict[str, Callable[[], Cloud]] = {}
    for file in files:
        with contextlib.suppress(OSError, AlphaquiltError):
            fetches |= read_note(Path(file), run_name())
    return [replace(member, at_hand=fetches.get(member.name)) for member in members]
