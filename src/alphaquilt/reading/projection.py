"""Longitude and latitude to metres on a plane, and back."""

import numpy as np

from alphaquilt.reading.table import Doubles


def to_degrees(xy: Doubles, crs: str) -> Doubles:
    """The longitude and latitude of projected points. Without a `crs`, the points themselves."""
    if not crs:
        return xy
    from pyproj import Transformer

    back = Transformer.from_crs(crs, "OGC:CRS84", always_xy=True)
    return np.column_stack(back.transform(xy[:, 0], xy[:, 1]))
