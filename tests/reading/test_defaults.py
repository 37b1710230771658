"""With no settings, the cloud that a file's owner means, or a stop with the settings to choose."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reading.helpers import as_written, choices, drain, read, refusal
from reading.test_shares import is_shared

from alphaquilt.reading import Options, arrays
from alphaquilt.reading.checks import overlay
from alphaquilt.reading.defaults import points_of, require_traces, settle
from alphaquilt.reading.faults import Doubt
from alphaquilt.reading.formats import open_table
from alphaquilt.reading.table import Flag
from alphaquilt.report.text.taken import of_cohort

CASES = Path(__file__).parent / "cases"
DATA = Path(__file__).parents[3] / "shared/data"
X, Y, Z = np.random.default_rng(0).random((3, 60)) * 100


@pytest.fixture
def csv(write):
    return lambda **columns: write(pd.DataFrame(columns).to_csv(index=False))


def spans(result):
    return np.ptp(result.xy, axis=0)


def batches_read(table, options):
    """How many batches settling takes of a table."""
    seen = []

    def counting(request):
        for batch in table.read(request):
            seen.append(batch)
            yield batch

    settle(replace(table, read=counting), options)
    return len(seen)


def test_no_row_is_read_unless_it_could_matter(monkeypatch):
    monkeypatch.setattr(arrays, "CHUNK_ROWS", 10)
    plain, space, flat = (
        arrays.array_table("a", np.rec.fromarrays(axes, names=[*"xyz"][: len(axes)]), False)
        for axes in ((X, Y), (X, Y, Z), (X, Y, 0 * Z))
    )
    assert [batches_read(table, Options()) for table in (plain, space, flat)] == [0, 1, 6]
    assert batches_read(arrays.array_table("a", np.c_[X, Y, Z], False), Options()) == 1
    assert batches_read(flat, settle(flat, Options())) == 0
    assert settle(plain, Options()) == Options(project="none", taken="")


def test_the_last_row_can_decide(csv, any_block_size):
    last = np.arange(60) == 59
    assert len(read(csv(x=X, y=Y, z=last * 2.5)).source.columns) == 3
    assert read(csv(x=X, y=Y, image=np.arange(60) // 45)).source.by == ("image",)
    # A value that is apart from the first rows is among the later ones.
    x = np.r_[-999, -999, X[2:40], np.linspace(-990, 0, 20)]
    assert len(read(csv(x=x, y=Y)).xy) == 60
    assert read(csv(x=X, y=Y, in_tissue=last * 1)).rows == [59]


@pytest.mark.parametrize("constant", "xyz")
def test_a_coordinate_that_never_varies_is_dropped(csv, constant):
    axes = {"x": X, "y": Y, "z": Z} | {constant: 0 * X + 7}
    result = read(path := csv(**axes))
    np.testing.assert_array_equal(result.xy, np.transpose([axes[k] for k in axes if k != constant]))
    assert result.taken == f"Dropped {constant}, which never varies (undo: dimensions=3)."
    assert read(path, dimensions="2").xy == read(path, columns="x,y,z").xy == result.xy
    assert len(read(path, dimensions="3").source.columns) == 3


@pytest.mark.parametrize("z", [np.nan * Z, np.where(Z < 20, -9999, 0)], ids=["empty", "filler"])
def test_a_third_column_of_no_values_is_no_coordinate(csv, z):
    assert len(read(csv(x=X, y=Y, z=z)).xy) == 60


@pytest.mark.parametrize(
    ("columns", "dimensions"),
    [
        ({"z": Z / 11, "cell_type": "a"}, 2),
        ({"z": Z / 9, "cell_type": "a"}, 3),
        ({"z": Z / 11, "photons": 900}, 2),
        ({"z": Z / 11, "gene": "a"}, 2),
        ({"z": Z / 1000}, 3),
        ({"z": Z / 11, "element": "C"}, 3),
    ],
)
def test_only_thin_tables_of_cells_or_molecules_are_sections(csv, columns, dimensions):
    result = read(csv(x=X, y=Y, **columns))
    assert len(result.source.columns) == dimensions
    assert ("section" in result.taken) == (dimensions == 2)


def test_a_section_is_judged_in_one_unit_and_image_by_image(csv):
    assert len(read(csv(x_um=X, y_um=Y, z_nm=Z * 50, gene="a")).source.columns) == 2
    image = np.arange(60) // 30
    result = read(csv(x=X, y=Y, z=Z / 50 + 500 * image, image=image, gene="a"))
    assert (result.source.columns, result.source.by) == (("x", "y"), ("image",))


def test_three_bare_columns_are_space_unless_one_may_be_a_label(write):
    def bare(*columns):
        return write(pd.DataFrame(np.transpose(columns)).to_csv(index=False, header=False))

    assert read(bare(X, Y, Z)).xy == np.transpose([X, Y, Z]).tolist()
    assert choices(bare(X, Y, Z // 30)) == [{"columns": "0,1"}, {"dimensions": "3"}]
    assert choices(bare(Z // 30, X, Y))[0] == {"columns": "1,2"}


def test_a_bare_column_of_ids_is_not_offered_as_x(tmp_path):
    np.savetxt(path := tmp_path / "a.txt", np.c_[np.arange(60), X, Y, Z])
    assert choices(path) == [{"columns": "1,2,3"}, {"columns": "1,2"}]


def test_axes_are_put_in_the_unit_of_x(csv):
    path = csv(x_m=X, y_cm=Y * 100, z_ft=Z / 0.3048)
    result = read(path)
    np.testing.assert_allclose(result.xy, np.transpose([X, Y, Z]))
    assert result.source.unit == "m" and "z_ft from ft to m (undo: project=none)" in result.taken
    undone = read(path, project="none")
    assert undone.xy[0] == [X[0], Y[0] * 100, Z[0] / 0.3048] and undone.source.unit is None


@pytest.mark.parametrize(
    "columns", [{"x_px": X, "y_px": Y, "z_um": Z}, {"x": X, "y": Y, "z_slice": Z // 10}]
)
def test_a_third_axis_of_unknown_scale_is_asked_about(csv, columns):
    assert choices(path := csv(**columns)) == [{"dimensions": "2"}, {"dimensions": "3"}]
    assert len(read(path, dimensions="3").source.columns) == 3


def test_degrees_of_no_known_globe_are_asked_about(csv):
    path = csv(x_deg=X / 9, y_deg=Y / 9)
    assert choices(path) == [{"project": "auto"}, {"project": "none"}]
    assert read(path, box="360,0").source.crs == ""


def test_a_box_that_is_given_says_how_many_axes_there_are(csv):
    path = csv(x=X, y=Y, z=Z / 50, gene="a")
    assert [len(read(path, box=box).source.columns) for box in ("99,99", "99,99,2")] == [2, 3]


def test_a_column_of_countless_values_hides_no_images(csv, monkeypatch, any_block_size):
    monkeypatch.setattr(overlay, "MAX_GROUPS", 5)
    path = csv(x=X, y=Y, t=range(60), image=np.arange(60) // 30)
    assert read(path).source.by == ("image",)


def test_clouds_that_are_to_be_compared_know_their_class_and_their_patient(csv):
    image = np.arange(60) // 10
    table = open_table(csv(x=X, y=Y, patient=image // 2, image=image, k=image // 4), Options())
    assert settle(table, Options()).by == "image"
    assert settle(table, Options(), ["k"]).by == "image,patient,k"


def test_a_time_is_asked_about_only_if_many_rows_share_one(csv, tmp_path):
    pd.DataFrame({"x": X, "y": Y, "t": np.arange(60) % 4 / 3}).to_parquet(tmp_path / "a.parquet")
    assert choices(tmp_path / "a.parquet") == [{"by": "t"}, {"by": "none"}]
    assert not read(csv(x=X, y=Y, t=np.sort(Z).round())).source.by


def test_flags(csv, any_block_size):
    valid = (Z > 30) * 1
    path = csv(x=np.where(valid, X, np.nan), y=Y, valid=valid, type=np.arange(60) % 2)
    assert read(path).rows == np.flatnonzero(valid).tolist()
    assert read(path, where="type=1").source.flagged == np.count_nonzero(1 - valid[1::2])
    assert is_shared(path, 3)
    assert "Set flagged=keep" in refusal(csv(x=X, y=Y, valid=valid, k=valid), where="k=0")
    assert len(read(csv(x=X, y=Y, valid=valid), by="valid").groups) == 2
    assert len(read(csv(x=X, y=Y, valid="yes")).xy) == 60


def test_a_flag_that_a_format_states_gives_way_to_where(csv):
    table = open_table(csv(x=X, y=Y, wet=(Z > 50) * 1, kind=Z // 50), Options())
    flags = [Flag("wet", "=0", "are water", ("kind",))]
    table = replace(table, heading=replace(table.heading, flags=flags))
    assert drain(points_of(table, Options())).rows == np.flatnonzero(Z <= 50).tolist()
    assert len(drain(points_of(table, Options(where="kind>=0"))).rows) == 60
    table = replace(table, heading=replace(table.heading, flags=[Flag("wet", "=0", "")]))
    silent = drain(points_of(table, Options(flagged="keep")))
    assert silent.rows == np.flatnonzero(Z <= 50).tolist() and not silent.taken


def test_blinks_are_shuffled_only_by_their_traces(csv):
    source = read(csv(x=X, y=Y, photons=9, trace_id=Z // 10)).source
    assert (source.point_kind, source.trace_column) == ("localisations", "trace_id")
    require_traces(source, "a")
    assert read(csv(x=X, y=Y, track_id=Z // 10, group=1)).source.trace_column == "track_id"
    assert read(csv(x=X, y=Y, group=1)).source.trace_column == ""
    require_traces(read(csv(x_nm=X, y_nm=Y)).source, "a")
    with pytest.raises(Doubt, match=r"Set merge .* or thin"):
        require_traces(read(csv(x=X, y=Y, photons=9)).source, "a")


def test_a_cohort_tells_each_default_once():
    by, box = "Took 3 (undo: by=none).", "Joined {} (undo: box=none)."
    clouds = [("a", f"{by}\n{box.format(1)}"), ("b", f"{by}\n{box.format(2)}"), ("c", by)]
    unlike = f"In 2 clouds, each by its own file. For a: {box.format(1)}"
    assert of_cohort(clouds) == [by, unlike]


# Files in the layouts of instruments and programs


@pytest.mark.parametrize(
    ("name", "count", "columns"),
    [
        ("giotto_sdimx_sdimy.txt", 80, ("sdimx", "sdimy")),
        ("rockstar_halos.list", 80, ("X", "Y", "Z")),
        ("xyz_cage.xyz", 60, ("x", "y", "z")),
        ("cif_atom_at_origin.cif", 12, ("x", "y", "z")),
    ],
)
def test_every_point_is_taken_with_all_its_axes(name, count, columns):
    result = read(CASES / name)
    assert (len(result.xy), result.source.columns, result.warnings) == (count, columns, "")


def test_angstroms_may_be_spelt_out():
    result = read(CASES / "csv_angstrom_spelt_out.csv", radii="vdw")
    assert result.xy[0] == [1, 2, 3, 1.7 * 1.7] and result.source.unit == "\xc5"


@pytest.mark.parametrize("project", [None, "auto"])
def test_a_depth_in_kilometres(project):
    path = CASES / "csv_depth_in_km.csv"
    assert len(read(path).source.columns) == 2 and "depth [km] unused" in read(path).taken
    assert spans(read(path, dimensions="3", project=project))[2] == pytest.approx(2300)


@pytest.mark.parametrize(
    ("name", "project", "side"),
    [
        ("las_metres_with_z_in_feet.las", None, 20),
        ("las_all_in_feet.las", "auto", 20),
        ("las_all_in_feet.las", None, 20 / 0.3048),
    ],
)
def test_a_ball_is_round_whatever_the_unit_of_its_heights(name, project, side):
    np.testing.assert_allclose(spans(read(CASES / name, project=project)), side, rtol=0.04)


@pytest.mark.parametrize(
    "name",
    [
        "parquet_native_geom_named.parquet",
        "parquet_native_geometry.parquet",
        "postgis_ewkb_3857.csv",
        "postgis_ewkb_4326.csv",
        "r_sf_lonlat.rds",
    ],
)
def test_a_stated_reference_system_is_projected(name):
    result = read(CASES / name)
    assert result.source.unit == "m" and "aeqd" in result.source.crs and not result.warnings


def test_hours_and_radians_on_the_sky():
    for name, factors in (("fits_ra_in_hours.fits", (15, 1)), ("fits_radians.fits", 180 / np.pi)):
        result, degrees = read(CASES / name), np.array(as_written(CASES / name).xy) * factors
        narrowing = np.cos(np.radians(degrees[:, 1].mean()))
        wanted = np.ptp(degrees, axis=0) * (narrowing, 1)
        np.testing.assert_allclose(spans(result), wanted, rtol=0.03)
        assert result.source.unit == "degrees of arc"


@pytest.mark.parametrize("name", ["survey_ra_dec_redshift.csv", "fits_radians.fits"])
def test_the_first_line_says_that_a_redshift_is_unused(name):
    assert "The redshift is unused" in read(CASES / name).source.taken[0]


def test_the_times_of_tracks_are_asked_about():
    assert choices(CASES / "tracks_t_x_y_few_a_frame.csv") == [{"by": "t"}, {"by": "none"}]


def test_models_that_are_all_called_1_are_a_cloud_each():
    assert [*map(len, read(CASES / "pdb_every_model_is_1.pdb").groups.values())] == [60] * 3


@pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")
@pytest.mark.parametrize(
    ("name", "points", "dimensions", "clouds", "is_boxed", "kind"),
    [
        ("real/swiss_earthquakes.csv", 22_526, 2, 0, False, "map"),
        ("real/thunderstorm_ecoli.csv", 40_408, 2, 0, False, "localisations"),
        ("real/tnbc_cells.csv.gz", 170_171, 2, 33, False, "cells"),
        ("real/visium_tissue_positions_list.csv", 4_235, 2, 0, False, "cells"),
        ("space/3D_ValidOnly.npy.zip", 5_812, 3, 0, False, "localisations"),
        ("space/IRMOF-1.cif", 424, 3, 0, True, "atoms"),
        ("space/IS.2DIPL.atom", 800, 2, 0, True, None),
        ("space/SiO2_0.xyz", 20_001, 3, 0, True, "atoms"),
        ("space/export_Statistics_Myeloid__Langerhans.csv", 1_637, 3, 0, False, "cells"),
        ("space/gadget_sim_100_256_wall.dat", 7_660, 3, 0, False, ""),
    ],
)
def test_real_files(name, points, dimensions, clouds, is_boxed, kind):
    result = read(DATA / name)
    source = result.source
    found = len(result.xy), len(source.columns), len(source.groups), source.boxed
    assert found == (points, dimensions, clouds, is_boxed) and not source.warnings
    assert kind in (None, source.point_kind)
