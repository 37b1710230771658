"""The units, reference systems and nulls that a file states reach its table."""

import json
from pathlib import Path

import laspy
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely
from laspy.vlrs.known import GeoKeyEntryStruct
from reading.helpers import as_written, choices, read, refusal

from alphaquilt.reading import Options
from alphaquilt.reading.formats import open_table

CASES = Path(__file__).parent / "cases"


def stated(path):
    heading = open_table(path, Options()).heading
    return [*map(heading.unit, heading.axes)], heading.systems.get(heading.axes[0], "")


@pytest.mark.parametrize(
    ("name", "units", "system"),
    [
        ("las_all_in_feet.las", "ft ft ft", "California zone 3"),
        ("las_metres_with_z_in_feet.las", "m m ft", "UTM zone 10N"),
        ("las_unit_keys_feet.las", "ft ft ft", "US survey foot"),
        ("las_user_defined_projection.las", "m m m", ""),
        ("crs_metres_height_feet.parquet", "m m ft", "PROJCRS"),
        ("parquet_native_geom_named.parquet", "degrees degrees m", ""),
        ("parquet_native_geometry.parquet", "m m m", "Pseudo-Mercator"),
        ("postgis_ewkb_3857.csv", "m m m", "Pseudo-Mercator"),
        ("postgis_ewkb_4326.csv", "degrees degrees m", ""),
        ("r_sf_lonlat.rds", "degrees degrees", ""),
    ],
)
def test_units_and_systems(name, units, system):
    found, crs = stated(CASES / name)
    assert found == units.split() and system in crs and bool(system) == bool(crs)


def test_one_ring_has_one_size_in_every_system():
    names = ("postgis_ewkb_3857.csv", "parquet_native_geom_named.parquet", "r_sf_lonlat.rds")
    wanted = read(CASES / "postgis_ewkb_4326.csv")
    assert wanted.source.unit == "m"
    for name in (*names, "parquet_native_geometry.parquet"):
        np.testing.assert_allclose(np.ptp(read(CASES / name).xy, 0), np.ptp(wanted.xy, 0), 0.01)


def test_a_code_in_another_unit_is_the_same_place():
    crs = stated(CASES / "las_unit_keys_feet.las")[1]
    metres = pyproj.Transformer.from_crs(crs, "EPSG:26943", always_xy=True).transform(6e6, 2e6)
    np.testing.assert_allclose(metres, np.array([6e6, 2e6]) * 1200 / 3937, atol=0.01)


def test_the_height_of_a_scan_by_its_vertical_code(tmp_path):
    header = laspy.LasHeader(point_format=1, version="1.2")
    header.add_crs(pyproj.CRS("EPSG:26910"))
    header.vlrs[0].geo_keys.append(GeoKeyEntryStruct(4096, 0, 1, 6360))
    header.vlrs[0].geo_keys_header.number_of_keys += 1
    laspy.LasData(header).write(path := tmp_path / "a.las")
    assert stated(path)[0] == ["m", "m", "ft"]


def test_wkb_with_heights_in_either_flavour(write):
    points = shapely.set_srid(shapely.points([[1, 2, 3], [4, 5, 7]]), 2227)
    for how, unit in (({"include_srid": True}, "ft"), ({"flavor": "iso"}, None)):
        path = write("\n".join(["geom", *shapely.to_wkb(points, hex=True, **how)]))
        assert stated(path)[0] == [unit] * 3
        assert as_written(path, dimensions="3").xy == [[1, 2, 3], [4, 5, 7]]


def test_a_null_in_a_fits_table_of_ascii_is_missing():
    assert "row 1: x is nan" in refusal(CASES / "fits_ascii_null.fits")
    assert 1 not in read(CASES / "fits_ascii_null.fits", missing="drop").rows


def test_vertices_may_follow_another_element(write):
    wanted = np.frombuffer((CASES / "ply_camera_first.ply").read_bytes()[-144:]).reshape(6, 3)
    assert read(CASES / "ply_camera_first.ply").xy == wanted.tolist()
    text = "ply\nformat ascii 1.0\nelement face 1\nproperty list uchar int v\nelement vertex 2\n"
    text += "property float x\nproperty float y\nend_header\n3 0 1 1\n1 2\n3 5\n"
    assert read(write(text, "a.ply")).xy == [[1, 2], [3, 5]]


def test_a_header_with_line_breaks(any_block_size):
    result = read(CASES / "header_with_line_breaks.csv")
    assert (len(result.xy), result.xy[0], result.source.unit) == (24, [10, 0], "\N{MICRO SIGN}m")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16-le"])
def test_the_first_accent_may_come_late(write, any_block_size, encoding):
    rows = [f"{i},{i * i % 7},plain" for i in range(200)]
    text = "\n".join(["x,y,kind", *rows, "1,9,n\xe9crose", "2,9,n\xe8crose"])
    assert read(write(text.encode(encoding)), where="kind=n\xe9crose").rows == [200]


def test_a_transformation_that_changes_shapes_leaves_doubt(tmp_path):
    (element := tmp_path / "points").mkdir()
    pq.write_table(pa.table({"x": [1.0, 2], "y": [3.0, 5]}), element / "points.parquet")

    def transformed(*scale):
        steps = [{"type": "sequence", "transformations": [{"type": "scale", "scale": scale}]}]
        (element / "zarr.json").write_text(json.dumps({"coordinateTransformations": steps}))
        return element

    assert read(transformed(4.7, 4.7, 1)).xy == [[1, 3], [2, 5]]
    [choice] = choices(transformed(1, 2))
    assert read(element, **choice).xy == [[1, 3], [2, 5]]
