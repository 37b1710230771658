"""Point files and arrays in, checked chunks of doubles out.

pyarrow and h5py are imported only for a file that needs them, since every job pays for imports.
"""

from alphaquilt.reading.arrays import array_points
from alphaquilt.reading.estimate import estimate_rows
from alphaquilt.reading.formats import open_points, sample_name
from alphaquilt.reading.source import PointSource

__all__ = ["PointSource", "array_points", "estimate_rows", "open_points", "sample_name"]
