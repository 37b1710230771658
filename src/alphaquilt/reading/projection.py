"""Longitude and latitude to metres on a plane, and back; and what a reference system means."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.column_names import known_unit
from alphaquilt.reading.faults import fault
from alphaquilt.reading.source import PointSource, Rows
from alphaquilt.reading.table import Doubles

_DEGREES = "OGC:CRS84"
# A sphere on which a degree has the length 1.
_SKY = f"+R={180 / np.pi}"
TOLERATED_DISTORTION = 0.01
# That of a plane for a continent. A wider region is projected only if the user says so.
MOST_DISTORTION = 0.1


def to_degrees(xy: Doubles, crs: str) -> Doubles:
    """The longitude and latitude of projected points. Without a `crs`, the points themselves."""
    if not crs:
        return xy
    degrees = _transform(_transformer(crs, _globe_of(crs)), xy)
    if is_sky(crs):
        degrees[:, 0] %= 360
    # Rounding to a hundredth of a millimetre gives back the digits that the user typed.
    return degrees.round(10)


def from_degrees(degrees: Doubles, crs: str) -> Doubles:
    return _transform(_transformer(_globe_of(crs), crs), degrees)


def is_sky(crs: str) -> bool:
    return _SKY in crs


def _globe_of(crs: str) -> str:
    return f"+proj=longlat {_SKY}" if is_sky(crs) else _DEGREES


def stated_system(stated: Any) -> tuple[str | None, str]:
    """The unit of a file's reference system, and the system unless it is plain degrees."""
    if not stated:
        return None, ""
    if isinstance(stated, str) and stated.endswith(("CRS84", ":4326")):
        return "degrees", ""
    try:
        system = _pyproj().CRS.from_user_input(stated).to_2d()
        system = (system.sub_crs_list or [system])[0]
        unit = _unit_of(system.axis_info[0])
    except (RuntimeError, IndexError, TypeError):
        # The points can be read all the same. pyproj's own errors are RuntimeErrors.
        return None, ""
    plain = unit == "degrees" and not system.prime_meridian.longitude
    return unit, system.to_wkt() if system.geodetic_crs and not plain else ""


def height_unit(stated: Any) -> str | None:
    """The unit of the vertical axis of a file's reference system, if it has one."""
    try:
        return _unit_of(_pyproj().CRS.from_user_input(stated).axis_info[2])
    except (RuntimeError, IndexError, TypeError):
        return None


def _unit_of(axis: Any) -> str:
    name = axis.unit_name
    return known_unit(name) or ("ft" if "foot" in name.lower() else name)


def title_of(crs: str) -> str:
    return _pyproj().CRS(crs).name


def stretch(xy: Doubles, crs: str) -> float:
    """By how much a length at one of these points is most too long, or if negative too short.

    It is measured on the system's own ellipsoid. PROJ's factors go wrong with a prime meridian
    other than Greenwich, and take Web Mercator's Earth for a sphere.
    """
    system = _pyproj().CRS(crs)
    globe, ellipsoid = system.geodetic_crs, system.get_geod()
    back, length = _transformer(crs, globe.to_wkt()), ellipsoid.a * 1e-5
    step, angle = (s.axis_info[0].unit_conversion_factor for s in (system, globe))
    corners = xy + np.array([[[0, 0]], [[1, 0]], [[0, 1]]]) * length / step
    o, a, b = (np.degrees(_transform(back, corner) * angle).T for corner in corners)
    # The squares of a small triangle's true sides give the metric, whose eigenvalues are wanted.
    xx, yy, across = (
        (np.array(ellipsoid.inv(*p.tolist(), *q.tolist())[2]) / length) ** 2
        for p, q in ((o, a), (o, b), (a, b))
    )
    with np.errstate(all="ignore"):
        spread = np.hypot(xx - yy, xx + yy - across)
        errors = ((xx + yy + np.array([spread, -spread])) / 2) ** -0.5 - 1
    return float(max(errors[np.isfinite(errors)], key=abs, default=0))


def _pyproj() -> Any:
    import pyproj

    return pyproj


