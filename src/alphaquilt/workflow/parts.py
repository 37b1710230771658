"""The first and the last stage of a large cloud, shared among jobs or ranks.

The stage's own job comes last, and only puts in place what its steps have made.

    partition: read a share of the input -> sample it -> sort it by zone -> write a share of zones
    barcode:   put down a share of the zones' bars -> order and pack a share of the barcode
               -> one job lays the file out, with gaps -> write a share of the chunks into those

What all parts would tell alike, only the first does.
"""

import importlib
import shutil
from collections.abc import Iterable
from contextlib import closing, nullcontext
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.artifacts import datasets
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import opened
from alphaquilt.artifacts.parts import put_object
from alphaquilt.artifacts.paths import PARTS, path_of
from alphaquilt.artifacts.writing import PAGE, Packed, Piece, packed, put_in_place
from alphaquilt.engines.common import partition
from alphaquilt.engines.common.run import Run
from alphaquilt.numerics.parallel import WHOLE
from alphaquilt.numerics.spool import Fetch, Spool
from alphaquilt.reading import PointSource
from alphaquilt.reading.shares import joined, read_share
from alphaquilt.workflow.claims import run_name
from alphaquilt.workflow.compute import SampleFolder, run_stage, running
from alphaquilt.workflow.files import parts_in
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.safe_names import digest
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.sharing import Work, prepared
from alphaquilt.workflow.sources import checked


class _Input(NamedTuple):
    settings: dict[str, Any]  # with the size and time that the input had before it was read
    source: PointSource
    chunks: list[partition.Chunk]


def _read(work: Work, source: PointSource) -> list[partition.Chunk]:
    return partition.cutter_of(work.run, source).read(work.spool)


def partition_read(work: Work) -> Any:
    sample, settings = work.sample, record_of("partition", work.sample)
    return settings, read_share(sample.points, sample.options, work.share, partial(_read, work))


def partition_sample(work: Work) -> Any:
    """If the shares do not add up to the input, the first job reads all of it."""
    sample, share, (settings, _) = work.sample, work.share, work.notes[0]
    found = joined([tally if stamp == settings else None for stamp, tally in work.notes])
    if not found:
        if share.part:
            return None, None
        settings, source, share = record_of("partition", sample), work.run.source(), WHOLE
        found = source, [(_read(work, source), 0)]
    source, shares = checked(found[0], sample), found[1]
    chunks = [chunk._replace(rows_before=rows) for some, rows in shares for chunk in some]
    picked = partition.sample(chunks, sample.zones, sample.partition, share)
    return None if share.part else _Input(settings, source, chunks), picked


def partition_sort(work: Work) -> Any:
    (settings, source, chunks), run = work.notes[0][0], work.run
    box = partition.bounding_box(chunks, run.name)
    picked = np.concatenate([picked for _, picked in work.notes if picked is not None])
    cuts = partition.cutter_of(run, source).cuts(box, picked)
    mine = (chunks[i] for i in work.share.of(len(chunks)))
    done = [partition.sorted_by_zone(chunk, cuts, work.spool) for chunk in mine]
    return None if work.share.part else (settings, source, box, cuts), done


def partition_write(work: Work) -> Any:
    """The files wait among the parts, so that earlier results last until all is sure to work."""
    (settings, source, box, cuts), sample = work.notes[0][0], work.sample
    chunks = [chunk for _, some in work.notes for chunk in some]
    cutter = partition.cutter_of(work.run, source)
    summary = cutter.summary(box, cuts, chunks)
    waiting = RunFolder(sample.folder / PARTS, record_of("partition", sample, is_stamped=False))
    waiting.start_afresh(summary)
    for zone in work.share.of(sample.zones.size):
        waiting.save("points", cutter.zone_points(chunks, zone), zone)
    return None if work.share.part else (settings, summary)


def _finish_partition(folder: SampleFolder, run: Run, notes: list[Any]) -> None:
    folder.of_partition, summary = notes[0]
    folder.start_afresh(summary)
    for zone in range(run.layout.size):
        path = path_of(folder.path, "points", zone)
        path.parent.mkdir(parents=True, exist_ok=True)
        path_of(folder.path / PARTS, "points", zone).replace(path)
    folder.save("partition", summary)
    shutil.rmtree(folder.path / PARTS / "zones", ignore_errors=True)


