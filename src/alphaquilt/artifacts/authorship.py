"""Which files are ours, and with what settings they were made. No other is replaced or removed.

An HDF5 file says so in its header. Any other has a hidden receipt beside it, with a line for each
content that we have given it. So a file that someone has edited is theirs.
"""

import contextlib
import json
import os
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from isal.isal_zlib import crc32

from alphaquilt.artifacts import atomic
from alphaquilt.artifacts.header import read_header
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.hdf5_files import open_to_read

_BYTES_SUMMED = 2**22
_HDF5 = b"\x89HDF\r\n\x1a\n"
# The attributes of a record's file, and of a cohort's features. Others' files have the first too.
_MARKS = {"format_version", "stage"}, {"format_version", "feature_radius"}


def made_with(path: Path) -> Mapping[str, Any] | None:
    """The settings of a file, or None unless it is there and ours."""
    if path.suffix == ".h5":
        with contextlib.suppress(AlphaquiltError):
            return read_header(path).settings
        return {} if path.exists() and _is_marked(path) else None
    if not (path.is_file() and receipt_of(path).exists()):
        return None
    checksum = _checksum(path)
    for line in reversed(receipt_of(path).read_text("ascii", "replace").splitlines()):
        with contextlib.suppress(ValueError):
            if line.startswith(checksum):
                return dict(json.loads(line.removeprefix(checksum)))
    return {} if is_torn(path) else None


def is_torn(path: Path) -> bool:
    """A power cut leaves a file that had not reached the disk empty, or with zeros for its bytes.

    One that is merely shorter than its receipt says may have been edited, so it is not torn.
    """
    with contextlib.suppress(OSError), path.open("rb") as file:
        is_blank = not any(piece.strip(b"\0") for piece in iter(partial(file.read, 4096), b""))
        return is_blank and receipt_of(path).exists()
    return False


def require_ours(path: Path) -> None:
    if path.exists() and made_with(path) is None:
        raise AlphaquiltError(
            f"{path} is in the way of a result: alphaquilt did not write it, or it has been "
            "edited since. Move it, or set another outdir."
        )


@contextlib.contextmanager
def signing(settings: Mapping[str, Any]) -> Iterator[None]:
    """Meanwhile `whole_file` replaces only what is ours, with receipts of these settings."""

    def sign(path: Path, draft: Path) -> None:
        if is_there := os.access(path, os.F_OK):
            require_ours(path)
        if path.suffix != ".h5":
            line = f"\n{_checksum(draft)}{json.dumps(settings)}"
            # Before the file takes its name, and after the line of the one that it replaces.
            with receipt_of(path).open("ab" if is_there else "wb") as receipt:
                receipt.write(line.encode())

    with atomic.before_replacing(sign):
        yield


def remove_ours(path: Path) -> None:
    """A file, or the files in a folder. Names that are hidden are ours."""
    atomic.check_guard()
    # Another job may be removing them too.
    with contextlib.suppress(FileNotFoundError):
        if path.is_dir():
            for inner in [*path.glob("[!.]*.*"), path / ".snakemake_timestamp"]:
                remove_ours(inner)
            prune(path.parent, path.name)
        elif path.name.startswith(".") or made_with(path) is not None:
            path.unlink()
            receipt_of(path).unlink()


def prune(folder: Path, *patterns: str) -> None:
    """Remove those of these folders that hold nothing but drafts of killed jobs."""
    for pattern in patterns:
        for inner in list(folder.glob(f"{pattern}/")):
            with contextlib.suppress(OSError):
                atomic.remove_drafts(inner)
                inner.rmdir()


def is_group(folder: Path) -> bool:
    """Whether a run made this folder for a group of the table above it. A copy is the user's."""
    paths = folder / "partition.h5", *folder.glob("*.h5"), *folder.glob("zones/0/*.h5")
    settings = next(filter(None, (made_with(path) for path in paths)), {})
    return settings.get("group") == folder.name and not (folder / ".run").exists()


def receipt_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.receipt")


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        return f"{crc32(file.read(min(size, _BYTES_SUMMED))):08x} {size} "


def _is_marked(path: Path) -> bool:
    """Whether we wrote an HDF5 file. One that a crash has damaged is taken for ours."""
    try:
        with open_to_read(path) as file:
            return any(marks <= {*file.attrs} for marks in _MARKS)
    except OSError:
        with contextlib.suppress(OSError), path.open("rb") as damaged:
            return _HDF5.startswith(damaged.read(len(_HDF5)).rstrip(b"\0"))
    return False
