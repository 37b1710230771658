"""A reader for each format. Each makes a `Table`, and is imported only for a file that needs it."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from alphaquilt.reading.columns.images import with_titles
from alphaquilt.reading.defaults import points_of
from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.formats.batches import DEPOSITED
from alphaquilt.reading.formats.detect import identify
from alphaquilt.reading.formats.folders import files_of
from alphaquilt.reading.options import Options, check_options
from alphaquilt.reading.shapes import with_wkt
from alphaquilt.reading.source import ExtraColumn, PointSource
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
    "PTS": ("formats.trajectories", "read_pts", False),
    "PDB": ("formats.structures.pdb", "read_pdb", True),
    "CIF": ("formats.structures.cif", "read_cif", True),
    "GRO": ("formats.structures.gro", "read_gro", False),
    "POSCAR": ("formats.structures.cells", "read_poscar", False),
    "CSSR": ("formats.structures.cells", "read_cssr", True),
    "PQR": ("formats.structures.simulations", "read_pqr", False),
    "XTC": ("formats.structures.simulations", "read_xtc", False),
    "TRR": ("formats.structures.simulations", "read_trr", False),
    "DCD": ("formats.structures.simulations", "read_dcd", False),
    "STAR": ("formats.star", "read_star", True),
    "LAMMPS data": ("formats.lammps_data", "read_data", True),
    "GSD": ("formats.gsd_frames", "read_gsd", False),
    "LAS": ("formats.las", "read_las", False),
    "PLY": ("formats.meshes", "read_ply", False),
    "OBJ": ("formats.meshes", "read_obj", False),
    "PCD": ("formats.meshes", "read_pcd", False),
    "Excel": ("formats.excel", "read_excel", True),
    "npz": ("formats.npy", "read_npz", True),
    "HDF5": ("formats.hdf5", "read_hdf5", True),
    "MATLAB": ("formats.matlab", "read_matlab", True),
    "MATLAB 7.3": ("formats.hdf5", "read_matlab_hdf5", True),
    "FITS": ("formats.fits", "read_fits", True),
    "R": ("formats.r_data", "read_r", True),
    "a map layer": ("formats.layers", "read_layer", True),
    "Zarr": ("formats.zarr_store", "read_zarr", True),
}
_MANY_ROWS, _MOST_ROWS_A_BYTE = 10**7, 100


def sample_name(path: Path) -> str:
    return without_packing(path if path.name.strip(".") else path.resolve()).stem


def open_points(path: Path, options: Options, further: Sequence[ExtraColumn] = ()) -> PointSource:
    """Find the coordinates in a file. Its rows are read, and checked, by `chunks()`."""
    table = open_table(path, replace(options, further=tuple(c.column for c in further)))
    return points_of(table, options, further)


def open_table(path: Path, options: Options) -> Table:
    """A file's columns, whatever its format. No more of it is read than tells what they are."""
    check_options(options)
    kind, stream, dataset = identify(path, options.dataset)
    return read_table(kind, stream, replace(options, dataset=dataset))


def read_table(kind: str, stream: Stream, options: Options) -> Table:
    module, function, has_datasets = _READERS[kind]
    # One setting may be for a cohort of several formats, and most call for no copies.
    if options.dataset == DEPOSITED and kind not in ("PDB", "CIF", "CSSR"):
        options = replace(options, dataset=None)
    if options.dataset and not has_datasets:
        problem = f"dataset={options.dataset} is for HDF5 and other files of several tables"
        raise fault(stream, f"{problem}, and this is {kind}. Leave it unset.")
    table = getattr(import_module(f"alphaquilt.reading.{module}"), function)(stream, options)
    _check_length(stream, table.length or 0)
    return with_wkt(with_titles(table))


def _check_length(stream: Stream, length: int) -> None:
    """Formats give zeros for what was never written, so a few bytes can claim any length."""
    if length > _MANY_ROWS and isinstance(stream.origin, Path):
        size = sum(file.stat().st_size for file in files_of(stream.origin))
        if length > _MOST_ROWS_A_BYTE * size:
            cause = f"it claims {length:,} rows in {size:,} bytes"
            raise damaged(stream, "table", cause)
