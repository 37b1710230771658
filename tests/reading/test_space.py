"""Three coordinates, weights and periodic boxes."""

import json
from fractions import Fraction

import ase.data
import ase.io
import h5py
import numpy as np
import pandas as pd
import pytest
import shapely
from reading.helpers import choices, drain, read, refusal
from reading.test_formats import dump
from reading.test_shares import is_shared
from scipy.io import savemat

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Box, Options, array_points, check_options

XYZ = np.array([[1.5, 2, 9], [3, 4, 0.25], [5, 70, 1], [8, 1, 3]])
POINTS = XYZ.tolist()
TABLE = pd.DataFrame(XYZ, columns=[*"xyz"]).assign(
    r=[0.1, 0, 2, 3], type=[1, 2, 1, 1], element=["Si", "O", "SI", "O2-"]
)
CSV = TABLE.to_csv(index=False)


def to_hdf5(path):
    with h5py.File(path, "w") as file:
        file.update({"obsm/spatial": XYZ[:, :2], "obsm/spatial3d": XYZ})


def lines(rows, above=""):
    return lambda path: path.write_text(above + "".join(f"{' '.join(map(str, r))}\n" for r in rows))


WRITERS = {
    "csv": lambda path: path.write_text(CSV),
    "dump": lambda path: path.write_text(
        dump(0, "xu yu zu", [" ".join(map(str, p)) for p in POINTS])
    ),
    "geojson": lambda path: path.write_text(
        shapely.to_geojson(shapely.MultiPoint(XYZ * (1, 2, 1)))
    ),
    "h5": to_hdf5,
    "json": lambda path: path.write_text(json.dumps(POINTS)),
    "mat": lambda path: savemat(path, {"locs": XYZ}),
    "napari": lines([("axis-0", "axis-1", "axis-2"), *XYZ[:, ::-1]]),
    "npy": lambda path: np.save(path, XYZ),
    "off": lines(POINTS, "OFF\n4 0 0\n"),
    "parquet": TABLE.to_parquet,
    "txt": lines(POINTS),
    "wkt": lines([[shapely.Point(p).wkt] for p in POINTS], "WKT\n"),
    "xlsx": TABLE.to_excel,
    "xyz": lines([("C", *p) for p in POINTS], "4\n\n"),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_every_format_gives_three_coordinates(tmp_path, suffix):
    WRITERS[suffix](path := tmp_path / f"a.{suffix}")
    result = read(path, dimensions="3")
    # Beyond 90, GeoJSON's y is no latitude.
    assert result.xy == (XYZ * (1, 1 + (suffix == "geojson"), 1)).tolist()
    assert not result.warnings and "dimensions" not in result.taken
    # That HDF5 file has the usual planar pair too, and a bare column of whole numbers is doubtful.
    if suffix not in ("h5", "json", "mat", "npy", "txt"):
        assert read(path).xy == result.xy


def test_dimensions_follow_the_columns(write):
    path = write(CSV)
    assert read(path, dimensions="auto", columns="z,x,y").xy == XYZ[:, [2, 0, 1]].tolist()
    assert read(path, dimensions="3", columns="x,z").xy == XYZ[:, [0, 2, 1]].tolist()
    assert read(path, columns="x,y").xy == read(path, dimensions="2").xy == XYZ[:, :2].tolist()
    assert "not two columns" in refusal(path, dimensions="2", columns="x,y,z")
    assert "no column 'w'" in refusal(path, dimensions="auto", columns="x,y,w")
    assert "the third coordinate" in refusal(write("x,y,a\n1,2,3\n"), dimensions="3")
    assert "line 3: z is empty" in refusal(write("x,y,z\n1,2,3\n4,5,\n"), dimensions="3")


def test_a_height_goes_with_degrees_only_once_they_are_projected(write):
    path = write("lon,lat,elevation\n8,47,400\n8.01,47,500\n")
    assert choices(path, dimensions="3") == [{"project": "auto"}]
    (x0, _, z0), (x1, _, z1) = read(path, dimensions="3", project="auto").xy
    assert (round(x1 - x0), z0, z1) == (761, 400, 500)


def test_slices_are_not_overlaid_in_space(write):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.random((60, 2)), columns=[*"xy"]).assign(slice=[1, 2, 3] * 20)
    for z, is_split in ((table["slice"], False), (rng.random(60), True), (0, True)):
        path = write(table.assign(z=z).to_csv(index=False))
        assert read(path).source.by == (("slice",) if is_split else ())


def test_arrays_in_space():
    [(xy, _)] = array_points(XYZ, space=True).chunks()
    assert np.shares_memory(xy, XYZ)
    assert drain(array_points(XYZ.astype("f4"), space=True)).xy == POINTS


@pytest.mark.parametrize(
    ("settings", "weights"),
    [
        ({"radii": "r"}, [float(Fraction(0.1) ** 2), 0, 4, 9]),
        ({"radii": "3"}, [9] * 4),
        ({"radii": "1=0.5, 2=3"}, [0.25, 9, 0.25, 0.25]),
        ({"radii": "Si=2,O=0"}, [4, 0, 4, 0]),
        ({"radii": "vdw,O=1"}, [2.1 * 2.1, 1, 2.1 * 2.1, 1]),
        ({"weights": "z"}, XYZ[:, 2].tolist()),
    ],
)
def test_the_weight_comes_after_the_coordinates(write, any_block_size, settings, weights):
    path = write(CSV)
    points = XYZ[:, :2] if "weights" in settings else XYZ
    assert read(path, **settings).xy == np.column_stack([points, weights]).tolist()
    assert is_shared(path, 2, dimensions="3", box="9,9,9", **settings)


