"""What the stages of any engine are given: a store of records, and the facts of the run."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, overload

from alphaquilt.engines.common.layout import Layout
from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.common.steps import Kind, Method, Record
from alphaquilt.reading import PointSource


class Store(Protocol):
    """A `Kind` gives a typed record. Code that serves any engine may use the kind's bare name."""

    @overload
    def load(
        self, kind: Kind[Record], zone: int | None = None, *, only: Sequence[str] = ()
    ) -> Record: ...

    @overload
    def load(
        self, kind: str, zone: int | None = None, part: str = "", only: Sequence[str] = ()
    ) -> Any:
        """A record, or the part of it at a path such as "sent/zone".

        If `only` lists paths within that part, the fields that are not on them may be None.
        """

    @overload
    def view(
        self, kind: Kind[Record], zone: int | None = None
    ) -> AbstractContextManager[Record]: ...

    @overload
    def view(self, kind: str, zone: int | None = None) -> AbstractContextManager[Any]:
        """A record whose arrays are only read where they are indexed."""

    def has(self, kind: str, zone: int | None = None) -> bool: ...

    def save(self, kind: Kind[Record], record: Record, zone: int | None = None) -> None:
        """A field of the record may be a context that gives it `Sliced`."""

    def start_afresh(self, partition: Partition) -> None:
        """Let go of what belongs to any other partition."""


@dataclass(frozen=True)
class Run:
    method: Method
    store: Store
    name: str
    source: Callable[[], PointSource]
    layout: Layout
    partition: str
    filtration: str
    scratch: Path | None
    threads: int

    def each_zone(self, kind: str, part: str = "", only: Sequence[str] = ()) -> Iterator[Any]:
        return (self.store.load(kind, zone, part, only) for zone in range(self.layout.size))

    def perform(self, stage: str, zone: int | None = None) -> None:
        """The one way into a stage, for jobs, MPI and the Python call."""
        self.method.stages[stage].load()(self, *(() if zone is None else (zone,)))
