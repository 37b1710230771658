"""Read a whole source, holding it to the contract of `chunks` on the way."""

from dataclasses import dataclass

import numpy as np
import pytest

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, PointSource, open_points


@dataclass
class Result:
    xy: list
    rows: list
    source: PointSource

    @property
    def notes(self):
        return " ".join(self.source.notes)


def drain(source):
    chunks = list(source.chunks())
    for xy, rows in chunks:
        assert xy.dtype == np.float64 and xy.flags.c_contiguous and rows.dtype == np.int64
        assert xy.shape == (len(rows), 2) and len(rows)
    xy, rows = (np.concatenate(part) for part in zip(*chunks, strict=True))
    assert len(rows) + source.dropped + source.left_out == source.rows_read
    return Result(xy.tolist(), rows.tolist(), source)


def read(path, **settings):
    return drain(open_points(path, Options(**settings)))


def refusal(path, **settings):
    with pytest.raises(AlphaquiltError) as caught:
        read(path, **settings)
    assert str(caught.value).startswith(str(path))
    return str(caught.value)
