"""Laser scans in LAS and LAZ, through laspy."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from alphaquilt.reading.faults import damaged, library
from alphaquilt.reading.formats.batches import BATCH_ROWS, faults_of, space_heading
from alphaquilt.reading.options import Options
from alphaquilt.reading.projection import stated_system
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Batch, Request, Table, batch_of


def read_las(stream: Stream, options: Options) -> Table:
    laspy = library("laspy", "scans", f"{stream}: LAS")

    @contextmanager
    def opened() -> Iterator[Any]:
        with stream.open() as file, faults_of(stream, "LAS file"):
            yield laspy.open(file, closefd=False)

    with opened() as reader:
        header = reader.header
        unit, crs = stated_system(_system(header))
    # X, Y and Z are the integers that are stored, before they are scaled.
    others = [d.name for d in header.point_format.dimensions if d.num_elements == 1][3:]
    names = [*"xyz", *others]

    def read(request: Request) -> Iterator[Batch]:
        count = 0
        with opened() as reader:
            for points in reader.chunk_iterator(BATCH_ROWS):
                count += len(points)
                yield batch_of(request, {i: np.array(points[names[i]]) for i in request.positions})
        if count < header.point_count:
            raise damaged(stream, "LAS file", f"it has {count:,} of {header.point_count:,} points")

    heading = space_heading(stream, names, unit, in_space="a LAS scan")
    heading = replace(heading, systems={0: crs} if crs else {})
    return Table(stream, heading, read, length=header.point_count)


def _system(header: Any) -> Any:
    try:
        return header.parse_crs()
    except RuntimeError:
        # pyproj does not know it, and the points can be read all the same.
        return None
