"""A quick guess at the number of points, from which zones and memory are planned."""

import re
import zlib
from pathlib import Path

from alphaquilt.reading.formats import format_of
from alphaquilt.reading.names import OFF_KEYWORD
from alphaquilt.reading.streams import is_gzip
from alphaquilt.reading.text.blocks import encoding_of

_WINDOW = 1 << 15
_WINDOWS = 16
_OFF_COUNTS = re.compile(rf"{OFF_KEYWORD}\s*(\d+)\s+(\d+)")


def estimate_rows(path: Path, dataset: str | None = None) -> int:
    """Exact where the file states its count. 0 where it cannot be read."""
    try:
        return max(0, _estimate(path, dataset))
    except Exception:
        # The job that reads the file says what is wrong with it, and other samples go on.
        return 0


def _estimate(path: Path, dataset: str | None) -> int:
    kind = format_of(path)
    if kind == "NumPy":
        from alphaquilt.reading import npy

        return npy.read_header(path).shape[0]
    if kind == "HDF5":
        from alphaquilt.reading import hdf5

        return hdf5.count_rows(path, dataset)
    if kind == "Parquet":
        from alphaquilt.reading import parquet

        return parquet.count_rows(path)
    sample, share = _gzip_sample(path) if is_gzip(path) else _spread_sample(path)
    if kind == "OFF":
        head = sample[:_WINDOW].decode(encoding_of(sample), "replace")
        if counts := _OFF_COUNTS.search(re.sub(r"#[^\r\n]*", "", head)):
            return int(counts[4] if counts[2] else counts[3])
    if kind == "JSON":
        return round(sample.count(b"[") / share) - 1
    return max(1, round(max(sample.count(b"\n"), sample.count(b"\r")) / share))


def _spread_sample(path: Path) -> tuple[bytes, float]:
    """Bytes from all along the file, as lines lengthen with their ids, and their share of it."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= _WINDOW * _WINDOWS:
            return file.read(), 1.0
        windows = []
        for i in range(_WINDOWS):
            file.seek(i * size // _WINDOWS)
            windows.append(file.read(_WINDOW))
    return b"".join(windows), _WINDOW * _WINDOWS / size


def _gzip_sample(path: Path) -> tuple[bytes, float]:
    """The start of the text and its share of the file. Gzip's own size field wraps at 4 GiB."""
    with path.open("rb") as file:
        packed = rest = file.read(_WINDOW * _WINDOWS)
    sample = bytearray()
    room = 2 * _WINDOW * _WINDOWS
    # bgzip and cat write many members.
    while rest.strip(b"\0") and len(sample) < room:
        member = zlib.decompressobj(wbits=31)
        sample += member.decompress(rest, room - len(sample))
        rest = member.unused_data if member.eof else member.unconsumed_tail
    return bytes(sample), (len(packed) - len(rest)) / path.stat().st_size
