"""A cohort's clouds, as its tables and its report take them.

A batch hands its small clouds to the summary and the report in one temporary file, since opening a
small cloud's own files again would take as long as computing it did.
"""

import contextlib
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from alphaquilt.analysis.cohort.cohort_table import Cloud
from alphaquilt.analysis.cohort.members import CloudForm, Member
from alphaquilt.artifacts.parts import put_object, read_note, write_part
from alphaquilt.artifacts.paths import PARTS
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.spool import Spool
from alphaquilt.workflow.claims import run_name
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample

if TYPE_CHECKING:
    from alphaquilt.report.plots.thumbnails import Sketch

_MOST_POINTS = 30_000
# In the folder of a batch's first cloud.
_HANDED_OVER = f"{PARTS}/clouds.raw"


class Computed(NamedTuple):
    cloud: Cloud
    sketch: "Sketch | None"  # if the cohort's report will draw it


Work = Callable[[Sample], Generator[None, None, Computed | None]]
# For each cloud, what fetches either part of that.
_Fetches = dict[str, list[Callable[[], Any] | None]]


def each_handed_over(job: Job, work: Work) -> bool:
    """As `Job.abreast`, for work that gives the cloud if it has computed it."""
    all_well = True

    def fill(spool: Spool) -> _Fetches:
        def take(sample: Sample) -> Iterator[None]:
            found = yield from work(sample)
            if found and found.cloud.run.distinct_points <= _MOST_POINTS:
                fetches[sample.name] = [part and put_object(part, spool) for part in found]

        nonlocal all_well
        fetches: _Fetches = {}
        all_well = job.abreast(take)
        return fetches

    write_part(job.members[0].folder / _HANDED_OVER, run_name(), fill)
    return all_well


def members_of(job: Job) -> list[Member]:
    """A batch that was killed has handed nothing over, and its clouds' own files serve."""
    fetches: _Fetches = {cloud.name: [None, None] for cloud in job.members}
    for cloud in job.members:
        with contextlib.suppress(OSError, AlphaquiltError):
            fetches |= read_note(cloud.folder / _HANDED_OVER, run_name())
    return [
        Member(
            cloud.name,
            cloud.folder,
            cloud.labels,
            cloud.fault,
            at_hand=fetches[cloud.name][0],
            sketch=fetches[cloud.name][1],
            table_told=cloud.group.told if cloud.group else ("", "", ""),
            lost_rows=cloud.lost_rows,
            criteria=cloud.criteria,
            form=CloudForm(cloud.axes, cloud.is_weighted, cloud.is_boxed, cloud.probe is not None),
        )
        for cloud in job.members
    ]
