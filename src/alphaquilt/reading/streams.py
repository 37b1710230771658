"""A file's bytes, unzipped, with failures to read them turned into messages."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, cast

from alphaquilt.reading.faults import damaged, fault

GZIP_MAGIC = b"\x1f\x8b"


def is_gzip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == GZIP_MAGIC


@contextmanager
def open_bytes(path: Path) -> Iterator[BinaryIO]:
    """Gzip is told by content. Its checksum is verified only by reading to the end."""
    try:
        with _unzipped(path) if is_gzip(path) else path.open("rb") as stream:
            yield stream
    except OSError as error:
        cause = error.strerror or error
        raise fault(path, f"cannot be read ({cause}). Check the path and its access.") from None


@contextmanager
def _unzipped(path: Path) -> Iterator[BinaryIO]:
    from isal import igzip, isal_zlib

    faults: tuple[Any, ...] = (EOFError, igzip.BadGzipFile, isal_zlib.error, zlib.error)
    try:
        with igzip.open(path, "rb") as stream:
            yield cast(BinaryIO, stream)
    except faults as error:
        raise damaged(path, "gzip stream", error) from None
