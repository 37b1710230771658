"""A file's bytes, unpacked, with failures to read them turned into messages."""

import io
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, NamedTuple

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import damaged, fault, library
from alphaquilt.reading.packings import Concatenated

# For a format that cannot be read in pieces.
MAX_HELD_BYTES = 1 << 28
HEAD_BYTES = 4096
PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zstd", ".zip")
_PACKINGS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_HIDDEN = re.compile(r"(^|/)(\.(?!\.?/)|__MACOSX)|/$")


class Layer(NamedTuple):
    packing: str
    member: str = ""


@dataclass(frozen=True)
class Stream:
    """Bytes that can be opened any number of times. In a message, it is its name."""

    name: str
    origin: Path | bytes
    suffix: str = ""
    layers: tuple[Layer, ...] = ()

    def __str__(self) -> str:
        return self.name

    def open_packed(self) -> BinaryIO:
        return io.BytesIO(self.origin) if isinstance(self.origin, bytes) else self.origin.open("rb")

    @contextmanager
    def open(self, packed: BinaryIO | None = None) -> Iterator[BinaryIO]:
        """A packing's checksum is verified only by reading to the end."""
        faults: list[Any] = []
        try:
            with ExitStack() as stack:
                file = packed or stack.enter_context(self.open_packed())
                for layer in self.layers:
                    file = stack.enter_context(_unpacked(self, file, layer, faults))
                yield file
        except Exception as error:
            if not isinstance(error, (OSError, *faults)):
                raise
            if self.layers and not getattr(error, "errno", None):
                raise damaged(self, f"{self.layers[-1].packing} stream", error) from None
            cause = getattr(error, "strerror", None) or error
            raise fault(self, f"cannot be read ({cause}). Check the path and its access.") from None

    def head(self) -> bytes:
        with self.open() as file:
            return file.read(HEAD_BYTES)

    def decompressed(self) -> "Stream":
        """Compression is told by content."""
        head = self.head()
        for packing, magic in _PACKINGS.items():
            if re.match(magic, head):
                if len(head) < 14:
                    raise damaged(self, f"{packing} stream", "it ends in its header")
                return replace(self, layers=(*self.layers, Layer(packing)))
        return self

    def members(self) -> dict[str, int]:
        """The files in a zip archive and their unpacked sizes, less those that systems hide."""
        import zipfile

        try:
            with zipfile.ZipFile(self.whole("A zip archive")) as archive:
                entries = [e for e in archive.infolist() if not _HIDDEN.search(e.filename)]
        except AlphaquiltError:
            raise
        except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError) as error:
            raise damaged(self, "zip archive", error) from None
        sizes = {entry.filename: entry.file_size for entry in entries}
        if len(sizes) < len(entries):
            raise fault(self, "two files in the zip archive have one name. Pack them anew.")
        return sizes

    def member(self, key: str) -> "Stream":
        suffix = without_packing(PurePosixPath(key)).suffix.lower()
        return Stream(f"{self}, {key}", self.origin, suffix, (*self.layers, Layer("zip", key)))

    def whole(self, kind: str) -> Any:
        """A path or an open file, for a library that seeks, which unpacking cannot do."""
        if isinstance(self.origin, Path) and not self.layers:
            return self.origin
        return io.BytesIO(self.held(f"{kind} that is packed", "Unpack it first."))

    def held(self, kind: str, remedy: str) -> bytes:
        with self.open() as file:
            data = file.read(MAX_HELD_BYTES + 1)
        check_held(self, kind, len(data), remedy)
        return data


def without_packing(path: Any) -> Any:
    return path.with_suffix("") if path.suffix.lower() in PACKED_SUFFIXES else path


def check_held(name: object, kind: str, size: int, remedy: str) -> None:
    if size > MAX_HELD_BYTES:
        limit = f"{kind} is held in memory, and limited to {MAX_HELD_BYTES >> 20} MiB unpacked"
        raise fault(name, f"{limit[0].lower()}{limit[1:]}. {remedy}")


def _unpacked(name: object, file: BinaryIO, layer: Layer, faults: list[Any]) -> Any:
    """Adds to `faults` what the library raises for a damaged stream."""
    import zlib

    faults += [EOFError, zlib.error]
    if layer.packing == "gzip":
        from isal import igzip, isal_zlib

        faults.append(isal_zlib.error)
        return igzip.open(file, "rb")
    if layer.packing == "bzip2":
        import bz2

        return io.BufferedReader(Concatenated(file, bz2.BZ2Decompressor))
    if layer.packing == "xz":
        import lzma

        faults.append(lzma.LZMAError)
        return io.BufferedReader(Concatenated(file, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ)))
    if layer.packing == "zstd":
        module = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"
        zstd = library(module, "zstd", f"{name}: zstd")
        faults.append(zstd.ZstdError)
        # zstd --long=31 writes windows that the library refuses by default.
        start = partial(
            zstd.ZstdDecompressor, options={zstd.DecompressionParameter.window_log_max: 31}
        )
        return io.BufferedReader(Concatenated(file, start))
    import zipfile

    faults.append(zipfile.BadZipFile)
    try:
        return zipfile.ZipFile(file).open(layer.member)
    except (RuntimeError, UnicodeError):
        problem = "it is encrypted, or packed by a method that is not read"
        raise AlphaquiltError(f"{name}: {problem}. Unpack it first.") from None
