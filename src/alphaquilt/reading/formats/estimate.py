"""A quick guess at the number of points, from which zones and memory are planned."""

import os
import re
from pathlib import Path

from alphaquilt.reading.formats import read_table
from alphaquilt.reading.formats.detect import OFF_KEYWORD, identify
from alphaquilt.reading.options import Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Request
from alphaquilt.reading.text.blocks import encoding_of

_WINDOW = 1 << 15
_WINDOWS = 16
_SERIALS = Request((1,))
_OFF_COUNTS = re.compile(rf"{OFF_KEYWORD}\s*(\d+)\s+(\d+)")
# What a format that does not state its length has once a row.
_ROW_MARKS = {
    **dict.fromkeys(("text", "OFF", "LAMMPS", "XYZ", "PTS", "GRO"), (b"\n", b"\r")),
    "PDB": (b"\nATOM", b"\nHETATM"),
    "PQR": (b"\nATOM", b"\nHETATM"),
    "OBJ": (b"\nv ",),
    "JSON": (b"[",),
    "GeoJSON": (b'"geometry"',),
    "Excel": (b"<row",),
}


def estimate_rows(path: Path, dataset: str | None = None) -> int:
    """Exact where the file states its count. 0 where it cannot be read."""
    try:
        return max(0, _estimate(*identify(path, dataset)))
    except Exception:
        # The job that reads the file says what is wrong with it, and other samples go on.
        return 0


def _estimate(kind: str, stream: Stream, dataset: str | None) -> int:
    if kind not in _ROW_MARKS:
        table = read_table(kind, stream, Options("0,1", dataset))
        return table.length or (sum(map(len, table.read(_SERIALS))) if kind == "CIF" else 0)
    if kind == "PDB":
        # One model with its copies may have far more atoms than the file has lines.
        model = next(read_table(kind, stream, Options(dataset=dataset)).read(_SERIALS))
        return max(len(model), _by_marks(kind, stream))
    return _by_marks(kind, stream)


def _by_marks(kind: str, stream: Stream) -> int:
    if kind == "Excel":
        sizes = {key: size for key, size in stream.members().items() if "worksheets/" in key}
        stream = stream.member(max(sizes, key=sizes.__getitem__))
    sample, share = _packed_sample(stream) if stream.layers else _spread_sample(stream)
    if kind == "OFF":
        head = sample[:_WINDOW].decode(encoding_of(sample), "replace")
        if counts := _OFF_COUNTS.search(re.sub(r"#[^\r\n]*", "", head)):
            # The header may claim more than the file has room for.
            return min(int(counts[4] if counts[2] else counts[3]), round(len(sample) / share))
    return max(1, round(max(map(sample.count, _ROW_MARKS[kind])) / share) - (kind == "JSON"))


def _spread_sample(stream: Stream) -> tuple[bytes, float]:
    """Bytes from all along the file, as lines lengthen with their ids, and their share of it."""
    with stream.open() as file:
        size = file.seek(0, os.SEEK_END)
        step = max(_WINDOW, size // _WINDOWS + 1)
        windows = []
        for start in range(0, size, step):
            file.seek(start)
            windows.append(file.read(_WINDOW))
    sample = b"".join(windows)
    return sample, len(sample) / size


def _packed_sample(stream: Stream) -> tuple[bytes, float]:
    """The start of the text and its share of the whole. Gzip's own size field wraps at 4 GiB."""
    sample = bytearray()
    with stream.open_packed() as packed:
        size = packed.seek(0, os.SEEK_END)
        packed.seek(0)
        with stream.open(packed) as file:
            start = used = packed.tell()
            while piece := file.read(_WINDOW // 4):
                # When more is fetched, what was fetched before has all been unpacked.
                if len(sample) > _WINDOW * _WINDOWS and packed.tell() > used:
                    break
                if len(sample) > 100 * _WINDOW * _WINDOWS:
                    break
                sample += piece
                used = packed.tell()
            else:
                return bytes(sample), 1.0
    if [layer.packing for layer in stream.layers] == ["zip"]:
        sizes = Stream(stream.name, stream.origin).members()
        return bytes(sample), len(sample) / sizes[stream.layers[0].member]
    return bytes(sample), (used - start) / size
