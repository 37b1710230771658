"""What is in memory reads as its file does."""

from pathlib import Path

import ase.io
import numpy as np
import pandas as pd
import polars as pl
import pytest
from reading.helpers import drain, read

from alphaquilt.reading import Options
from alphaquilt.reading.defaults import points_of
from alphaquilt.reading.formats.objects import object_table

CASES = Path(__file__).parent / "cases"
XY = np.random.default_rng(1).uniform(0, 9, (40, 2))


def held(source, **settings):
    options = Options(**settings)
    return drain(points_of(object_table(source, options), options))


def facts(result):
    source = result.source
    return (
        result.xy,
        result.codes,
        source.groups,
        source.unit,
        source.point_kind,
        source.boxes,
        source.columns,
    )


def cells():
    return pd.DataFrame(
        {
            "count": pd.array([1, None] * 20, "Int64"),
            "X [nm]": XY[:, 0],
            "Y [nm]": XY[:, 1],
            "sample": pd.Categorical(["b", "a"] * 20),
            "kind": ["T", None, "B", "T"] * 10,
            "live": [True, False] * 20,
            "day": pd.date_range("2020-01-01", periods=40, tz="UTC"),
        }
    )


@pytest.mark.parametrize(
    "settings",
    [{}, {"by": "kind"}, {"where": "count=1,live=true"}, {"where": "day<2020-01-30", "by": "none"}],
)
def test_a_frame_reads_as_its_parquet(tmp_path, settings):
    cells().to_parquet(path := tmp_path / "a.parquet")
    settings = {"by": "none"} | settings if settings else settings
    for frame in (cells(), pl.read_parquet(path)):
        assert facts(held(frame, **settings)) == facts(read(path, **settings))


def test_a_frame_s_index_and_bare_columns():
    assert [*held(cells().set_index("sample")).groups] == [("b",), ("a",)]
    assert held(pd.DataFrame(XY)).xy == XY.tolist()


def test_a_frame_s_column_of_shapes():
    assert held(pd.DataFrame({"geometry": ["POINT (1 2)", "POINT (3 5)"]})).xy == [[1, 2], [3, 5]]


def test_anndata_reads_as_its_file(tmp_path):
    import anndata

    with pd.option_context("future.infer_string", False):
        obs = cells()[["count", "sample", "live"]].rename(index=str)
        data = anndata.AnnData(obs=obs, obsm={"X_umap": XY * 2, "spatial": XY})
        data.write_h5ad(path := tmp_path / "a.h5ad")
    assert facts(held(data)) == facts(read(path)) and len(held(data).groups) == 2
    assert held(data[:5], by="none", where="count=1").xy == XY[:5:2].tolist()


@pytest.mark.parametrize(
    "name", ["poscar_cage.vasp", "xyz_cage.xyz", "pdb_ligand_fills_pocket.pdb"]
)
def test_atoms_read_as_their_file(name):
    found, wanted = held(ase.io.read(CASES / name), radii="vdw"), read(CASES / name, radii="vdw")
    assert (found.xy, found.source.boxes) == (wanted.xy, wanted.source.boxes)


def test_a_slab_is_open_where_it_is_not_periodic():
    slab = ase.Atoms("C3", [[0, 0, 0], [1, 2, 1], [2, 1, 3]], cell=[5, 6, 7], pbc=[1, 1, 0])
    assert held(slab).source.boxes[0].vectors == ((5, 0, 0), (0, 6, 0), (0, 0, 0))


def test_pymatgen():
    from pymatgen.core import Lattice, Molecule, Structure

    species = [{"La3+": 0.7, "Sr2+": 0.3}, "Mn3+", "O2-"]
    crystal = Structure(Lattice.cubic(4), species, [[0, 0, 0], [0.5, 0.5, 0.5], [0.5, 0.5, 0]])
    result = held(crystal, by="element")
    assert [*result.groups] == [("La",), ("Mn",), ("O",)] and result.source.boxed
    assert result.xy == [[0, 0, 0], [2, 2, 2], [2, 2, 0]]
    molecule = held(Molecule(["C", "O"], [[0, 0, 0], [1, 1, 1]]), radii="vdw")
    assert molecule.xy[1] == [1, 1, 1, 1.52**2] and not molecule.source.boxed


@pytest.mark.parametrize("source", [XY, [[1, 2]], "a.csv", {"x": [1]}, pd.Series([1.0]), None])
def test_anything_else_is_left_to_the_caller(source):
    assert object_table(source, Options()) is None
