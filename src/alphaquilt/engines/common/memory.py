"""The stages with memory in place of files."""

import dataclasses
import functools
import operator
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.common.run import Run
from alphaquilt.engines.common.steps import Step
from alphaquilt.numerics.parallel import Arrays, Sliced, each

# The arrays of so few points are small enough for any allocator to use again.
_FEW = 1000


def run_all(run: Run, keep: bool = False, points: int | None = None) -> None:
    """Every stage, on a run whose store is a `MemoryStore`, and which may have so many points.

    A record is let go after its last reader, unless other zones read it too or all are to be kept.
    """
    is_large = points is None or points > _FEW
    for first, stages in _goes(tuple(run.method.stages.items())):
        task = functools.partial(_perform_and_let_go, stages, run, keep, is_large)
        if first is None:
            task(None)
        elif run.layout.size == 1:
            task(0)
        else:
            each(task, first.zones(run.layout), run.threads)
        if points is None and stages[0].name == "partition":
            is_large = sum(run.store.load("partition").counts.tolist()) > _FEW


class _Stage(NamedTuple):
    name: str
    spent: list[str]  # the kinds of record that nothing reads after it


@functools.cache
def _goes(named: tuple[tuple[str, Step], ...]) -> list[tuple[Step | None, list[_Stage]]]:
    """A stage that reads other zones' records has to wait for them all.

    With the stages of each go comes the first of them, if they are per zone.
    """
    stages, goes = dict(named), list[list[_Stage]]()
    last_readers = {kind: name for name, stage in stages.items() for kind in stage.reads}
    for name, stage in stages.items():
        if not goes or stage.reach or stage.per_zone != stages[goes[-1][-1].name].per_zone:
            goes.append([])
        # The partition says what the barcode is of.
        spent: list[str] = [k for k in stage.reads if last_readers[k] == name and k != "partition"]
        goes[-1].append(_Stage(name, [] if stage.reach else spent))
    firsts = (stages[go[0].name] for go in goes)
    return [(first if first.per_zone else None, go) for first, go in zip(firsts, goes, strict=True)]


def _keep_freed_memory() -> None:
    """Let one stage's arrays serve the next, which saves most page faults.

    glibc maps each large block afresh until it has seen one as large freed, up to 32 MiB. From then
    on this one lies on the thread's heap, where the huge pages that NumPy asks for serve Numba too.
    """
    np.empty(2**25 - 2**16, np.uint8)


def _perform_and_let_go(
    stages: list[_Stage], run: Run, keep: bool, is_large: bool, zone: int | None
) -> None:
    """A zone takes consecutive stages in one go, so that few complexes exist at once."""
    assert isinstance(run.store, MemoryStore)
    for name, spent in stages:
        if is_large:
            _keep_freed_memory()
        run.perform(name, zone)
        for kind in () if keep else spent:
            run.store.forget(kind, zone)


@functools.cache
def _getter(part: str) -> Callable[[Any], Any]:
    return operator.attrgetter(part.replace("/", "."))


_is_context: Callable[[type], bool] = functools.cache(lambda kind: hasattr(kind, "__enter__"))


class MemoryStore:
    def __init__(self) -> None:
        self._records: dict[tuple[str, int | None], Any] = {}

    def load(
        self, kind: str, zone: int | None = None, part: str = "", only: Sequence[str] = ()
    ) -> Any:
        record = self._records[kind, zone]
        return _getter(part)(record) if part else record

    def view(self, kind: str, zone: int | None = None) -> AbstractContextManager[Any]:
        return nullcontext(self.load(kind, zone))

    def has(self, kind: str, zone: int | None = None) -> bool:
        return (kind, zone) in self._records

    def save(self, kind: str, record: Any, zone: int | None = None) -> None:
        fields = vars(record)
        if any(map(_is_context, map(type, fields.values()))):
            wholes = {name: _collected(x) for name, x in fields.items() if _is_context(type(x))}
            record = dataclasses.replace(record, **wholes)
        self._records[kind, zone] = record

    def start_afresh(self, partition: Partition) -> None:
        self._records.clear()

    def keep_only(self, *kinds: str) -> None:
        """Those of the whole cloud."""
        self._records = {(kind, None): self._records[kind, None] for kind in kinds}

    def forget(self, kind: str, zone: int | None) -> None:
        self._records.pop((kind, zone), None)


def _collected(context: AbstractContextManager[Sliced]) -> Any:
    """Each thread puts its rows in place, so the record is never held twice."""

    def fill(rows: range) -> Arrays:
        return sliced.fill(rows, {name: even[name][rows.start : rows.stop] for name in even})

    with context as sliced:
        even = sliced.room(sliced.length)
        rests = each(fill, sliced.ranges(), sliced.threads)
    others = {name: np.concatenate([rest[name] for rest in rests]) for name in rests[0]}
    return sliced.record_type(**even, **others)
