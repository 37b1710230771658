"""Shades of one colour as a PNG image. Pillow takes ten times as long over a thumbnail."""

import struct
import zlib

import numpy as np
from isal import isal_zlib

from alphaquilt.report.drawing.scene import Shades

_SIGNATURE, _WITH_PALETTE = b"\x89PNG\r\n\x1a\n", 3


def png(shades: Shades) -> bytes:
    """In as few bits to a pixel as its levels take."""
    (height, width), count = shades.levels.shape, int(shades.levels.max(initial=1)) + 1
    bits = next(bits for bits in (1, 2, 4, 8) if count <= 2**bits)
    planes = [shades.levels & 1 << bit for bit in reversed(range(bits))]
    rows = np.packbits(np.stack(planes, axis=2).reshape(height, -1), axis=1)
    # Each row begins with the number of its filter, which is none.
    stream = isal_zlib.compress(np.column_stack([np.zeros(height, np.uint8), rows]).tobytes(), 3)
    chunks = (
        b"IHDR" + struct.pack(">IIBB3x", width, height, bits, _WITH_PALETTE),
        b"PLTE" + bytes.fromhex(shades.colour[1:]) * count,
        b"tRNS" + bytes(level * 255 // shades.opaque for level in range(count)),
        b"IDAT" + stream,
        b"IEND",
    )
    framed = ((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)
    return _SIGNATURE + b"".join(framed)
