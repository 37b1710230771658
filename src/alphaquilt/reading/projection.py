"""Longitude and latitude to metres on a plane, and back."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import fault, library
from alphaquilt.reading.source import PointSource, Rows
from alphaquilt.reading.table import Doubles

_DEGREES = "OGC:CRS84"
_TOLERATED_DISTORTION = 0.01


def to_degrees(xy: Doubles, crs: str) -> Doubles:
    """The longitude and latitude of projected points. Without a `crs`, the points themselves."""
    # Rounding to a hundredth of a millimetre gives back the digits that the user typed.
    return _transform(_transformer(crs, _DEGREES), xy).round(10) if crs else xy


def _pyproj() -> Any:
    return library("pyproj", "geo", "project")


def _transformer(start: str, end: str) -> Any:
    return _pyproj().Transformer.from_crs(start, end, always_xy=True)


def _transform(transformer: Any, xy: Doubles) -> Doubles:
    # pyproj takes an array of one value for a scalar, which NumPy refuses.
    x, y = xy.T.tolist() if len(xy) == 1 else xy.T
    return np.column_stack(transformer.transform(x, y))


def centred_on(chunks: Iterable[Doubles]) -> str:
    """The plane that keeps distances from the middle of these places.

    The middle is found in space, where neither the date line nor a pole is special.
    """
    low, high = np.full(3, np.inf), np.full(3, -np.inf)
    for xy in chunks:
        lon, lat = np.radians(xy.T)
        space = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        low, high = np.minimum(low, space.min(axis=1)), np.maximum(high, space.max(axis=1))
    x, y, z = low + high
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return f"+proj=aeqd +lon_0={lon:.2f} +lat_0={lat:.2f} +datum=WGS84 +units=m"


class Projection:
    """Projects chunks, and measures on some of their points how far lengths are from true."""

    def __init__(self, name: object, crs: str):
        pyproj = _pyproj()
        try:
            system = pyproj.CRS(crs)
            if not system.is_projected or system.axis_info[0].unit_name != "metre":
                raise pyproj.exceptions.CRSError(crs)
            self._plane, self._forward = pyproj.Proj(system), _transformer(_DEGREES, crs)
        except pyproj.exceptions.ProjError:
            raise AlphaquiltError(
                f"project={crs} is not a known projection to metres. Set it to auto, or to the "
                "code of one, such as EPSG:32632 for UTM zone 32N."
            ) from None
        self._name, self._crs = name, crs
        self._title = f"{crs} ({system.name})" if crs.startswith("EPSG") else crs
        self._distortion = 0.0

    def __call__(self, degrees: Doubles, rows: Rows) -> Doubles:
        xy = _transform(self._forward, degrees)
        sound = (np.abs(degrees) <= (360, 90)).all(axis=1) & np.isfinite(xy).all(axis=1)
        if not sound.all():
            lon, lat = degrees[row := sound.argmin()]
            raise fault(
                f"{self._name}, row {rows[row]}",
                f"{lon:g}, {lat:g} is not a longitude and latitude that can be projected. Set "
                "columns to the longitude and then the latitude, or set project=none.",
            )
        farthest = [*xy.argmin(axis=0), *xy.argmax(axis=0), np.hypot(*xy.T).argmax()]
        tried = np.concatenate([degrees[farthest], degrees[:: len(xy) // 200 + 1]])
        factors = self._plane.get_factors(*tried.T)
        errors = np.abs(np.array([factors.tissot_semimajor, factors.tissot_semiminor]) - 1)
        self._distortion = errors.max(initial=self._distortion, where=np.isfinite(errors))
        return xy

    def tell(self, source: PointSource) -> None:
        source.crs = self._crs
        off = f"lengths are off by up to {self._distortion:,.2%}"
        source.notes.append(f"Projected to metres by {self._title}, in which {off}.")
        if self._distortion <= _TOLERATED_DISTORTION:
            return
        source.warnings.append(
            f"{self._crs} distorts this region: {off}. Set project=auto for a plane centred on it."
            if self._crs.startswith("EPSG")
            else f"The region is too wide for one plane, and project=auto distorts it: {off}. "
            "Select a smaller region with where."
        )
