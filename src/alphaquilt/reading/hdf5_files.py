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


def linked_files(path: Path) -> list[Path]:
    """Those that it reaches by external links, virtual datasets and external storage."""
    found = [path]
    for file in found:
        for name in _named_files(file) if h5py.is_hdf5(file) else ():
            # HDF5 looks beside the file, and in the working folder.
            places = (file.parent / name, Path(name), file.parent / Path(name).name)
            known = {each.resolve() for each in found}
            found += [p for p in places if p.is_file() and p.resolve() not in known][:1]
    return found[1:]


def _named_files(path: Path) -> list[str]:
    names: list[str] = []
    links: dict[str, object] = {}
    with open_to_read(path) as file:
        file.visititems_links(links.__setitem__)
        for key, link in links.items():
            if isinstance(link, h5py.ExternalLink):
                names.append(link.filename)
            elif isinstance(link, h5py.HardLink) and isinstance(node := file[key], h5py.Dataset):
                names += [name for name, _, _ in node.external or ()]
                names += (
                    [part.file_name for part in node.virtual_sources()] if node.is_virtual else []
                )
    return list(dict.fromkeys(names))
