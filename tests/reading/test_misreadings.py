"""Files that invite a wrong cloud. Their rows are invented: mostly rings of 24 points."""

from pathlib import Path

import numpy as np
import pytest
from reading.helpers import as_written, choices, read, refusal

CASES = Path(__file__).parent / "cases"


def is_ring(xy, centre=(50, 50), radius=10):
    lengths = np.hypot(*(np.array(xy) - centre).T)
    return len(xy) == 24 and np.allclose(lengths, radius, rtol=0.06)


# The settings, and words of a note.
RINGS = {
    "cloudcompare.txt": ({}, "X and Y"),
    "dump_general_triclinic.lammpstrj": ({}, "Scaled xs, ys, zs"),
    "dump_xsu.lammpstrj": ({}, "Scaled xsu"),
    "ext_frames_differ.xyz": ({"where": "frame=1"}, "Left out 24"),
    "halos_numbered_names.list": ({"columns": "x(4),y(5)"}, "x(4) as x"),
    "r_frame.rds": ({}, "cellx as x"),
    "r_ppp.rds": ({}, "x and y"),
    "r_sf_points.rds": ({}, "geometry x"),
    "r_workspace.rda": ({}, "dataset tb"),
    "wkt_points.csv": ({}, "shapes in WKT"),
}


@pytest.mark.parametrize("name", RINGS)
def test_rings(name):
    settings, note = RINGS[name]
    result = as_written(CASES / name, **settings)
    assert is_ring(result.xy) and note in result.notes
    assert (result.source.unit, result.warnings) == (None, "")


# The same 24 points are in each of these.
SCATTERED = {
    "dot_slash_member.zip": {},
    "excel_hidden_sheet.xlsx": {"dataset": "Data"},
    "excel_totals_row.xlsx": {},
    "extxyz_12_wide.extxyz": {},
    "extxyz_bracket_name.extxyz": {},
    "matlab73_header_text_5.mat": {},
    "matlab_weighted_centroid.csv": {},
    "matlab_with_string.mat": {"dataset": "xy"},
    "multipoint.parquet": {},
    "napari_5d.csv": {},
    "pandas_multiindex_dlc.h5": {"columns": "nose/x,nose/y"},
    "xz_stream_padding.csv.xz": {},
    "zstd_long31.csv.zst": {},
}


@pytest.mark.parametrize("name", SCATTERED)
def test_every_row_is_read_from_the_right_columns(name):
    wanted = np.loadtxt(CASES / "napari_5d.csv", delimiter=",", skiprows=1, usecols=(5, 4))
    result = as_written(CASES / name, **SCATTERED[name])
    assert result.xy == wanted.tolist() and not result.warnings


# The setting that undoes the default, and the points and groups without it.
TAKEN = {
    "matlab73_image_cellstr.mat": ("by=none", 24, 2),
    "mibi_cell_and_nucleus_rows.csv": ("flagged=keep", 24, 0),
    "minflux_flat_iterations.npy": ("flagged=keep", 24, 0),
    "null_island.csv": ("flagged=keep", 24, 0),
    "parquet_directory_partitions": ("by=none", 24, 2),
    "qupath_planes.geojson": ("by=none", 24, 2),
    "sentinel_minus_9999.csv": ("flagged=keep", 24, 0),
    "vutara_invalid_rows.csv": ("flagged=keep", 24, 0),
    "web_mercator.parquet": ("project=none", 24, 0),
    "xyz_sheet_in_xz.xyz": ("dimensions=3", 24, 0),
}


@pytest.mark.parametrize("name", TAKEN)
def test_a_default_is_told_with_the_setting_that_undoes_it(name):
    undo, points, groups = TAKEN[name]
    result = read(CASES / name)
    assert (len(result.xy), len(result.source.groups), result.warnings) == (points, groups, "")
    assert f"(undo: {undo})." in result.taken
    undone = read(CASES / name, **dict([undo.split("=")]))
    assert undo not in undone.taken and (undone.xy, undone.codes) != (result.xy, result.codes)


@pytest.mark.parametrize(
    ("name", "by", "points", "groups"),
    [
        ("imagej_stack_under_three_a_slice.txt", "Slice", 59, 20),
        ("tracks_under_three_a_frame.csv", "frame", 21, 8),
    ],
)
def test_images_of_a_few_points_are_asked_about(name, by, points, groups):
    assert choices(CASES / name) == [{"by": by}, {"by": "none"}]
    result = read(CASES / name, by=by)
    assert (len(result.xy), len(result.source.groups), result.warnings) == (points, groups, "")


REFUSED = {
    "ad_all_nan.h5ad": "Set dataset to one of obs (with center_x and center_y)",
    "dump_comment_line.lammpstrj": "line 15: '#####'",
    "dump_cut_last_frame.lammpstrj": 'set where="timestep<=0"',
    "excel_formula_placeholder.xlsx": "the formulas in y were never calculated",
    "excel_formula_uncached.xlsx": "the formulas in x, y were never calculated",
    "excel_hidden_sheet.xlsx": "one of 'Data', 'old'",
    "mat_positions_in_cell_arrays.mat": "x_center, y_center, density. Join such cell arrays",
    "pandas_multiindex_crash.h5": 'columns="tail/x,tail/y", columns="ear/x,ear/y"',
    "r_sf_geometry_column.csv": "GEOMETRY=AS_XY",
    "ring.dta": "Stata",
    "ring.sav": "SPSS",
    "ring.smlm": "SMLM",
    "second_stream_damaged.csv.bz2": "damaged",
    "second_stream_damaged.csv.xz": "damaged",
    "sky_sexagesimal.csv": "decimal degrees",
    "tracks_time_index_cell_row_col.txt": 'columns="cell col,cell row"',
}


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_the_cause_and_never_offer_to_drop_every_row(name):
    message = refusal(CASES / name)
    assert REFUSED[name] in message and "missing=drop" not in message


