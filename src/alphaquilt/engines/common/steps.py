"""The words in which a method is described: its kinds of record, and its steps between them."""

import functools
import math
import pkgutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Self, TypeVar

from alphaquilt.engines.common.layout import Layout

Record = TypeVar("Record")

# With more, the threads of partition and barcode would wait for the one that reads or writes.
MOST_THREADS = 8

_resolved = functools.cache(pkgutil.resolve_name)


class Kind(str, Generic[Record]):
    """The name of a record, which also knows its type and its file within a cloud's folder.

    A file with {zone} in its name is one of each zone, or else of the first zone of each node at
    its `level` of the tree of joins. keep=results deletes the bulky ones.
    """

    file: str
    record: type[Record]
    is_bulky: bool
    level: int

    def __new__(
        cls, name: str, file: str, record: type[Record], is_bulky: bool = False, level: int = 0
    ) -> Self:
        kind = super().__new__(cls, name)
        kind.file, kind.record, kind.is_bulky, kind.level = file, record, is_bulky, level
        return kind

    def __reduce__(self) -> tuple[Any, ...]:
        return Kind, (str(self), self.file, self.record, self.is_bulky, self.level)

    @property
    def per_zone(self) -> bool:
        return "{zone}" in self.file

    def zones(self, layout: Layout) -> range:
        """Those that have a file of a kind that is `per_zone`."""
        return range(0, layout.size, layout.span(self.level))


class Cost(NamedTuple):
    """For each point that a step works on: of a zone, a part, a cut, the borders or the cloud.

    Memory is above the peaks measured on uniform points and lattices. Times are ten or more times
    those measured, for slow nodes and busy file systems.
    """

    scope: str
    bytes: int
    microseconds: float
    most_mb: float = math.inf


class Step(NamedTuple):
    """A piece of work. Each has a rule in workflow/rules, which names the same files.

    A step that writes files of zones alone runs for each zone that has such files, and reads only
    that zone's, or those of its node at the level of its `reach`. Any other touches every zone's.
    """

    function: str  # as module:name, since importing it may load Numba
    reads: tuple[Kind[Any], ...]
    writes: tuple[Kind[Any], ...]
    cost: Cost | None  # None for a step too slight for a cluster's queue
    part_of: str | None = None  # the step whose work it shares out, for a large cloud
    reach: int = 0

    @property
    def per_zone(self) -> bool:
        return all(kind.per_zone for kind in self.writes)

    def zones(self, layout: Layout) -> range:
        """Those for which a step that is `per_zone` runs."""
        return self.writes[0].zones(layout)

    def zones_read(self, kind: Kind[Any], zone: int, layout: Layout) -> range:
        """Whose files of a kind that is `per_zone` it reads when it runs for this zone."""
        return layout.node(zone, self.reach)[:: layout.span(kind.level)]

    def load(self) -> Callable[..., Any]:
        function: Callable[..., Any] = _resolved(self.function)
        return function


@dataclass(frozen=True)
class Method:
    """A way from points to a barcode. Its stages are steps that take a `Run`, and perhaps a zone.

    The first is `partition` and the last is `barcode`.
    """

    name: str
    cutter: str  # its `partition.Cutter`, as module:name
    stages: Mapping[str, Step]

    @functools.cached_property
    def kinds(self) -> dict[str, Kind[Any]]:
        return {kind: kind for stage in self.stages.values() for kind in stage.writes}
