import numpy as np
import pytest
from reading.helpers import choices, read, refusal

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.projection import to_degrees


def places(rows):
    return "lon,lat\n" + "".join(f"{lon},{lat}\n" for lon, lat in rows)


def haversine(a, b):
    (lon1, lat1), (lon2, lat2) = np.radians(a).T, np.radians(b).T
    h = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6_371_000 * np.arcsin(np.sqrt(h))


@pytest.mark.parametrize(
    "rows",
    [
        [(7, 46), (9, 47), (8, 45.5)],
        [(179, -20), (-179, -21), (179.5, -18)],
        [(359, 50), (1, 51), (0.5, 52)],
        [(0, 89), (120, 88), (-120, 89.5)],
    ],
    ids=["plain", "date line", "prime meridian", "pole"],
)
def test_auto_keeps_distances_on_the_ground(write, any_block_size, rows):
    path = write(places(rows))
    result = read(path, project="auto")
    xy = np.array(result.xy)
    lengths = np.hypot(*(xy - np.roll(xy, 1, axis=0)).T)
    # The Earth is not quite the sphere of the formula.
    np.testing.assert_allclose(lengths, haversine(rows, np.roll(rows, 1, axis=0)), rtol=0.006)
    assert (result.source.unit, result.warnings) == ("m", "")
    assert haversine(to_degrees(xy, result.source.crs), rows).max() < 1e-3
    assert read(path).xy == result.xy


def test_a_code_gives_that_system(write):
    # UTM puts its central meridian at 500 km, and scales the meridian's arc by 0.9996.
    source = (result := read(write(places([(9, 0), (9, 1)])), project="32632")).source
    np.testing.assert_allclose(result.xy, [[5e5, 0], [5e5, 110_574.39 * 0.9996]], atol=0.1)
    assert source.crs == "EPSG:32632" and not source.warnings


def test_distortion_is_told(write):
    # 40 degrees from the middle, lengths across are stretched by 0.698 / sin(0.698).
    assert "off by up to 8." in read(write(places([(-40, 0), (40, 0)]))).notes
    wide = write(places([(-60, 0), (60, 0)]))
    assert choices(wide) == [{"project": "auto"}, {"project": "none"}]
    assert "off by up to 2" in read(wide, project="auto").warnings
    assert "project=auto" in read(write(places([(0, 60), (1, 61)])), project="EPSG:3857").warnings


def test_what_is_not_degrees_is_not_projected(write):
    assert "row 1: 10, 100 is not a longitude" in refusal(write("1,2\n10,100\n"), project="auto")
    assert "is in nm" in refusal(write("x [nm],y [nm]\n1,2\n"), project="auto")
    for code in ("4326", "999999"):
        with pytest.raises(AlphaquiltError, match="not a known projection to metres"):
            read(write("1,2\n"), project=code)
