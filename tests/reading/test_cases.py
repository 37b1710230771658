"""Small files in instruments' layouts. Their rows are invented: mostly rings of 12 points."""

from pathlib import Path

import numpy as np
import pytest
from reading.helpers import as_written, choices, read, refusal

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
    "regionprops_3d.csv": (None, "centroid-2 as x"),
    "regionprops_centroid_only.csv": (None, "centroid-1 as x"),
    "regionprops_with_stage_xy.csv": (None, "centroid-1 as x"),
    "single_cell_portal_spatial.csv": (None, "more of the header"),
    "smap_export_xnm.csv": ("nm", "xnm as x"),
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
    result = read(CASES / name, dimensions="2")
    # Boxes are in whole pixels.
    np.testing.assert_allclose(result.xy, ring(), atol=1 if "/2" in note else 0.01)
    assert result.rows == list(range(12)) and not result.warnings
    assert result.source.unit == unit and note in result.notes
    assert 12 <= estimate_rows(CASES / name) < 30


@pytest.mark.parametrize("name", OVERLAID)
def test_overlaid_images_are_a_cloud_each(name):
    column, count = OVERLAID[name]
    assert read(CASES / name, by="none").codes == [0] * 12 * count
    parted = read(CASES / name)
    assert parted.source.by == (column,) and f"the {count} values of {column}" in parted.taken
    assert len(parted.groups) == count and not parted.warnings
    for rows in parted.groups.values():
        radii = np.hypot(*(np.array(parted.xy)[rows, :2] - 100).T)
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
    assert (result.codes, result.source.columns[0], result.warnings) == ([0] * 36, x, "")


def test_a_local_pair_makes_a_cloud_of_each_field():
    result = read(CASES / "cosmx_metadata.csv", columns="CenterX_local_px,CenterY_local_px")
    assert result.source.by == ("fov",)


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
    every, tissue = read(path, flagged="keep"), read(path)
    assert len(every.xy) == 36 and every.xy[1] == [2100, 1000] and not every.taken
    assert tissue.rows == [i for i in range(36) if {i // 6, i % 6} & {0, 5}]
    assert tissue.taken == "Left out 16 rows that are off the tissue (undo: flagged=keep)."
    for where in ("in_tissue=0", "1=0"):
        assert len(read(path, where=where).rows) == 16


def test_xenium_transcripts_of_low_quality():
    path = CASES / "xenium_transcripts.csv"
    assert read(path).rows == [*range(12), *range(24, 36)]
    assert len(read(path, where="qv>=0").rows) == 36
    assert read(path, where="feature_name!=NegControlProbe_00001").rows == list(range(12))


@pytest.mark.parametrize("name", ["ditto_marks", "quoted_words", "stray_quotes"])
def test_gbif_quotes(name, any_block_size):
    result = as_written(CASES / f"gbif_{name}.txt")
    np.testing.assert_allclose(result.xy, ring(0.4, (6, 41)), atol=1e-3)


def test_an_embedding_is_noted():
    assert "X_umap is an embedding" in read(CASES / "anndata_umap_only.h5ad").notes


def test_vertices_of_outlines_are_asked_about(any_block_size):
    path = CASES / "xenium_cell_boundaries.csv"
    assert choices(path) == [{"merge": "cell_id"}, {"columns": "vertex_x,vertex_y"}]
    assert len(read(path, columns="vertex_x,vertex_y").xy) == 27


@pytest.mark.parametrize(
    "name", ["cellprofiler_trajectory_only.csv", "imagej_results_feret_only.csv"]
)
def test_tables_without_positions_are_refused(name):
    assert "cannot tell the coordinates" in refusal(CASES / name)


def test_quakes_across_the_date_line_are_a_ring_once_projected():
    result = read(CASES / "quakes_across_dateline.csv")
    radii = np.hypot(*np.array(result.xy).T)
    assert (len(radii), result.source.unit, result.warnings) == (12, "m", "")
    assert radii.max() < 1.1 * radii.min() < 400_000
