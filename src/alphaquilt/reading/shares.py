"""Several processes each read a share of one file, and what they learnt is put together.

A share cannot tell a fault from a cut in a bad place, such as inside a quoted cell, and does not
know its lines' numbers. So any doubt gives None: the file must then be read whole, which finds
either the points or the exact fault.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import Share
from alphaquilt.reading.defaults import settle
from alphaquilt.reading.formats import read_table
from alphaquilt.reading.formats.detect import identify
from alphaquilt.reading.options import Options, check_options, parse_by, parse_project
from alphaquilt.reading.points import Reading
from alphaquilt.reading.source import PointSource

_KINDS = ("text", "NumPy", "Parquet", "HDF5", "MATLAB 7.3", "Zarr")


class Tally(NamedTuple):
    """It can be pickled."""

    result: Any
    reading: Reading


def read_share(
    path: Path, options: Options, share: Share, use: Callable[[PointSource], Any]
) -> Tally | None:
    """`use` must take all the points. Their rows count from the start of the share."""
    try:
        check_options(options)
        kind, stream, dataset = identify(path, options.dataset)
        # Packed bytes cannot be entered midway. Groups and projections look at all rows together.
        if stream.layers or kind not in _KINDS:
            return None
        table = read_table(kind, stream, replace(options, dataset=dataset))
        options = settle(table, options)
        if parse_by(options.by) or parse_project(options.project):
            return None
        reading = Reading(table, options, share=share)
        result = use(reading.source)
    except AlphaquiltError:
        return None
    reading.table = replace(table, read=None)  # type: ignore[arg-type]
    return Tally(result, reading)


def joined(tallies: list[Tally | None]) -> tuple[PointSource, list[tuple[Any, int]]] | None:
    """The whole file's source, already read; and each share's result, with the rows before it."""
    sound = [tally for tally in tallies if tally]
    # The notes tell how the numbers were read, as with decimal commas.
    notes = {tuple(dict.fromkeys(r.table.notes)) for _, r in sound if r.source.rows_read}
    if len(sound) < len(tallies) or len(notes) != 1:
        return None
    (result, whole), *others = sound
    whole.table.notes[:], results = notes.pop(), [(result, 0)]
    for result, reading in others:
        results.append((result, whole.source.rows_read))
        whole.absorb(reading)
    whole.conclude()
    return whole.source, results
