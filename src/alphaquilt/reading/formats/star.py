"""The particles in a STAR file of RELION or Warp, through gemmi."""

import numpy as np

from alphaquilt.reading.arrays import Vector, vector_table
from alphaquilt.reading.faults import chosen
from alphaquilt.reading.formats.batches import ANGSTROM
from alphaquilt.reading.formats.structures.atoms import numbers_of
from alphaquilt.reading.formats.structures.blocks import DataBlock, data_blocks
from alphaquilt.reading.options import NUMBER, Options
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Column, Table

_AXES = {
    "rlncenteredcoordinate{}angst": ANGSTROM,
    "rlncoordinate{}": "px",
    "wrpcoordinate{}1": ANGSTROM,
    "wrpcoordinate{}": None,
}
_IMAGES = ("rlntomoname", "rlnmicrographname", "wrpsourcename")


def read_star(stream: Stream, options: Options) -> Table:
    blocks = data_blocks(stream, "STAR file", b"_")
    placed = [key for key, block in blocks.items() if _axes(block)[0]]
    block = blocks[chosen(stream, "table", options.dataset, blocks, placed or blocks)]
    tags, (axes, unit) = list(block.tags), _axes(block)
    return vector_table(
        stream,
        [_vector(block, tag) for tag in tags],
        axes=tuple(map(tags.index, axes)),
        units=[unit if tag in axes else None for tag in tags],
        frames=next((block.tags[tag][1:] for tag in _IMAGES if tag in tags), ""),
    )


def _axes(block: DataBlock) -> tuple[list[str], str | None]:
    for pattern, unit in _AXES.items():
        if len(found := [tag for tag in map(pattern.format, "xyz") if tag in block.tags]) > 1:
            return found, unit
    return [], None


def _vector(block: DataBlock, tag: str) -> Vector:
    values = block.values(tag)

    def read(start: int, stop: int) -> Column:
        texts = np.array([values.str(i) for i in range(start, stop)])
        return numbers_of(texts) if is_real else texts

    is_real = bool(len(values) and NUMBER.fullmatch(values[0])) and tag not in _IMAGES
    return Vector(block.tags[tag][1:], is_real, len(values), 256, read)
