"""What is put down comes back bit for bit, though columns of zeros never reach the disk."""

from contextlib import closing

import h5py
import numpy as np
import pytest

from alphaquilt.artifacts import datasets
from alphaquilt.numerics.spool import SharedSpool

ROWS = 40_000


def tables():
    """Each with how many of its columns must be stored."""
    full = np.random.default_rng(0).random((ROWS, 4))
    yield "full", full, 4
    yield "planar", full * (1, 1, 0, 0), 2
    yield "planar with weights", full * (1, 1, 0, 1), 4
    yield "negative zeros", full * (1, 1, -0.0, 0), 3
    yield "one late entry", np.vstack([full[1:] * (1, 0, 0, 0), [0, 0, 5e-324, 0]]), 3
    yield "zeros", full * 0, 0
    yield "no rows", full[:0], 0
    yield "negative integers", -(full * (9, 9, 0, 0)).astype(np.int32), 2
    yield "strided", (full * (1, 1, 0, 0))[:, ::2], 1


each_table = pytest.mark.parametrize(
    ("table", "stored"), [pytest.param(*case, id=name) for name, *case in tables()]
)


@each_table
def test_a_spool_stores_only_the_columns_in_use(table, stored, tmp_path):
    with closing(SharedSpool(tmp_path / "raw")) as spool:
        fetches = spool.put(table), spool.put(table[::-1])
    assert (tmp_path / "raw").stat().st_size == 2 * len(table) * stored * table.itemsize
    for fetch, given in zip(fetches, (table, table[::-1]), strict=True):
        for start, stop in (0, ROWS), (len(table) // 2, ROWS + 9), (0, 0):
            found = fetch(start, stop)
            np.testing.assert_array_equal(found, given[start:stop], strict=True)
            assert found.tobytes() == given[start:stop].tobytes()


@each_table
def test_so_does_a_stage_file(table, stored, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        datasets.write_array(file.id, "points", table)
    with h5py.File(tmp_path / "a.h5") as file:
        assert file["points"][:].tobytes() == table.tobytes()
        assert datasets.StoredArray(file["points"].id, tmp_path)[:].tobytes() == table.tobytes()
        assert file["points"].id.get_storage_size() <= (stored + 0.1) * len(table) * table.itemsize
