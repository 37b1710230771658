"""where and by, in every format that has columns, and the warning of overlaid images."""

import json

import h5py
import numpy as np
import pandas as pd
import pytest
from reading.helpers import choices, offered, read, refusal
from scipy.io import savemat

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, arrays, check_options, known_points, open_points, points
from alphaquilt.reading.formats import geojson, parquet
from alphaquilt.reading.text import blocks

RNG = np.random.default_rng(0)
CELLS = pd.DataFrame(
    {
        "x": RNG.integers(0, 4000, 60) / 4,
        "y": RNG.integers(0, 4000, 60) / 4,
        "kind": RNG.choice(["CD8", "cd8", "CD4", "B, naïve"], 60),
        "score": RNG.choice([1.5, 20, 30.25, np.nan], 60),
        "n": RNG.integers(0, 3, 60),
    }
)


def typed(table):
    return {key: np.array(column.tolist()) for key, column in table.items()}


def to_hdf5(table, path):
    with h5py.File(path, "w") as file:
        file.update({key: column.tolist() for key, column in table.items()})


def to_geojson(table, path):
    features = [
        {"geometry": {"type": "Point", "coordinates": [row["x"], row["y"]]}, "properties": row}
        for row in table.to_dict("records")
    ]
    path.write_text(json.dumps({"features": features}))


WRITERS = {
    "csv": lambda table, path: table.to_csv(path, index=False),
    "txt": lambda table, path: table.to_csv(path, sep=";", decimal=",", index=False),
    "parquet": lambda table, path: table.astype({"kind": "category"}).to_parquet(path),
    "xlsx": lambda table, path: table.to_excel(path, index=False),
    "npz": lambda table, path: np.savez_compressed(path, **typed(table)),
    "npy": lambda table, path: np.save(
        path, np.rec.fromarrays(typed(table).values(), names=[*table])
    ),
    "mat": lambda table, path: savemat(path, typed(table)),
    "h5": to_hdf5,
    "geojson": to_geojson,
}


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_BYTES", 400)
    monkeypatch.setattr(arrays, "CHUNK_ROWS", 17)
    monkeypatch.setattr(parquet, "BATCH_ROWS", 17)
    monkeypatch.setattr(geojson, "BATCH_ROWS", 17)


@pytest.mark.parametrize("suffix", WRITERS)
def test_selections_and_groups_agree_with_pandas(tmp_path, suffix):
    path = tmp_path / f"cells.{suffix}"
    WRITERS[suffix](CELLS, path)
    for where, query in {
        "score>=20,kind=CD8|CD4": "score >= 20 and kind in ['CD8', 'CD4']",
        "kind != 'B, naïve', n = 1.0|2, x<500": "kind != 'B, naïve' and n > 0 and x < 500",
        "score!=,n<=1": "score == score and n <= 1",
    }.items():
        wanted = CELLS.query(query)
        result = read(path, where=where, by="kind,n")
        assert result.rows == wanted.index.tolist() and result.source.left_out == 60 - len(wanted)
        assert result.xy == wanted[["x", "y"]].to_numpy().tolist()
        groups = wanted.groupby(["kind", "n"]).groups
        assert result.groups == {(k, str(n)): rows.tolist() for (k, n), rows in groups.items()}
        assert result.source.by == ("kind", "n") and not result.warnings
    result = read(path, by="score")
    assert result.groups[("",)] == CELLS.index[CELLS.score.isna()].tolist()
    assert offered(result.warnings) == {"where": "score!="}


@pytest.mark.parametrize(
    ("where", "rows"),
    [
        ("id=7", [0, 1]),
        ("id='007'", [1]),
        ("id=9007199254740993", [2]),
        ("ok=1", [0, 3]),
        ("ok==false", [1, 2]),
        ("day>=2020-02-01,day<=2020-03-01", [1, 2]),
        ("day=2020-02-01", [1]),
        ("day!=2020-02-01|2020-03-01", [0, 3]),
        ("day>2020-01-31T22:30,day<2020-03-01 12:00", [0, 1]),
        ("'a<b'='c|d'|e", [0, 1]),
        ("5=", [3]),
    ],
)
def test_values_are_compared_as_they_are_meant(write, where, rows):
    text = """x,y,id,ok,day,a<b
1,2,7,True,2020-01-31 23:00,c|d
3,4,007,False,2020-02-01 00:00,e
5,6,9007199254740993,FALSE,2020-03-01 12:00,c
7,8,9007199254740992,true,,
"""
    assert read(write(text), where=where).rows == rows