@pytest.mark.parametrize(
    ("name", "where", "count"),
    [
        ("dump_cut_last_frame.lammpstrj", "timestep<=0", 24),
        ("excel_dates.xlsx", "day=2020-06-02", 8),
        ("excel_merged.xlsx", "image=A", 12),
        ("pandas_dates.h5", "day>=2020-06-02", 16),
        ("pandas_missing_text.h5", "image!=", 16),
        ("qupath_derived_classes.geojson", "classification=CD3: CD8|CD3", 12),
        ("r_frame.rds", "type!=", 16),
        ("r_frame.rds", "note=né,n>0", 11),
        ("r_frame.rds", "day=2020-06-02,at>=2020-06-01 20:00", 7),
        ("r_ppp.rds", "marks=T", 8),
    ],
)
def test_selections(name, where, count):
    assert len(as_written(CASES / name, where=where).xy) == count


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("crs_km.parquet", "km"),
        ("crs_metres_height_feet.parquet", "m"),
        ("crs_grads.parquet", "grad"),
        ("nad83.geojson", "degrees"),
        ("sky_ra_dec_across_zero.csv", "degrees"),
        ("sky_table.fits", "degrees"),
    ],
)
def test_units(name, unit):
    assert as_written(CASES / name).source.unit == unit


def test_censuses_and_dead_stems():
    path = CASES / "forest_three_censuses.csv"
    result = read(path)
    assert result.source.by == ("CensusID",) and "dead or absent stems" in result.taken
    assert is_ring(read(path, where="CensusID=3").xy)


def test_what_is_told_without_a_setting():
    assert choices(CASES / "codex_one_row_a_tile.csv") == [{"by": "none"}]
    assert "3 rows at 0,0, apart from the rest" in read(CASES / "null_island.csv").taken
    assert read(CASES / "dump_hole_across_the_box.lammpstrj").source.boxed
    assert "47% too long" in read(CASES / "web_mercator.parquet").taken
    assert not read(CASES / "qupath_atlas_roi_is_a_shape.tsv").source.by
    tracks = CASES / "tracks_time_index_cell_row_col.txt"
    assert read(tracks, columns="cell col,cell row").source.by == ("time index",)


def test_a_general_box_gives_the_positions_that_lammps_gives():
    scaled, plain = (read(CASES / f"lammps_general_triclinic{end}.dump") for end in ("", "_truth"))
    np.testing.assert_allclose(scaled.xy, plain.xy, atol=1e-5)


def test_minflux_gives_the_last_iteration_in_metres():
    result = read(CASES / "minflux_nested_iterations.npy")
    assert is_ring(np.array(result.xy) * 1e9) and result.source.unit == "m"


def test_means_are_not_paired_with_deviations():
    assert read(CASES / "pandas_groupby_agg.h5").source.columns == ("x/mean", "y/mean")


def rows(*extra, size=100):
    xy = [*(np.random.default_rng(0).random((30, 2)) * size + size).tolist(), *extra]
    return "x,y\n" + "".join(f"{x},{y}\n" for x, y in xy)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (rows((0, 0), (0, 0)), 2),
        (rows((-1, -1), (-1, -1)), 2),
        (rows((150, -999), (-9999, 150)), 2),
        (rows((150, 3.4028234663852886e38)), 1),
        (rows((9999, 150)), 1),
        (rows((0, 0), (1, 1)), 0),
        (rows((999, 600), (999, 700), size=490), 0),
        ("x,y\n" + "".join(f"{i // 9 * 111},{i % 9}\n" for i in range(90)), 0),
    ],
    ids=range(8),
)
def test_placeholders_are_those_apart_from_the_rest(write, any_block_size, text, count):
    every, result = read(write(text), flagged="keep"), read(write(text))
    assert result.xy == every.xy[: len(every.xy) - count] and result.source.flagged == count


def test_a_last_row_of_sums_stops_the_run(write, any_block_size):
    path = write(rows(np.sum(read(write(rows())).xy, axis=0).round(2)))
    assert "sum of the others" in refusal(path)
    assert len(read(path, flagged="keep").xy) == 31


def test_missing_drop_is_offered_if_a_later_row_has_numbers(write, any_block_size):
    text = "x,y,k\n" + "1,,a\n" * 9 + "1,2,b\n"
    assert "missing=drop" in refusal(write(text))
    assert "No row that meets where has a number" in refusal(write(text), where="k=a")


def test_a_count_above_the_rows_is_checked(write):
    assert "counts 3 of them, and it has 2" in refusal(write("//X,Y,Z\n3\n1,2,3\n4,5,6\n"))


def test_dates_in_other_spellings(write):
    text = "x,y,day\n1,2,2020/6/2\n3,4,2020-06-10T08:00:00Z\n5,7,nan\n"
    assert read(write(text), where="day<2020-06-03").rows == [0]
    assert read(write(text), where="day!=").rows == read(write(text), where="day!=nan").rows
    assert "year first" in refusal(write(text + "7,8,02.06.2020\n"), where="day<2020-06-03")
