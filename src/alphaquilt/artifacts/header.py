"""What every file says about itself, and opening a file only once that has been checked."""

import contextlib
import json
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
from h5py import h5f, h5p

from alphaquilt import __version__
from alphaquilt.artifacts.attributes import Node, attribute, has_attribute
from alphaquilt.artifacts.kinds import is_glued
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.hdf5_files import open_to_read

# The files of gluing have a later format, since a reader of the first would take them for planar.
FORMAT_VERSION, GLUED_FORMAT = 1, 2

# For each step that prepared a file, the seconds and the peak bytes of each of its jobs.
Parts = dict[str, list[tuple[float, int]]]

_STATUS = Path("/proc/self/status")
_UNLOCKED = h5p.create(h5p.FILE_ACCESS)
_UNLOCKED.set_file_locking(False, False)


@dataclass(frozen=True)
class Header:
    stage: str  # the kind of file, a key of paths.FILES
    zone: int | None
    format_version: int
    version: str
    units: str  # of filtration values
    cloud: str  # the same in all files that belong together
    settings: dict[str, Any]
    seconds: float
    peak_bytes: int
    parts: Parts | None = None


def new_header(
    stage: str, zone: int | None, units: str, cloud: str, settings: dict[str, Any], seconds: float
) -> Header:
    """That of a record that took so long to make. Writing it adds its own time, and the peak."""
    format_version = GLUED_FORMAT if is_glued(settings) else FORMAT_VERSION
    return Header(stage, zone, format_version, __version__, units, cloud, settings, seconds, 0)


def peak_bytes() -> int:
    """The most memory that this process has held, or 0 where the system does not say."""
    if sys.platform == "win32":
        return 0
    import resource

    # Linux's getrusage also counts what the parent held when it forked.
    with contextlib.suppress(OSError, IndexError):
        return 1024 * int(_STATUS.read_bytes().split(b"VmHWM:")[1].split(maxsplit=1)[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def unusable(path: Path, why: str) -> AlphaquiltError:
    return AlphaquiltError(
        f"{path} {why}. To make it afresh, run `rm {shlex.quote(str(path))}` and then the same "
        "workflow command again."
    )


@contextlib.contextmanager
def damage_reported(path: Path) -> Iterator[None]:
    """HDF5 tells of a failed checksum, or of structure that makes no sense, in many ways."""
    try:
        yield
    except AlphaquiltError:
        raise
    except FileNotFoundError:
        raise AlphaquiltError(f"{path} does not exist. Run the workflow to make it.") from None
    except PermissionError:
        raise AlphaquiltError(f"{path} may not be read. Check its permissions.") from None
    except (OSError, KeyError, ValueError, RuntimeError, TypeError) as error:
        raise unusable(path, "is truncated or corrupted") from error


@contextlib.contextmanager
def opened(path: Path) -> Iterator[tuple[Node, Header]]:
    with damage_reported(path):
        file = _open(path)
    # The ordinary interface closes the file's datasets too.
    with h5py.File(file):
        with damage_reported(path):
            header = _header(path, file)
        yield file, header


def _open(path: Path) -> Node:
    """A third of the time that h5py's ordinary interface takes. The file closes with its handle."""
    try:
        return h5f.open(bytes(path), h5f.ACC_RDONLY, _UNLOCKED)
    except OSError:
        # HDF5 also refuses if this process has the file open already, with a lock.
        return open_to_read(path).id


def _header(path: Path, file: Node) -> Header:
    if not (has_attribute(file, "format_version") and has_attribute(file, "stage")):
        raise unusable(path, "was not written by alphaquilt")
    format_version = attribute(file, "format_version", int)
    if format_version > GLUED_FORMAT:
        raise unusable(
            path,
            f"has format {format_version}, newer than the format {GLUED_FORMAT} that this "
            "alphaquilt reads. Upgrade alphaquilt to keep it",
        )
    return Header(
        attribute(file, "stage", str),
        attribute(file, "zone", int) if has_attribute(file, "zone") else None,
        format_version,
        attribute(file, "version", str),
        attribute(file, "units", str),
        attribute(file, "cloud", str),
        json.loads(attribute(file, "settings", str)),
        attribute(file, "seconds", float),
        attribute(file, "peak_bytes", int),
        json.loads(attribute(file, "parts", str)) if has_attribute(file, "parts") else None,
    )


def read_header(path: Path) -> Header:
    with damage_reported(path):
        return _header(path, _open(path))
