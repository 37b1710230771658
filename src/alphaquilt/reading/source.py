"""A stream of checked points, and what was learnt in reading them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.table import Doubles

Rows: TypeAlias = NDArray[np.int64]
Chunk: TypeAlias = tuple[Doubles, Rows, NDArray[np.int32]]


@dataclass
class PointSource:
    """It can be read once, and its fields are final when it is exhausted.

    Each of `rows_read` is a point, or is `left_out` by `where`, or is `dropped` by `missing`.
    """

    stream: Iterable[Chunk] | None
    columns: tuple[str, str]
    unit: str | None = None
    crs: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rows_read: int = 0
    dropped: int = 0
    left_out: int = 0
    by: tuple[str, ...] = ()
    # The values in the columns of `by`, for each group's code.
    groups: list[tuple[str, ...]] = field(default_factory=list)

    def chunks(self) -> Iterator[tuple[Doubles, Rows]]:
        """Finite C-contiguous (k, 2) coordinates and their 0-based data rows, with k > 0."""
        return ((xy, rows) for xy, rows, _ in self.grouped_chunks())

    def grouped_chunks(self) -> Iterator[Chunk]:
        """The chunks, with the code of each point's group. Without `by`, all are in group 0."""
        stream, self.stream = self.stream, None
        if stream is None:
            raise RuntimeError("A PointSource can be read only once.")
        return iter(stream)


def known_points(chunks: Iterable[tuple[Doubles, Rows]], **facts: Any) -> PointSource:
    """A source of points that were checked before. `facts` are its fields, `columns` among them."""
    return PointSource(((xy, rows, np.zeros(len(rows), np.int32)) for xy, rows in chunks), **facts)
