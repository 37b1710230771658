"""A stream of checked points, and what was learnt in reading them.

Further columns come along with the points, in any format, if the caller names them:

    further = [ExtraColumn("types", "Cell type", is_label=True), ExtraColumn("weights", "mass")]
    source = open_points(path, options, further)
    for xy, rows, groups, types, weights in source.grouped_chunks():
        ...
    source.labels["types"][types[0]]  # "CD8"

A column of numbers comes as finite doubles: a row without one is treated as a row without a
coordinate, by `missing`. A column of labels comes as int32 codes, which count its texts in the
order of their first points. An empty cell has the text "". There is no limit on the number of
texts, and each takes about 150 bytes.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.table import Doubles

Rows: TypeAlias = NDArray[np.int64]
# Coordinates, rows, the codes of groups, and then each further column.
Chunk: TypeAlias = tuple[NDArray[Any], ...]


class ExtraColumn(NamedTuple):
    """A column, by name or position as the user typed it, and the setting that names it."""

    key: str
    column: str
    is_label: bool = False


@dataclass
class PointSource:
    """It can be read once, and its fields are final when it is exhausted.

    Each of `rows_read` is a point, or is `left_out` by `where`, or is `dropped` by `missing`.
    """

    stream: Iterable[Chunk] | None
    # Two, or three in space.
    columns: tuple[str, ...]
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
    # The rows `dropped`, by their values. A group that has lost all its rows is here alone.
    dropped_by_group: dict[tuple[str, ...], int] = field(default_factory=dict)
    # The text of each code, by the key of a further column of labels.
    labels: dict[str, list[str]] = field(default_factory=dict)
    # Whether each point has its weight after its coordinates.
    weighted: bool = False
    # Whether a periodic box is used; and if so that of each group, known by its first chunk.
    boxed: bool = False
    boxes: list[Box] = field(default_factory=list)
    point_kind: str = ""
    # What the defaults took, a line each, with the setting that undoes it.
    taken: list[str] = field(default_factory=list)
    # The column that says which rows are one molecule or track, as a setting spells it.
    trace_column: str = ""
    # The rows that `flagged` left out. They are among those `left_out`.
    flagged: int = 0

    def chunks(self) -> Iterator[tuple[Doubles, Rows]]:
        """A C-contiguous row of finite doubles for each of k > 0 points, and their data rows."""
        return ((xy, rows) for xy, rows, *_ in self.grouped_chunks())

    def grouped_chunks(self) -> Iterator[Chunk]:
        """The chunks, with each point's group (0 without `by`), and then the further columns."""
        stream, self.stream = self.stream, None
        if stream is None:
            raise RuntimeError("A PointSource can be read only once.")
        return iter(stream)


def known_points(chunks: Iterable[tuple[Doubles, Rows]], **facts: Any) -> PointSource:
    """A source of points that were checked before. `facts` are its fields, `columns` among them."""
    return PointSource(((xy, rows, np.zeros(len(rows), np.int32)) for xy, rows in chunks), **facts)
