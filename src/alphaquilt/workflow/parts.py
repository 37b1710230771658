"""The first and the last stage of a large cloud, shared among jobs or ranks.

Each step has a job for every part, which reads the notes of all jobs of the step before. The
stage's own job comes last, and only puts in place what they have made.

    partition: read a share of the input -> sample it -> sort it by zone -> write a share of zones
    barcode:   put down a share of the zones' bars -> order and pack a share of the barcode
"""

import itertools
import shutil
from collections.abc import Callable
from contextlib import closing, nullcontext
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.artifacts import datasets
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import Parts, peak_bytes
from alphaquilt.artifacts.parts import put_object, read_note, write_part
from alphaquilt.artifacts.paths import PARTS, path_of
from alphaquilt.artifacts.writing import Packed, packed
from alphaquilt.numerics.parallel import WHOLE, Share, streamed
from alphaquilt.numerics.spool import Spool
from alphaquilt.reading import PointSource
from alphaquilt.reading.shares import joined, read_share
from alphaquilt.stages import partition, pipeline
from alphaquilt.stages.pipeline import DIMENSIONS, Run
from alphaquilt.workflow.claims import run_name
from alphaquilt.workflow.compute import SampleFolder, run_stage, running
from alphaquilt.workflow.files import SHARED_STEPS, part_files
from alphaquilt.workflow.headers import recorded_settings
from alphaquilt.workflow.sample import Sample


class _Work(NamedTuple):
    sample: Sample
    run: Run
    share: Share
    spool: Spool  # the job's own file
    notes: list[Any]  # of the step before


class _Input(NamedTuple):
    settings: dict[str, Any]  # with the size and time that the input had before it was read
    source: PointSource
    chunks: list[partition.Chunk]


def partition_read(work: _Work) -> Any:
    sample, settings = work.sample, recorded_settings("partition", work.sample)
    read = partial(partition.read, layout=sample.zones, spool=work.spool)
    return settings, read_share(sample.points, sample.options, work.share, read)


def partition_sample(work: _Work) -> Any:
    """If the shares do not add up to the input, the first job reads all of it."""
    sample, share, (settings, _) = work.sample, work.share, work.notes[0]
    found = joined([tally if stamp == settings else None for stamp, tally in work.notes])
    if not found:
        if share.part:
            return None, np.empty((0, 2))
        settings, source, share = recorded_settings("partition", sample), work.run.source(), WHOLE
        found = source, [(partition.read(source, sample.zones, work.spool), 0)]
    source, shares = found
    chunks = [chunk._replace(rows_before=rows) for some, rows in shares for chunk in some]
    picked = partition.sample(chunks, sample.zones, sample.partition, share)
    return None if share.part else _Input(settings, source, chunks), picked


def partition_sort(work: _Work) -> Any:
    (settings, source, chunks), run = work.notes[0][0], work.run
    box = partition.bounding_box(chunks, run.name)
    picked = np.concatenate([picked for _, picked in work.notes])
    cuts = partition.cuts_of(box, picked, run.layout, run.partition)
    mine = (chunks[i] for i in work.share.of(len(chunks)))
    done = [partition.sorted_by_zone(chunk, cuts, work.spool) for chunk in mine]
    return (settings, source, box, cuts), done


def partition_write(work: _Work) -> Any:
    """The files wait among the parts, so that earlier results last until all is sure to work."""
    (settings, source, box, cuts), sample = work.notes[0][0], work.sample
    chunks = [chunk for _, some in work.notes for chunk in some]
    summary = partition.summary(source, work.run.name, box, cuts, chunks)
    waiting = RunFolder(sample.folder / PARTS, recorded_settings("points", sample))
    waiting.start_afresh(summary)
    for zone in work.share.of(sample.zones.size):
        waiting.save("points", partition.zone_points(chunks, zone), zone)
    return settings, summary


def _finish_partition(folder: SampleFolder, run: Run, notes: list[Any]) -> None:
    folder.of_partition, summary = notes[0]
    folder.start_afresh(summary)
    for zone in range(run.layout.size):
        path = path_of(folder.path, "points", zone)
        path.parent.mkdir(parents=True, exist_ok=True)
        path_of(folder.path / PARTS, "points", zone).replace(path)
    folder.save("partition", summary)
    shutil.rmtree(folder.path / PARTS / "zones", ignore_errors=True)


def barcode_runs(work: _Work) -> Any:
    runs = partial(pipeline.withheld_runs, work.run, spool=work.spool, share=work.share)
    return {dimension: runs(dimension) for dimension in DIMENSIONS}


def barcode_chunks(work: _Work) -> Any:
    def pack(dimension: str) -> Any:
        runs = [run for note in work.notes for run in note[dimension]]
        wanted = partial(work.share.of, multiple_of=datasets.CHUNK_ROWS)
        with closing(Spool(work.run.scratch)) as spool:
            bars = packed(
                pipeline.merged_bars(work.run, dimension, runs, spool, wanted), work.share
            )
            *form, pieces = bars
            return form, [put_object(piece, work.spool) for piece in pieces]

    return {dimension: pack(dimension) for dimension in DIMENSIONS}


def _finish_barcode(folder: SampleFolder, run: Run, notes: list[Any]) -> None:
    def ready(dimension: str) -> Any:
        fetches = [fetch for note in notes for fetch in note[dimension][1]]
        pieces = streamed(lambda fetch: fetch(), fetches, run.threads)
        return nullcontext(Packed._make([*notes[0][dimension][0], pieces]))

    pipeline.save_barcode(run, *map(ready, DIMENSIONS))


_STEPS: dict[str, Callable[[_Work], Any]] = {
    step.__name__: step
    for step in (
        *(partition_read, partition_sample, partition_sort, partition_write),
        *(barcode_runs, barcode_chunks),
    )
}
_FINISH = {"partition": _finish_partition, "barcode": _finish_barcode}
_BEFORE = {b: a for steps in SHARED_STEPS.values() for a, b in itertools.pairwise(steps)}


def run_part(step: str, sample: Sample, part: int) -> None:
    """What it cost is handed on with its note, as is what that part cost in earlier steps."""
    started = perf_counter()

    def work(spool: Spool) -> tuple[Any, dict[str, tuple[float, int]]]:
        notes, costs = _notes(sample, _BEFORE[step]) if step in _BEFORE else ([], {})
        note = _STEPS[step](_Work(sample, run, Share(part, sample.parts), spool, notes))
        earlier = {name: jobs[part] for name, jobs in costs.items()}
        return note, earlier | {step: (round(perf_counter() - started, 4), peak_bytes())}

    with running(sample, SampleFolder(sample), threads=1) as run:
        write_part(part_files(sample, step)[part], run_name(), work)


def finish_stage(stage: str, sample: Sample, threads: int) -> None:
    """The stage's own job. With one part, that is all there is to the stage."""
    if sample.parts == 1:
        run_stage(stage, sample, threads=threads)
        return
    folder = SampleFolder(sample)
    with running(sample, folder, threads) as run:
        notes, folder.parts = _notes(sample, SHARED_STEPS[stage][-1])
        _FINISH[stage](folder, run, notes)


def _notes(sample: Sample, step: str) -> tuple[list[Any], Parts]:
    notes, costs = zip(
        *(read_note(path, run_name()) for path in part_files(sample, step)), strict=True
    )
    return list(notes), {name: [cost[name] for cost in costs] for name in costs[0]}