def test_a_space_after_each_comma_is_padding(write):
    assert read(write("x, k, y\n1, 1, 2\n3, 0, 4\n"), where="k=1").xy == [[1, 2]]


def test_rows_left_out_need_no_coordinates(write):
    path = write("x,y,k\n1,2,a\n,,b\n3,,c\n4,5,c\n")
    assert read(path, where="k=a").rows == [0]
    assert "line 4: y is empty" in refusal(path, where="k!=b")
    source = read(path, where="k!=b", missing="drop").source
    assert (source.rows_read, source.left_out, source.dropped) == (4, 1, 1)


def test_a_selection_that_fails_says_what_exists(write):
    path = write(CELLS.to_csv(index=False))
    assert "no column 'knd' (nearest: 'kind'). The columns are 0 'x'" in refusal(
        path, where="knd=a"
    )
    assert "no column 'image'" in refusal(path, by="image")
    message = refusal(path, where="kind=T,score>99")
    assert "holds 'B, naïve', 'CD4', 'CD8', 'cd8'" in message and "from 1.5 to 30.25" in message
    assert "no row meets" in refusal(path, where="score<2020-01-01")
    assert "No row has 'CD44' in kind" in read(path, where="kind=CD8|CD44").warnings


@pytest.mark.parametrize(
    "typed",
    [
        "where=qv",
        "where=a=1,2",
        "where==1",
        "where=a=>1",
        "where=a>b",
        "where=a>1|2",
        "where=a=1,",
        "where=a!=1 and b=2",
        "where=print(1)",
        "by=a,,b",
        "by=a,a",
        "project=utm",
    ],
)
def test_bad_syntax_is_refused_without_a_file(typed):
    key, value = typed.split("=", 1)
    with pytest.raises(AlphaquiltError, match=f"^{key}="):
        check_options(Options(**{key: value}))


def test_too_many_groups_are_refused_before_the_end(write, monkeypatch):
    monkeypatch.setattr(points, "MAX_GROUPS", 50)
    rows = [f"{i},1,{i}\n" for i in range(1000)]
    assert len(read(write("id,x,y\n" + "".join(rows[:50])), by="id").groups) == 50
    assert "limit of 50 groups" in refusal(write("id,x,y\n" + "".join(rows) + "cut"), by="id")


def test_known_points_come_back_as_given(write):
    chunks = list(open_points(write("x,y\n1,2\n"), Options()).chunks())
    source = known_points(chunks, columns=("x", "y"), rows_read=1)
    assert [(xy.tolist(), rows.tolist()) for xy, rows in source.chunks()] == [([[1, 2]], [0])]


def fields(corners, count=30, **columns):
    """Unit squares of points at these corners. A column has a value for each square."""
    rng = np.random.default_rng(1)
    xy = np.repeat(corners, count, axis=0) + rng.random((len(corners) * count, 2))
    labels = {key: np.repeat(values, count) for key, values in columns.items()}
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], **labels})


