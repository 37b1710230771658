"""Read a whole source, holding it to the contract of `chunks` on the way."""

import shlex
from dataclasses import dataclass

import numpy as np
import pytest

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, PointSource, open_points
from alphaquilt.reading.faults import Doubt


@dataclass
class Result:
    xy: list
    rows: list
    source: PointSource
    codes: list

    @property
    def notes(self):
        return " ".join(self.source.notes)

    @property
    def taken(self):
        return " ".join(self.source.taken)

    @property
    def warnings(self):
        return " ".join(self.source.warnings)

    @property
    def groups(self):
        """The rows of each group, by its values."""
        groups = {values: [] for values in self.source.groups}
        for row, code in zip(self.rows, self.codes, strict=True):
            groups[self.source.groups[code]].append(row)
        return groups


def drain(source):
    chunks = list(source.grouped_chunks())
    for xy, rows, codes in chunks:
        assert xy.dtype == np.float64 and xy.flags.c_contiguous and rows.dtype == np.int64
        assert xy.shape == (len(rows), len(source.columns) + source.weighted) and len(rows)
        assert codes.dtype == np.int32 and codes.shape == rows.shape
    xy, rows, codes = (np.concatenate(part) for part in zip(*chunks, strict=True))
    assert len(rows) + source.dropped + source.left_out == source.rows_read
    assert len(source.boxes) == source.boxed * (codes.max() + 1)
    return Result(xy.tolist(), rows.tolist(), source, codes.tolist())


def read(path, **settings):
    return drain(open_points(path, Options(**settings)))


def as_written(path, **settings):
    """With no default at work: the first two coordinates of every row, unless settings say more."""
    return read(path, **{"taken": "", "flagged": "keep", "project": "none"} | settings)


def choices(path, **settings):
    """What is offered where the file leaves doubt."""
    with pytest.raises(Doubt) as caught:
        read(path, **settings)
    return caught.value.choices


def offered(warning):
    """The settings in a warning, as a shell would pass them on."""
    words = shlex.split(warning[warning.index(" Set ") :])
    return dict(word.rstrip(",").split("=", 1) for word in words if "=" in word)


def refusal(path, **settings):
    with pytest.raises(AlphaquiltError) as caught:
        read(path, **settings)
    assert str(caught.value).startswith(str(path))
    return str(caught.value)
