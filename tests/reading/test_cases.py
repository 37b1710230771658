"""Small files in instruments' layouts. Their rows are invented: mostly rings of 12 points."""

from pathlib import Path

import numpy as np
import pytest
from reading.helpers import offered, read, refusal

from alphaquilt.reading import estimate_rows

CASES = Path(__file__).parent / "cases"
MICRONS = "\N{MICRO SIGN}m"


def ring(radius=40, centre=(100, 100)):
    angles = np.radians(np.arange(0, 360, 30))
    return np.column_stack([np.cos(angles), np.sin(angles)]) * radius + centre


# The unit, and words of a note.
ONE_RING = {
    "anndata_umap_and_spatial.h5ad": (None, "obsm/spatial"),
    "cellprofiler_many_pairs.csv": ("px", "Location_Center_X as x"),
    "cells.xlsx": (None, "sheet cells"),
    "elyra_with_footer.txt": ("nm", "footer"),
    "flat_one_frame.xyz": (None, "x and y"),
    "halo_objects.csv": (None, "XMin/2 + XMax/2"),
    "imagej_results_all.csv": (None, "X and Y"),
    "imagej_results_box_only.csv": (None, "BX + Width/2"),
    "matlab_v5.mat": (None, "dataset xy"),
    "napari_points.csv": (None, "axis-1 as x"),
    "nstorm_molecule_list.txt": ("nm", "Xc as x"),
    "pandas_to_hdf_locs.h5": (None, "x and y"),
    "points.geojson": (None, "geometry"),
    "positions.npz": (None, "dataset positions"),
    "qupath_cells.geojson": (None, "centroid"),
    "rapidstorm.txt": ("nm", "rapidSTORM"),
    "regionprops_3d.csv": (None, "Ignored centroid-0"),
    "regionprops_centroid_only.csv": (None, "centroid-1 as x"),
    "regionprops_with_stage_xy.csv": (None, "centroid-1 as x"),
    "single_cell_portal_spatial.csv": (None, "more of the header"),
    "smap_export_xnm.csv": ("nm", "Ignored znm"),
    "smap_sml.mat": ("nm", "saveloc/loc"),
    "spatialdata_circles_shapes.parquet": (None, "geometry"),
    "spatialdata_points.parquet": (None, "2 parts"),
    "steinbock_regionprops.csv": (None, "centroid-1 as x"),
    "thunderstorm_header_quoted_whole.csv": ("nm", "x [nm] as x"),
}
# The column that parts the images, and their number.
OVERLAID = {
    "anndata_three_samples.h5ad": ("library_id", 3),
    "cellprofiler_three_images.csv": ("ImageNumber", 3),
    "codex_tiles.csv": ("sample_Xtile_Ytile", 3),
    "imagej_results_stack.csv": ("Slice", 3),
    "inform_merged_cell_seg_data.txt": ("Sample Name", 3),
    "lammps_two_frames.lammpstrj": ("timestep", 2),
    "mosaic_tracks_three_frames.csv": ("Frame", 3),
    "qupath_three_images.tsv": ("Image", 3),
    "trackmate_spots.csv": ("FRAME", 3),
}


@pytest.mark.parametrize("name", ONE_RING)
def test_one_ring(name):
    unit, note = ONE_RING[name]
    result = read(CASES / name)
    # Boxes are in whole pixels.
    np.testing.assert_allclose(result.xy, ring(), atol=1 if "/2" in note else 0.01)
    assert result.rows == list(range(12)) and not result.warnings
    assert result.source.unit == unit and note in result.notes
    assert 12 <= estimate_rows(CASES / name) < 30