def _pipeline(run: Run) -> Any:
    """The module of an engine's last stage has its steps too, under the same names in each."""
    return importlib.import_module(run.method.stages["barcode"].function.partition(":")[0])


def barcode_runs(work: Work) -> Any:
    pipeline = _pipeline(work.run)
    runs = partial(pipeline.withheld_runs, work.run, spool=work.spool, share=work.share)
    return {dimension: runs(dimension) for dimension in pipeline.DIMENSIONS}


class _Gap(NamedTuple):
    """A packed chunk that waits in a part, and its place in barcode.h5."""

    dataset: str
    corner: tuple[int, ...]
    size: int
    fetch: Fetch


def barcode_chunks(work: Work) -> Any:
    def with_gaps(dimension: str, chunked: Iterable[str], piece: Piece) -> Piece:
        """Only a chunk of a page or more starts a page, which no other job then writes to."""
        for name in chunked:
            for place, (corner, stream) in enumerate(piece[name]):
                if len(stream) >= PAGE:
                    fetch = work.spool.put(np.frombuffer(stream, np.uint8))
                    gaps.append(_Gap(f"{dimension}/{name}", corner, len(stream), fetch))
                    piece[name][place] = corner, len(stream)
        return piece

    def pack(dimension: str) -> Any:
        runs = [run for note in work.notes for run in note[dimension]]
        wanted = partial(work.share.of, multiple_of=datasets.CHUNK_ROWS)
        with closing(Spool(work.run.scratch)) as spool:
            merged = pipeline.merged_bars(work.run, dimension, runs, spool, wanted)
            bars = packed(merged, work.share)
            pieces = [with_gaps(dimension, bars.chunked, piece) for piece in bars.pieces]
            return bars[:-1], put_object(pieces, work.spool)

    pipeline, gaps = _pipeline(work.run), list[_Gap]()
    dimensions = {dimension: pack(dimension) for dimension in pipeline.DIMENSIONS}
    return dimensions, put_object(gaps, work.spool)


def barcode_layout(work: Work) -> Any:
    """Each part's gaps, and each dataset's offsets in the file."""

    def ready(dimension: str) -> Any:
        pieces = (piece for note in shares for piece in note[dimension][1]())
        return nullcontext(Packed._make([*shares[0][dimension][0], pieces]))

    shares, gaps = zip(*work.notes, strict=True)
    waiting = RunFolder(work.sample.folder / PARTS, record_of("barcode", work.sample))
    waiting.start_afresh(work.run.store.load("partition"))
    waiting.save("barcode", _pipeline(work.run).barcode_record(work.run, *map(ready, shares[0])))
    with opened(path_of(waiting.path, "barcode").replace(_unfinished(work.sample.folder))) as found:
        chunked = (f"{key}/{name}" for key, (form, _) in shares[0].items() for name in form[-1])
        offsets = {path: datasets.chunk_offsets(found[0], path) for path in chunked}
    return gaps, {path: work.spool.put(table) for path, table in offsets.items()}


def barcode_write(work: Work) -> None:
    gaps, offsets = work.notes[0]
    with _unfinished(work.sample.folder).open("r+b") as file:
        for gap in gaps[work.share.part]():
            row, column = gap.corner[0] // datasets.CHUNK_ROWS, (*gap.corner, 0)[1]
            file.seek(offsets[gap.dataset](row, row + 1)[0, column])
            file.write(gap.fetch(0, gap.size).data)


def _unfinished(folder: Path) -> Path:
    """Named for the run, so that no job that is left over from another can write to it."""
    return folder / PARTS / f".barcode.{digest(run_name())}.raw"


def _finish_barcode(folder: SampleFolder, run: Run, notes: list[Any]) -> None:
    assert folder.parts
    folder.remove_what_follows_the_barcode()
    put_in_place(_unfinished(folder.path), path_of(folder.path, "barcode"), folder.parts)


_FINISH = {"partition": _finish_partition, "barcode": _finish_barcode}


def finish_stage(stage: str, sample: Sample, threads: int) -> None:
    """The stage's own job. With one part, that is all there is to the stage."""
    if parts_in(stage, sample) == 1 or stage not in _FINISH:
        run_stage(stage, sample, threads=threads)
        return
    folder = SampleFolder(sample)
    with running(sample, folder, threads) as run:
        notes, folder.parts = prepared(stage, sample)
        _FINISH[stage](folder, run, notes)
