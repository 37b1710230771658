"""Tables of points in space whose columns come as arrays, some rows at a time."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.arrays import REAL_KINDS
from alphaquilt.reading.boxes import Box, Boxes
from alphaquilt.reading.faults import damaged, fault, no_points
from alphaquilt.reading.table import Batch, Column, Heading, Labels, Request, Table, batch_of

BATCH_ROWS = 1 << 18
ANGSTROM = "\xc5"
# The `dataset` that takes a structure without the copies that it calls for.
DEPOSITED = "deposited"
Rows = tuple[Mapping[str, Column], Box | None]


def space_heading(name: object, names: list[str], unit: str | None = None, **facts: Any) -> Heading:
    """Its axes are x, y and perhaps z. `facts` are further fields."""
    axes = tuple(names.index(axis) for axis in "xyz" if axis in names)
    if not {"x", "y"} <= {*names}:
        raise fault(name, "its points have no x and y. Export them with their positions.")
    units = [unit if i in axes else None for i in range(len(names))]
    boxed = {i: axis for axis, i in enumerate(axes)}
    return Heading(len(names), names, units=units, axes=axes, boxed=boxed, **facts)


def batched_table(
    name: object, rows: Callable[[], Iterator[Rows]], unit: str | None = None, **facts: Any
) -> Table:
    """The first rows tell the columns. Each call of `rows` goes through them anew."""
    first = next((columns for columns, _ in rows() if _length(columns)), None)
    if first is None:
        raise no_points(name)
    names = list(first)
    text = {
        i
        for i, c in enumerate(first.values())
        if isinstance(c, Labels) or c.dtype.kind not in REAL_KINDS
    }

    def read(request: Request) -> Iterator[Batch]:
        for columns, box in rows():
            if length := _length(columns):
                batch = batch_of(request, {i: columns[names[i]] for i in request.positions})
                yield replace(batch, boxes=Boxes(np.zeros(length, np.int32), [box]))

    return Table(name, space_heading(name, names, unit, text=text, **facts), read)


def _length(columns: Mapping[str, Column]) -> int:
    column = next(iter(columns.values()), ())
    return len(column.codes if isinstance(column, Labels) else column)


def constant(value: object, length: int) -> Labels:
    return Labels(np.zeros(length, np.int32), [str(value)])


@contextmanager
def faults_of(name: object, kind: str) -> Iterator[None]:
    """These libraries raise errors of many types for a damaged file."""
    try:
        yield
    except AlphaquiltError:
        raise
    except Exception as error:
        raise damaged(name, kind, error) from None