@lru_cache(16)
def _transformer(start: str, end: str) -> Any:
    return _pyproj().Transformer.from_crs(start, end, always_xy=True)


def _transform(transformer: Any, xy: Doubles) -> Doubles:
    # pyproj takes an array of one value for a scalar, which NumPy refuses.
    x, y = xy.T.tolist() if len(xy) == 1 else xy.T
    return np.column_stack(transformer.transform(x, y))


def _in_space(degrees: Doubles) -> Doubles:
    lon, lat = np.radians(degrees.T)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _middle(chunks: Iterable[Doubles]) -> Doubles:
    """It is found in space, where neither the date line nor a pole is special."""
    low, high = np.full(3, np.inf), np.full(3, -np.inf)
    for space in map(_in_space, chunks):
        low, high = np.minimum(low, space.min(axis=1)), np.maximum(high, space.max(axis=1))
    x, y, z = low + high if low[0] <= high[0] else (1, 0, 0)
    return np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])


def centred_on(chunks: Iterable[Doubles], on_sky: bool = False) -> str:
    """The plane that keeps distances from the middle of these places."""
    lon, lat = _middle(chunks)
    globe = _SKY if on_sky else "+datum=WGS84"
    return f"+proj=aeqd +lon_0={lon:.2f} +lat_0={lat:.2f} {globe} +units=m"


def centred_distortion(degrees: Doubles) -> float:
    """By how much that plane makes a length too long at the farthest of these places."""
    if not len(degrees):
        return 0
    cosine = (_in_space(_middle([degrees])) @ _in_space(degrees)).min()
    return float(1 / np.sinc(np.arccos(np.clip(cosine, -1, 1)) / np.pi) - 1)


class Projection:
    """Projects chunks, and measures on some of their points how far lengths are from true."""

    def __init__(self, name: object, crs: str):
        pyproj = _pyproj()
        try:
            system = pyproj.CRS(crs)
            if not system.is_projected or system.axis_info[0].unit_name != "metre":
                raise pyproj.exceptions.CRSError(crs)
            _transformer(_globe_of(crs), crs)
        except pyproj.exceptions.ProjError:
            raise AlphaquiltError(
                f"project={crs} is not a known projection to metres. Set it to auto, or to the "
                "code of one, such as EPSG:32632 for UTM zone 32N."
            ) from None
        self._name, self._crs = name, crs
        self._title = f"{crs} ({system.name})" if crs.startswith("EPSG") else crs
        self._distortion = 0.0

    def __call__(self, degrees: Doubles, rows: Rows) -> Doubles:
        xy = from_degrees(degrees, self._crs)
        sound = (np.abs(degrees) <= (360, 90)).all(axis=1) & np.isfinite(xy).all(axis=1)
        if not sound.all():
            lon, lat = degrees[row := sound.argmin()]
            raise fault(
                f"{self._name}, row {rows[row]}",
                f"{lon:g}, {lat:g} is not a longitude and latitude that can be projected. Set "
                "columns to the longitude and then the latitude, or set project=none.",
            )
        farthest = [*xy.argmin(axis=0), *xy.argmax(axis=0), np.hypot(*xy.T).argmax()]
        tried = np.concatenate([xy[farthest], xy[:: len(xy) // 200 + 1]])
        self._distortion = max(self._distortion, abs(stretch(tried, self._crs)))
        return xy

    def tell(self, source: PointSource) -> None:
        source.crs = self._crs
        unit = "degrees of arc" if is_sky(self._crs) else "metres"
        off = f"lengths are off by up to {self._distortion:,.2%}"
        source.notes.append(f"Projected to {unit} by {self._title}, in which {off}.")
        if self._distortion > TOLERATED_DISTORTION and self._crs.startswith("EPSG"):
            source.warnings.append(
                f"{self._crs} distorts this region: {off}. Set project=auto for a plane centred "
                "on it."
            )
        elif self._distortion > MOST_DISTORTION:
            source.warnings.append(
                f"The region is too wide for one plane, and project=auto distorts it: {off}. "
                "Select a smaller region with where."
            )