def test_the_radii_of_elements_are_those_that_ase_has(write):
    known = np.flatnonzero(np.isfinite(ase.data.vdw_radii))
    text = "x [nm],y [nm],element\n" + "".join(
        f"1,2,{ase.data.chemical_symbols[i]}\n" for i in known
    )
    result = read(write(text), radii="vdw")
    np.testing.assert_allclose(np.sqrt(result.xy)[:, 2], ase.data.vdw_radii[known] / 10)
    assert "Bondi" in result.notes


def test_bad_weights(write):
    path = write("x,y,r,element\n1,2,1,C\n3,4,-1,Qq\n5,6,,C\n")
    assert "line 4: r is empty" in refusal(path, weights="r")
    assert read(path, weights="r", missing="drop").xy == [[1, 2, 1], [3, 4, -1]]
    assert "row 1: r is -1, and a radius cannot" in refusal(path, radii="r", missing="drop")
    assert "row 1: no radius is known for the element 'Qq'" in refusal(path, radii="vdw")
    assert len(read(path, radii="vdw", where="element!=Qq").xy) == 2
    assert "is for atoms" in refusal(write("x_px,y_px,element\n1,2,C\n"), radii="vdw")
    bare = write("1,2,3\n4,5,6\n")
    assert "needs a column called element" in refusal(bare, columns="0,1", radii="vdw")
    assert 'radii=2.0, or radii="column 2"' in refusal(bare, columns="0,1", radii="2")
    assert read(bare, columns="0,1", radii="column 2").xy == [[1, 2, 9], [4, 5, 36]]


@pytest.mark.parametrize(
    "settings",
    [
        *({"radii": text} for text in ("-1", "Si=a", "Si=1,Si=2", "Si=1,O", "1e200")),
        *({"box": text} for text in ("30", "0,0", "1,-1", "1,2,3,4,5", "a,b", "1,inf")),
        {"dimensions": "4"},
        {"radii": "1", "weights": "w"},
        {"box": "1,1", "project": "auto"},
    ],
    ids=str,
)
def test_bad_settings_are_refused_without_a_file(settings):
    with pytest.raises(AlphaquiltError, match=next(iter(settings))):
        check_options(Options(**settings))


def test_a_box_that_is_given(write):
    path = write(CSV)
    assert read(path, box="30,0", by="type").source.boxes == [Box(((30, 0), (0, 0)), (0, 0))] * 2
    assert read(path, box="2,0;1,2").source.boxes[0].vectors == ((2, 0), (1, 2))
    assert read(path).source.boxes == []
    assert "is flat" in refusal(path, box="1,2,2,4")
    assert "not a box in 3 dimensions" in refusal(path, box="1,2", dimensions="3")
    for other in (path, write("v 1 2 3\n", "a.obj")):
        assert "states no box" in refusal(other, box="file", dimensions="auto")


def test_each_frame_of_a_dump_has_its_box(write, any_block_size):
    rows = ["1 0.5 0.5 0.5", "2 0 1 0"]
    text = dump(0, "type xs ys zs", rows, "1 10 -1\n10 30 0\n0 4 0") + dump(
        5, "type xs ys zs", rows
    )
    path = write(text.replace("pp pp pp", "pp ff pp", 1))
    result = read(path, box="file", by="type,timestep", dimensions="3")
    sheared = Box(((8, 0, 0), (0, 0, 0), (0, 0, 4)), (2, 10, 0))
    plain = Box(((10, 0, 0), (0, 10, 0), (0, 0, 1)), (0, 0, 0))
    assert result.source.boxes == [sheared, sheared, plain, plain] and result.xy[0] == [5.5, 20, 2]
    [side] = read(path, box="file", where="timestep=5", columns="z,x").source.boxes
    assert side.vectors == ((1, 0), (0, 10))
    assert 'Set by="timestep,type"' in refusal(path, box="file", by="type")
    assert read(path, by="type,timestep").source.boxes == result.source.boxes
    assert not read(path, box="none", by="none").source.boxed
    assert "no box that is periodic" in refusal(
        write(text.replace("pp", "ff")), box="file", by="none"
    )


def test_the_box_of_extended_xyz_is_ase_s(tmp_path):
    cell = np.array([[9, 0, 0], [1, 80, 0], [2, 3, 10.5]])
    frames = [
        ase.Atoms("C4", XYZ, cell=cell * n, pbc=[1, n - 1, 1], info={"note": "a b"}) for n in (1, 2)
    ]
    ase.io.write(path := tmp_path / "a.extxyz", frames)
    first, second = read(path, dimensions="3", box="file", by="frame").source.boxes
    assert np.array_equal(first.vectors, cell * [[1], [0], [1]])
    assert np.array_equal(second.vectors, 2 * cell)