TILES = [(0, 0), (0.8, 0), (0, 0.8), (0.8, 0.8)]
LAYOUTS = {
    "tiles that share their rims": (fields(TILES, fov=range(4)), None),
    "cell types": (fields([(0, 0)] * 2, Celltype=["a", "b"]), None),
    "localisations": (fields([(0, 0)] * 2, frame=[1, 2], photons=[900, 800]), None),
    "an id for each row": (fields([(0, 0)] * 9, 1, sample_id=range(9)), None),
    "places": (
        fields([(0, 0)] * 2, site=[1, 2]).rename(columns={"x": "easting", "y": "northing"}),
        None,
    ),
    "censuses on a map": (
        fields([(0, 0)] * 2, census=[1, 2]).rename(columns={"x": "easting", "y": "northing"}),
        "census",
    ),
    "two rows a slice": (fields([(0, 0)] * 300, 2, Slice=range(300)), "Slice"),
    "two rows a tile, on the slide": (fields([(i, 0) for i in range(99)], 2, tile=range(99)), None),
    "tiled slides": (fields(TILES * 2, fov=range(8), slide=[1] * 4 + [2] * 4), "slide"),
    "patients' images": (fields([(0, 0)] * 4, patient=[1, 1, 2, 2], image=range(4)), "image"),
    "numbered anew": (fields([(0, 0)] * 4, well=[1, 1, 2, 2], site=[1, 2] * 2), "well,site"),
    "a late image": (fields([(0, 0)] * 21, imageID=["a"] * 20 + ["b"]), "imageID"),
    "among words": (fields([(0, 0)] * 2, brain_section_label=[1, 2]), "brain_section_label"),
    "a measurement": (fields([(0, 0)] * 2, distance_to_roi=[1, 2]), None),
    "names of files": (fields([(0, 0)] * 2, origin=["a.ome.tiff", "b.ome.tiff"]), "origin"),
    "tracks": (fields([(0, 0)] * 2, track_id=[1, 1], t=[0, 1]), "t"),
    "ImageJ's ROIs": (
        fields([(0, 0)] * 60, 1, Label=[f"day {i // 30}:0001-{i:04}" for i in range(60)]),
        "Image title",
    ),
    "a mislabelled point": (
        pd.concat(
            [fields([(i, 0) for i in range(50)], fov=range(50)), fields([(49, 0)], 1, fov=[0])]
        ),
        None,
    ),
}


@pytest.mark.parametrize(("table", "by"), LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("shuffled", [False, True])
def test_only_overlaid_images_are_a_cloud_each(write, table, by, shuffled):
    table = table.sample(frac=1, random_state=0) if shuffled else table
    path = write(table.to_csv(index=False))
    if by == "Slice":
        assert choices(path) == [{"by": by}, {"by": "none"}]
    else:
        assert ",".join(read(path).source.by) == (by or "")
    assert not read(path, by=by).warnings
    whole = read(path, by="none")
    assert (whole.source.by, whole.taken, whole.warnings) == ((), "", "")


def test_regions_may_be_images_if_their_rows_come_together(write):
    table = fields([(0, 0)] * 3, Region=[1, 2, 3])
    assert choices(write(table.to_csv(index=False))) == [{"by": "Region"}, {"by": "none"}]
    assert not read(write(table.sample(frac=1, random_state=0).to_csv(index=False))).source.by


def test_an_array_of_another_length_is_no_column_of_images(tmp_path):
    np.savez(tmp_path / "a.npz", x=[1, 2, 3], y=[4, 6, 5], frame=[0, 1])
    assert read(tmp_path / "a.npz").rows == [0, 1, 2]


def test_overlay_is_judged_within_groups_and_selections(write):
    table = fields([(0, 0)] * 4, Image=[1, 1, 2, 2], Celltype=["a", "b"] * 2)
    path = write(table.to_csv(index=False))
    assert 'by="Image,Celltype"' in read(path, by="Celltype").warnings
    assert not read(path, by="Celltype", where="Image<2").warnings


def test_a_no_break_space_makes_no_other_label(write):
    path = write("x,y,type\n1,2,T cell\n3,4,T\xa0cell\n5,6,B\n")
    assert read(path, by="type").groups == {("T cell",): [0, 1], ("B",): [2]}
    for where in ("type=T cell", "type='T cell'", "type=T\xa0cell"):
        assert read(path, where=where).rows == [0, 1]


def test_a_decomposed_letter_makes_no_other_label(write):
    path = write("x,y,type\n1,2,B\xf6\n3,4,Bo\N{COMBINING DIAERESIS}\n")
    assert len(read(path, by="type").groups) == 1 and read(path, where="type=B\xf6").rows == [0, 1]
