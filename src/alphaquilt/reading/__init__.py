"""Point files and arrays in, checked chunks of doubles out.

pyarrow and h5py are imported only for a file that needs them, since every job pays for imports.
"""

from alphaquilt.reading.arrays import array_points
from alphaquilt.reading.boxes import Box
from alphaquilt.reading.formats import open_points, sample_name
from alphaquilt.reading.formats.estimate import estimate_rows
from alphaquilt.reading.formats.folders import files_of
from alphaquilt.reading.options import Options, check_options
from alphaquilt.reading.source import ExtraColumn, PointSource, known_points

__all__ = [
    "Box",
    "ExtraColumn",
    "Options",
    "PointSource",
    "array_points",
    "check_options",
    "estimate_rows",
    "files_of",
    "known_points",
    "open_points",
    "sample_name",
]
