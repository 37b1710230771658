"""A chunk as HDF5's shuffle and deflate filters leave it, made and read here with ISA-L.

That is several times quicker than the zlib inside HDF5, and any HDF5 reader opens it all the same.
"""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from alphaquilt.numerics.arrays import columns_in_use

_ZLIB_HEADER = b"\x78\x01"
_LONGEST_STORED_BLOCK = 2**16 - 1
_SAMPLE = 2**11


def packed(chunk: NDArray[Any]) -> bytes:
    """Low bytes that are noise go into the zlib stream as stored blocks (RFC 1951, 3.2.4).

    Deflating them would take most of the time, in both directions, and save nothing.
    """
    planes = _planes(chunk.reshape(-1))
    noisy = _noisy_planes(planes, chunk[0].size)
    return _stream(planes.reshape(-1).data, noisy * chunk.size)


def wrapped(chunk: NDArray[Any]) -> bytes:
    """The bytes as they are, which the zlib stream only gives a checksum, unless all are 0."""
    return _stream(chunk.data.cast("B"), chunk.nbytes if columns_in_use(chunk) else 0)


def _stream(data: memoryview, stored: int) -> bytes:
    deflated = isal_zlib.compress(data[stored:], 1, wbits=-15)
    checksum = struct.pack(">I", isal_zlib.adler32(data))
    return b"".join([_ZLIB_HEADER, *_stored_blocks(data[:stored]), deflated, checksum])


def _planes(items: NDArray[Any]) -> NDArray[np.uint8]:
    """The first byte of each item, then the second byte of each, and so on."""
    words, as_bytes = items.view(f"<u{items.itemsize}"), items.view(np.uint8)
    planes = np.zeros((items.itemsize, len(items)), np.uint8)
    for byte in range((int(words.max()).bit_length() + 7) // 8):
        # Narrowing words that start at the byte is vectorised, and a strided copy is not.
        planes[byte, :-1] = as_bytes[byte : byte - items.itemsize].view(words.dtype)
    planes[:, -1] = as_bytes[-items.itemsize :]
    return planes


def _noisy_planes(planes: NDArray[np.uint8], width: int) -> int:
    """How many of the first planes seldom repeat a byte from one row to the next. Never all."""
    if planes.shape[1] < _SAMPLE + width:
        return 0
    is_repeat = planes[:, :_SAMPLE] == planes[:, width : _SAMPLE + width]
    repeats = np.bitwise_count(is_repeat.view(np.uint64)).sum(axis=1)
    repeats[-1] = _SAMPLE
    return int(np.argmax(repeats > _SAMPLE * 7 // 16))


def _stored_blocks(data: memoryview) -> Iterator[bytes | memoryview]:
    for start in range(0, len(data), _LONGEST_STORED_BLOCK):
        block = data[start : start + _LONGEST_STORED_BLOCK]
        yield struct.pack("<BHH", 0, len(block), len(block) ^ 0xFFFF)
        yield block


def inflated(stream: bytes, size: int) -> NDArray[np.uint8]:
    try:
        return np.frombuffer(isal_zlib.decompress(stream, bufsize=size), np.uint8).reshape(size)
    except isal_zlib.error as error:  # type: ignore[misc]
        raise OSError(str(error)) from error


def interleave(planes: NDArray[np.uint8], items: NDArray[Any]) -> None:
    """Fill the items from their planes. Small integers have planes of zeros, which cost nothing."""
    as_bytes = items.reshape(-1, 1).view(np.uint8)
    items.view(f"<u{items.itemsize}")[:] = planes[0]
    for byte in np.flatnonzero(planes[1:].max(axis=1)).tolist():
        as_bytes[:, byte + 1] = planes[byte + 1]
