"""What every file says about itself, and opening a file only once that has been checked."""

import contextlib
import json
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

from alphaquilt.errors import AlphaquiltError
from alphaquilt.hdf5 import open_to_read

FORMAT_VERSION = 1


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


def write_header(file: h5py.File, header: Header) -> None:
    for name, value in vars(header).items():
        if value is not None:
            file.attrs[name] = json.dumps(value) if name == "settings" else value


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
def opened(path: Path) -> Iterator[tuple[h5py.File, Header]]:
    with damage_reported(path):
        file = open_to_read(path)
    with file:
        with damage_reported(path):
            header = _header(path, dict(file.attrs))
        yield file, header


def _header(path: Path, attributes: dict[str, Any]) -> Header:
    if "format_version" not in attributes or "stage" not in attributes:
        raise unusable(path, "was not written by alphaquilt")
    if attributes["format_version"] > FORMAT_VERSION:
        raise unusable(
            path,
            f"has format {attributes['format_version']}, newer than the format {FORMAT_VERSION} "
            "that this alphaquilt reads. Upgrade alphaquilt to keep it",
        )
    return Header(
        attributes["stage"],
        int(attributes["zone"]) if "zone" in attributes else None,
        int(attributes["format_version"]),
        attributes["version"],
        attributes["units"],
        attributes["cloud"],
        json.loads(attributes["settings"]),
        float(attributes["seconds"]),
        int(attributes["peak_bytes"]),
    )


def read_header(path: Path) -> Header:
    with opened(path) as (_, header):
        return header
