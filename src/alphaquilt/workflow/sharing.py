"""Steps with a job for every part of a large cloud. Each job reads all notes of the step before."""

from time import perf_counter
from typing import Any, NamedTuple

from alphaquilt.artifacts.header import Parts, peak_bytes
from alphaquilt.artifacts.parts import read_note, write_part
from alphaquilt.engines.common.run import Run
from alphaquilt.numerics.parallel import Share
from alphaquilt.numerics.spool import Spool
from alphaquilt.workflow.claims import run_name
from alphaquilt.workflow.compute import SampleFolder, running
from alphaquilt.workflow.files import parts_in, paths_of
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import SHARING, sharing_steps


class Work(NamedTuple):
    sample: Sample
    run: Run
    share: Share
    spool: Spool  # the job's own file
    notes: list[Any]  # of the step before


def run_part(name: str, sample: Sample, part: int) -> None:
    """The step's function gives the note. The first part hands on what earlier steps cost too."""
    step, started = SHARING[name], perf_counter()
    before = [kind for kind in step.reads if kind in SHARING]

    def work(spool: Spool) -> tuple[Any, Parts]:
        notes, costs = _notes(sample, before[-1]) if before else ([], {})
        note = step.load()(Work(sample, run, Share(part, parts_in(name, sample)), spool, notes))
        own = {name: [(round(perf_counter() - started, 4), peak_bytes())]}
        return note, own if part else costs | own

    with running(sample, SampleFolder(sample), threads=1) as run:
        write_part(paths_of(step.writes, sample)[part], run_name(), work)


def prepared(rule: str, sample: Sample) -> tuple[list[Any], Parts | None]:
    """The last notes of the jobs before this rule's own, and their costs, if there are parts."""
    last = sharing_steps(rule)[-1]
    return _notes(sample, last) if parts_in(last, sample) > 1 else ([], None)


def _notes(sample: Sample, step: str) -> tuple[list[Any], Parts]:
    paths = paths_of(SHARING[step].writes, sample)
    notes, costs = zip(*(read_note(path, run_name()) for path in paths), strict=True)
    return list(notes), {
        name: [job for cost in costs for job in cost.get(name, ())] for name in costs[0]
    }
