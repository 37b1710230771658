"""Tell a file's format, by content first, and hand it to its reader."""

import re
from pathlib import Path

from alphaquilt.reading.faults import damaged, fault, no_points
from alphaquilt.reading.names import OFF_KEYWORD
from alphaquilt.reading.options import Options, check_options
from alphaquilt.reading.points import points_of
from alphaquilt.reading.source import PointSource
from alphaquilt.reading.streams import is_gzip, open_bytes
from alphaquilt.reading.text.blocks import encoding_of

_MAGIC = {b"\x93NUMPY": "NumPy", b"\x89HDF\r\n\x1a\n": "HDF5", b"PAR1\x15": "Parquet"}
_SUFFIXES = {
    ".npy": "NumPy",
    ".parquet": "Parquet",
    ".pq": "Parquet",
    ".json": "JSON",
    ".geojson": "JSON",
    ".off": "OFF",
    **dict.fromkeys((".h5", ".hdf5", ".h5ad"), "HDF5"),
}
_FOREIGN = {
    b"PK\x03\x04": "a zip archive, such as .xlsx or .npz",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"BZh9": "compressed with bzip2",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}
_OFF_START = re.compile(rf"(?:\s|#[^\r\n]*+)*+{OFF_KEYWORD}[ \t\d]*[\r\n#]")


def sample_name(path: Path) -> str:
    return _without_gz(path).stem


def _without_gz(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


def format_of(path: Path) -> str:
    head = _head(path)
    for magic, kind in _MAGIC.items():
        if head.startswith(magic):
            return kind
    for magic, kind in _FOREIGN.items():
        if head.startswith(magic):
            raise fault(path, f"it is {kind}. Unpack it, or save the points as CSV or .npy.")
    text = head.decode(encoding_of(head), "replace")
    if _OFF_START.match(text):
        return "OFF"
    if re.match(r"\s*\[\s*\[", text):
        return "JSON"
    return _SUFFIXES.get(_without_gz(path).suffix.lower(), "text")


def _head(path: Path) -> bytes:
    # A pipe cannot be opened twice, and would block for ever without a writer.
    try:
        irregular = path.exists() and not path.is_file()
    except OSError as error:
        raise fault(path, f"cannot be read ({error.strerror}). Check the path.") from None
    if irregular:
        raise fault(path, "it is a folder, pipe or device. Give the path of one point file.")
    with open_bytes(path) as stream:
        head = stream.read(4096)
    if not head and is_gzip(path) and path.stat().st_size < 20:
        raise damaged(path, "gzip stream", "it ends in its header")
    if not head:
        raise no_points(path)
    return head


def files_of(path: Path) -> list[Path]:
    """The files whose size and time tell whether the input has changed."""
    return sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]


def open_points(path: Path, options: Options) -> PointSource:
    """Find the coordinates in a file. Its rows are read, and checked, by `chunks()`."""
    check_options(options)
    kind = format_of(path)
    columns, dataset = options.columns or None, options.dataset
    if dataset and kind != "HDF5":
        raise fault(path, f"dataset={dataset} is for HDF5, and this is {kind}. Leave it unset.")
    if kind in ("HDF5", "Parquet") and is_gzip(path):
        raise fault(path, f"{kind} cannot be read through gzip. Unpack it with gunzip.")
    if kind == "HDF5":
        from alphaquilt.reading.hdf5 import read_hdf5

        return points_of(read_hdf5(path, columns, dataset), options)
    if kind == "NumPy":
        from alphaquilt.reading.npy import read_npy as read
    elif kind == "Parquet":
        from alphaquilt.reading.parquet import read_parquet as read
    elif kind == "JSON":
        from alphaquilt.reading.json_pairs import read_json as read
    elif kind == "OFF":
        from alphaquilt.reading.off import read_off as read
    else:
        from alphaquilt.reading.text.table import read_table as read
    return points_of(read(path, columns), options)
