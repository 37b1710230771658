"""A file read in shares gives all that it gives when read whole, or else gives up."""

import gzip
import pickle
import random
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reading.helpers import read

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.parallel import Share
from alphaquilt.reading import Options
from alphaquilt.reading.shares import joined, read_share

CASES = Path(__file__).parent / "cases"


def is_shared(path, parts, **settings):
    """If so, the points, the rows and all that is told of them are those of the whole."""
    tallies = [
        read_share(path, Options(**settings), Share(part, parts), lambda s: list(s.chunks()))
        for part in range(parts)
    ]
    try:
        found = joined(pickle.loads(pickle.dumps(tallies)))
    except AlphaquiltError as error:
        with pytest.raises(AlphaquiltError) as caught:
            read(path, **settings)
        assert str(error) == str(caught.value)
        return False
    if found:
        (source, shares), whole = found, read(path, **settings)
        chunks = [(xy, rows + before) for chunks, before in shares for xy, rows in chunks]
        assert [np.concatenate(a).tolist() for a in zip(*chunks, strict=True)] == [
            whole.xy,
            whole.rows,
        ]
        assert replace(source, stream=None) == whole.source
    return bool(found)


def test_instruments_files():
    shared = {p.name for p in CASES.iterdir() if p.name[0] != "." and is_shared(p, 3)}
    assert shared >= {
        "anndata_umap_and_spatial.h5ad",
        "regionprops_3d.csv",
        "spatialdata_points.parquet",
        "visium_tissue_positions.csv",
        "xenium_transcripts.csv",
    }
    assert not shared & {"cells.xlsx", "elyra_with_footer.txt", "points.geojson"}


@pytest.mark.parametrize("parts", [2, 7, 60])
@pytest.mark.parametrize("suffix", ["csv", "npy", "h5", "parquet"])
def test_each_format_with_rows_dropped_and_left_out(suffix, parts, tmp_path):
    table = np.zeros(50, [("x", float), ("y", float), ("qv", int)])
    table["x"], table["y"], table["qv"] = np.random.default_rng(0).integers(0, 99, (3, 50))
    table[[31, 44]] = np.nan, 1, 50
    path = tmp_path / f"cells.{suffix}"
    if suffix == "csv":
        np.savetxt(path, table, "%.18f", ",", "\r\n\r\n", header="x,y,qv", comments="\ufeff")
    elif suffix == "npy":
        np.save(path, table)
    elif suffix == "h5":
        with h5py.File(path, "w") as file:
            file["locs"] = table
    else:
        pq.write_table(pa.table({name: table[name] for name in table.dtype.names}), path, 6)
    assert is_shared(path, parts, missing="drop", where="qv>=20")
    assert not is_shared(path, parts)
    assert not is_shared(path, parts, missing="drop", where="qv>=100")


def test_what_cannot_be_entered_midway(write):
    text = "x,y\n" + "1,2\n" * 50
    assert is_shared(write(text), 2)
    assert not is_shared(write(gzip.compress(text.encode()), "cells.csv.gz"), 2)
    assert not is_shared(write(text.encode("utf-16")), 2)
    assert not is_shared(write("# a remark\n" * 50 + text), 2)


def test_odd_text_cut_anywhere(write):
    rng, outcomes = random.Random(0), []
    odd_labels = ['"a\nb"', '"\n5|6|c\n"', '"open', 'shut"', '""', "Total"]
    odd_numbers = ["1,5", "2.5", "1,234", "1.234", "1.234,5", "", "x"]
    odd_lines = ["", "# remark", "||", "\0footer"]
    for _ in range(150):
        rows = [[str(rng.randrange(99)), str(rng.randrange(99)), "a"] for _ in range(14)]
        for _ in range(rng.randrange(3)):
            rng.choice(rows)[2] = rng.choice(odd_labels)
        for _ in range(rng.randrange(3)):
            rng.choice(rows)[rng.randrange(2)] = rng.choice(odd_numbers)
        lines = ["x|y|label", *map("|".join, rows)]
        for _ in range(rng.randrange(2)):
            lines.insert(rng.randrange(1, 16), rng.choice(odd_lines))
        text = "\n".join(lines).replace("|", rng.choice(";\t")) + rng.choice(["", "\n"])
        text = text.replace("\n", rng.choice(["\n", "\r\n", "\r"]))
        outcomes.append(is_shared(write(text), rng.randrange(2, 7), missing="drop"))
    assert 30 < sum(outcomes) < 120
