"""A sample's stages, between its files: what a job, an MPI rank and a batch of clouds all call."""

import contextlib
import functools
from collections.abc import Collection, Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

from alphaquilt.artifacts.atomic import unwritable
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.cleaning import cleaned
from alphaquilt.engines.common.memory import MemoryStore, run_all
from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.common.run import Run, Store
from alphaquilt.reading import PointSource
from alphaquilt.workflow.files import UNFINISHED, clear, remove
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.sources import opened
from alphaquilt.workflow.steps import POST_STEPS, steps_of


def source_of(sample: Sample) -> PointSource:
    if sample.group:
        from alphaquilt.workflow.groups import group_source

        return cleaned(group_source(sample), sample.cleaning, sample.name)
    return cleaned(opened(sample), sample.cleaning, str(sample.points))


class SampleFolder(RunFolder):
    """Each file records its settings, and takes away the files that it makes wrong."""

    def __init__(self, sample: Sample, reads_input: bool = False) -> None:
        super().__init__(sample.folder)
        self._sample = sample
        # Before the input is read, in case it changes meanwhile.
        self.of_partition = record_of("partition", sample) if reads_input else {}

    def settings_of(self, kind: str) -> dict[str, Any]:
        if kind == "partition":
            return self.of_partition
        (step,) = (name for name, step in steps_of(self._sample).items() if kind in step.writes)
        return record_of(step, self._sample, is_stamped=step != "partition")

    def save(self, kind: str, *arguments: Any, **options: Any) -> None:
        if kind == "barcode":
            self.remove_what_follows_the_barcode()
        super().save(kind, *arguments, **options)

    def remove_what_follows_the_barcode(self) -> None:
        steps = (step for step in POST_STEPS.values() if "barcode" in step.reads)
        remove(self.path, (kind for step in steps for kind in step.writes))

    def start_afresh(self, partition: Partition) -> None:
        """The input has been read by now, so a mistyped column costs the user no results."""
        super().start_afresh(partition)
        clear(self.path)


class WrittenLater(MemoryStore):
    """Records stay in memory for the next stage, and those of some kinds also go to disk."""

    def __init__(self, sample: Sample, kinds: Collection[str]) -> None:
        super().__init__()
        self.folder = SampleFolder(sample, reads_input=True)
        # Only the barcode tells whether there will be a list of holes, so no rerun could miss it.
        self.is_marked = sample.lists[-1] not in sample.wanted
        self._kinds = kinds
        self._new_partition: Partition | None = None
        self._unwritten: list[tuple[str, int | None, float]] = []
        self.start_clock()

    def start_clock(self) -> None:
        """The next file is charged the time from now until its record is saved."""
        self._started = perf_counter()

    def save(self, kind: str, record: Any, zone: int | None = None) -> None:
        super().save(kind, record, zone)
        if kind in self._kinds:
            self._unwritten.append((kind, zone, perf_counter() - self._started))
            self.start_clock()

    def write(self) -> None:
        """In the order in which they were saved."""
        if self._new_partition:
            self._clear_folder(self._new_partition)
            self._new_partition = None
        while self._unwritten:
            kind, zone, seconds = self._unwritten.pop(0)
            self.folder.save(kind, self.load(kind, zone), zone, seconds=seconds)
        self.start_clock()

    def start_afresh(self, partition: Partition) -> None:
        """The folder keeps its earlier files until the new ones are written."""
        super().start_afresh(partition)
        self._new_partition = partition

    def _clear_folder(self, partition: Partition) -> None:
        self.folder.start_afresh(partition)
        if self.is_marked:
            self.folder.path.mkdir(exist_ok=True)
            (self.folder.path / UNFINISHED).touch()


def run_stage(stage: str, sample: Sample, zone: int | None = None, threads: int = 1) -> None:
    """One stage, from files to files."""
    with running(sample, SampleFolder(sample, stage == "partition"), threads) as run:
        run.perform(stage, zone)


def run_every_stage(sample: Sample, store: WrittenLater) -> None:
    with running(sample, store, threads=1) as run:
        run_all(run, keep=True)


@contextlib.contextmanager
def running(sample: Sample, store: Store, threads: int) -> Iterator[Run]:
    name = sample.name if sample.group else str(sample.points)
    source = functools.partial(source_of, sample)
    folder: Path = sample.folder
    try:
        yield Run(
            sample.chosen_method,
            store,
            name,
            source,
            sample.zones,
            sample.partition,
            sample.filtration,
            folder,
            threads,
        )
    except OSError as error:
        raise unwritable(folder, error) from error
