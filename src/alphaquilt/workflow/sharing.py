"""Steps with a job for every part of a large cloud. Each job reads all notes of the step before."""

import itertools
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

from alphaquilt.artifacts.header import Parts, peak_bytes
from alphaquilt.artifacts.parts import read_note, write_part
from alphaquilt.numerics.parallel import Share
from alphaquilt.numerics.spool import Spool
from alphaquilt.stages.run import Run
from alphaquilt.workflow.claims import run_name
from alphaquilt.workflow.compute import SampleFolder, running
from alphaquilt.workflow.files import SHARED_STEPS, part_files, parts_in
from alphaquilt.workflow.sample import Sample

_BEFORE = {b: a for steps in SHARED_STEPS.values() for a, b in itertools.pairwise(steps)}


class Work(NamedTuple):
    sample: Sample
    run: Run
    share: Share
    spool: Spool  # the job's own file
    notes: list[Any]  # of the step before


def run_part(step: Callable[[Work], Any], sample: Sample, part: int) -> None:
    """The function has its rule's name, and gives the note.

    What it cost is handed on too, as is what that part cost in earlier steps.
    """
    name, started = step.__name__, perf_counter()

    def work(spool: Spool) -> tuple[Any, dict[str, tuple[float, int]]]:
        notes, costs = _notes(sample, _BEFORE[name]) if name in _BEFORE else ([], {})
        note = step(Work(sample, run, Share(part, parts_in(name, sample)), spool, notes))
        earlier = {before: jobs[part] for before, jobs in costs.items()}
        return note, earlier | {name: (round(perf_counter() - started, 4), peak_bytes())}

    with running(sample, SampleFolder(sample), threads=1) as run:
        write_part(part_files(sample, name)[part], run_name(), work)


def prepared(rule: str, sample: Sample) -> tuple[list[Any], Parts | None]:
    """The last notes of the jobs before this rule's own, and their costs, if there are parts."""
    last = SHARED_STEPS[rule][-1]
    return _notes(sample, last) if parts_in(last, sample) > 1 else ([], None)


def _notes(sample: Sample, step: str) -> tuple[list[Any], Parts]:
    notes, costs = zip(
        *(read_note(path, run_name()) for path in part_files(sample, step)), strict=True
    )
    return list(notes), {name: [cost[name] for cost in costs] for name in costs[0]}