@pytest.mark.parametrize("name", OVERLAID)
def test_overlaid_images_warn_with_the_setting_that_parts_them(name):
    column, count = OVERLAID[name]
    pooled = read(CASES / name)
    assert pooled.rows == list(range(12 * count))
    assert offered(pooled.warnings) == {"by": column}
    parted = read(CASES / name, by=column)
    assert len(parted.groups) == count and not parted.warnings
    for rows in parted.groups.values():
        radii = np.hypot(*(np.array(parted.xy)[rows] - 100).T)
        assert len(rows) == 12 and np.ptp(radii) < 1


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("cells_three_types.csv", "x"),
        ("control_merscope_fovs_one_cloud.csv", "center_x"),
        ("control_smlm_frames_one_cloud.csv", "x [nm]"),
        ("cosmx_metadata.csv", "CenterX_global_px"),
        ("merscope_transcripts_via_r.csv", "global_x"),
    ],
)
def test_what_is_rightly_one_cloud_has_no_warning(name, x):
    result = read(CASES / name)
    assert (len(result.xy), result.source.columns[0], result.warnings) == (36, x, "")


def test_a_local_pair_warns_and_offers_the_global_one():
    result = read(CASES / "cosmx_metadata.csv", columns="CenterX_local_px,CenterY_local_px")
    wanted = {"by": "fov", "columns": "CenterX_global_px,CenterY_global_px"}
    assert offered(result.warnings) == wanted


def test_groups_on_request():
    groups = read(CASES / "cells_three_types.csv", by="Celltype").groups
    assert [len(rows) for rows in groups.values()] == [12] * 3
    assert len(read(CASES / "anndata_three_samples.h5ad", by="obs/library_id").groups) == 3


def test_trackmate_has_its_unit():
    source = read(CASES / "trackmate_spots.csv").source
    assert (source.columns, source.unit) == (("POSITION_X", "POSITION_Y"), MICRONS)


@pytest.mark.parametrize(
    "name",
    ["tissue_positions.csv", "tissue_positions_list.csv", "hd_tissue_positions.parquet"],
)
def test_visium_spots_off_the_tissue(name):
    path = CASES / f"visium_{name}"
    every = read(path)
    assert len(every.xy) == 36 and every.xy[1] == [2100, 1000]
    assert "where=in_tissue=1" in every.warnings
    for where in ("in_tissue=1", "1=1"):
        tissue = read(path, where=where)
        assert tissue.rows == [i for i in range(36) if {i // 6, i % 6} & {0, 5}]
        assert not tissue.warnings


def test_xenium_transcripts_of_low_quality():
    path = CASES / "xenium_transcripts.csv"
    assert len(read(path).xy) == 36 and offered(read(path).warnings) == {"where": "qv>=20"}
    assert read(path, where="qv>=20").rows == [*range(12), *range(24, 36)]
    warning = read(path, where="feature_name!=NegControlProbe_00001").warnings
    assert read(path, **offered(warning)).rows == list(range(12))


@pytest.mark.parametrize("name", ["ditto_marks", "quoted_words", "stray_quotes"])
def test_gbif_quotes(name, any_block_size):
    np.testing.assert_allclose(read(CASES / f"gbif_{name}.txt").xy, ring(0.4, (6, 41)), atol=1e-3)


@pytest.mark.parametrize(
    ("name", "count", "note"),
    [
        ("anndata_umap_only.h5ad", 12, "X_umap is an embedding"),
        ("xenium_cell_boundaries.csv", 27, "outlines of 3 cells"),
    ],
)
def test_rows_that_are_not_places_are_noted(name, count, note, any_block_size):
    result = read(CASES / name)
    assert len(result.xy) == count and note in result.notes


@pytest.mark.parametrize(
    "name", ["cellprofiler_trajectory_only.csv", "imagej_results_feret_only.csv"]
)
def test_tables_without_positions_are_refused(name):
    assert "cannot tell the coordinates" in refusal(CASES / name)


def test_quakes_across_the_date_line_are_a_ring_once_projected():
    path = CASES / "quakes_across_dateline.csv"
    warning = read(path).warnings
    assert "date line" in warning
    result = read(path, **offered(warning))
    radii = np.hypot(*np.array(result.xy).T)
    assert (len(radii), result.source.unit, result.warnings) == (12, "m", "")
    assert radii.max() < 1.1 * radii.min() < 400_000
