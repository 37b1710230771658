"""Shapes at the date line and the poles, read and written."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from reading.helpers import as_written, read

from alphaquilt.artifacts.derived import Loops
from alphaquilt.reading.projection import from_degrees, to_degrees
from alphaquilt.report.exports.geojson import write_geojson

CASES = Path(__file__).parent / "cases"
RNG = np.random.default_rng(0)


def circle(centre, radius, count=7, sense=1):
    angles = sense * np.linspace(0, 2 * np.pi, count, endpoint=False) + 0.1
    return np.column_stack([np.cos(angles), np.sin(angles)]) * radius + centre


def plane(lon, lat):
    return f"+proj=aeqd +lon_0={lon} +lat_0={lat} +datum=WGS84 +units=m"


OUTLINES = {
    "plain": (plane(8, 47), (0, 0), "Polygon"),
    "date line": (plane(180, -17), (3e3, 0), "MultiPolygon"),
    "north pole": (plane(30, 90), (2.5e4, 1e4), "Polygon"),
    "south pole, in an island": (plane(0, -90), (1e3, 0), "Polygon"),
    "beside a pole": (plane(0, 90), (0, -5.1e4), "Polygon"),
    "beside a pole, at the date line": (plane(0, 90), (0, 6e4), "MultiPolygon"),
    "mirrored": ("EPSG:5513", (1.05e6, 7e5), "Polygon"),
}


@pytest.mark.parametrize(("crs", "centre", "kind"), OUTLINES.values(), ids=OUTLINES)
def test_outlines_hold_what_they_hold_on_the_plane(tmp_path, crs, centre, kind):
    outer, island = circle(centre, 5e4), circle(centre, 1e4, sense=-1)
    xy = np.concatenate([outer, island])
    loops = Loops(np.array([0, 2]), np.array([0, 7, 14]), np.arange(14), xy)
    write_geojson(path := tmp_path / "a.geojson", loops, [{"bar": 0, "measurements": {}}], crs)
    [feature] = json.loads(path.read_text())["features"]
    drawn, true = shapely.geometry.shape(feature["geometry"]), shapely.Polygon(outer, [island])
    assert drawn.is_valid and drawn.geom_type == kind
    assert (np.abs(shapely.get_coordinates(drawn)) <= (180, 90)).all()
    for part in shapely.get_parts(drawn):
        assert part.exterior.is_ccw and not any(ring.is_ccw for ring in part.interiors)
    tried = RNG.uniform(-1e5, 1e5, (2000, 2)) + centre
    tried = tried[true.boundary.distance(shapely.points(tried)) > 300]
    inside = shapely.contains_xy(drawn, to_degrees(tried, crs))
    assert inside.tolist() == shapely.contains_xy(true, tried).tolist()
    if len(shapely.get_coordinates(drawn)) == 16:
        ring, rows = feature["geometry"]["coordinates"][0], feature["properties"]["rows"][0]
        np.testing.assert_allclose(from_degrees(np.array(ring[:-1]), crs), xy[rows], atol=0.01)


def test_shapes_cut_at_180_or_around_a_pole_have_their_true_centroids(write):
    halves = shapely.MultiPolygon([shapely.box(179, 0, 180, 1), shapely.box(-180, 0, -179.5, 1)])
    shapes = halves, shapely.box(-180, 80, 180, 90)
    text = json.dumps([{"geometry": shape.__geo_interface__} for shape in shapes])
    cut, cap = as_written(write(text)).xy
    np.testing.assert_allclose([*cut, cap[1]], [179.75, 0.5, 90], atol=1e-3)
    result = read(CASES / "dateline_cut_polygon.geojson", project="auto")
    assert np.abs(result.xy).max() < 6e4 and not result.warnings


def test_a_map_in_other_units_is_projected_from_its_own_system():
    grads, mercator = (
        read(CASES / f"{name}.parquet", project="auto") for name in ("crs_grads", "web_mercator")
    )
    assert "lon_0=8.05 +lat_0=47.02" in grads.source.crs
    np.testing.assert_allclose(grads.xy, mercator.xy, atol=10)


def test_distortion_does_not_depend_on_the_prime_meridian():
    result = read(CASES / "austria.csv", project="EPSG:31281")
    assert "off by up to 0.00%" in result.notes and not result.warnings


def test_the_sky_is_projected_to_degrees_of_arc():
    path = CASES / "sky_ra_dec_only.csv"
    result, given = read(path), np.array(as_written(path).xy)
    angles = pyproj.Geod(a=180 / np.pi, f=0).inv(*given[:12].T, *given[12:].T)[2]
    xy = np.array(result.xy)
    np.testing.assert_allclose(np.hypot(*(xy[:12] - xy[12:]).T), angles, rtol=1e-4)
    np.testing.assert_allclose(to_degrees(xy, result.source.crs), given, atol=1e-6)
    assert (result.source.unit, result.warnings) == ("degrees of arc", "")
