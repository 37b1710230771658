"""Opening an HDF5 file to read, wherever it lies and whoever else has it open."""

from pathlib import Path
from typing import BinaryIO

import h5py


def open_to_read(path: Path | BinaryIO) -> h5py.File:
    try:
        # Locking fails on many NFS and Lustre mounts, even for reading.
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "locking" not in str(error):
            raise
        # This process has the file open already, and HDF5 wants all handles to lock alike.
        return h5py.File(path, "r")
