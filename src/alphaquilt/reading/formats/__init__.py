"""A reader for each format. Each makes a `Table`, and is imported only for a file that needs it."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from alphaquilt.reading.faults import fault
from alphaquilt.reading.formats.detect import identify
from alphaquilt.reading.images import with_titles
from alphaquilt.reading.options import Options, check_options
from alphaquilt.reading.points import Reading
from alphaquilt.reading.source import Further, PointSource
from alphaquilt.reading.streams import Stream, without_packing
from alphaquilt.reading.table import Table

# The module and function that read a format, and whether it may hold several datasets.
_READERS = {
    "text": ("text.table", "read_text", False),
    "NumPy": ("formats.npy", "read_npy", False),
    "OFF": ("formats.off", "read_off", False),
    "JSON": ("formats.json_pairs", "read_json", False),
    "GeoJSON": ("formats.geojson", "read_geojson", False),
    "Parquet": ("formats.parquet", "read_parquet", False),
    "LAMMPS": ("formats.trajectories", "read_lammps", False),
    "XYZ": ("formats.trajectories", "read_xyz", False),
    "Excel": ("formats.excel", "read_excel", True),
    "npz": ("formats.npy", "read_npz", True),
    "HDF5": ("formats.hdf5", "read_hdf5", True),
    "MATLAB": ("formats.matlab", "read_matlab", True),
    "MATLAB 7.3": ("formats.hdf5", "read_matlab_hdf5", True),
    "Zarr": ("formats.zarr_store", "read_zarr", True),
}


def sample_name(path: Path) -> str:
    return without_packing(path if path.name.strip(".") else path.resolve()).stem


def open_points(path: Path, options: Options, further: Sequence[Further] = ()) -> PointSource:
    """Find the coordinates in a file. Its rows are read, and checked, by `chunks()`."""
    check_options(options)
    kind, stream, dataset = identify(path, options.dataset)
    table = read_table(kind, stream, replace(options, dataset=dataset))
    return Reading(with_titles(table), options, further).source


def read_table(kind: str, stream: Stream, options: Options) -> Table:
    module, function, has_datasets = _READERS[kind]
    if options.dataset and not has_datasets:
        problem = f"dataset={options.dataset} is for HDF5 and other files of several tables"
        raise fault(stream, f"{problem}, and this is {kind}. Leave it unset.")
    return getattr(import_module(f"alphaquilt.reading.{module}"), function)(stream, options)
