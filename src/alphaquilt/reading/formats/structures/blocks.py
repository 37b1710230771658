"""The blocks of a CIF or STAR file, through gemmi."""

import re
from collections.abc import Iterator
from typing import Any

import gemmi
import numpy as np

from alphaquilt.reading.formats.batches import faults_of
from alphaquilt.reading.formats.structures.atoms import Texts, numbers_of
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.table import Doubles
from alphaquilt.reading.text.blocks import whole_text

# A block's name, a loop with its tags, or one tag; and the lines of values that follow it.
_ITEM = re.compile(
    rb"^[ \t]*(?:(data_.*)|(?:loop_\s+(?:#.*\s+)*)?(_\S+)(?:(?<=\S)[ \t]*(?:#.*)?\s+_\S+)*.*)"
    rb"(?:\n;(?s:.*?)\n;.*|\n(?![ \t]*(?:_|loop_|data_)).*)*+",
    re.M | re.I,
)


class DataBlock:
    """Columns by their tags, in lower case and with an underscore for the dot."""

    def __init__(self, block: gemmi.cif.Block):
        self._block = block
        self.tags: dict[str, str] = {}
        for item in block:
            for tag in _tags(item):
                self.tags.setdefault(tag[1:].lower().replace(".", "_"), tag)

    def values(self, tag: str) -> gemmi.cif.Column:
        return self._block.find_values(self.tags[tag])

    def texts(self, *tags: str, length: int = 0) -> Texts:
        """Those of the first tag that has any, or else so many empty ones."""
        for tag in filter(self.tags.__contains__, tags):
            values = list(map(gemmi.cif.as_string, self.values(tag)))
            if any(values) and length in (0, len(values)):
                return np.array(values)
        return np.full(length, "")

    def numbers(self, *tags: str, length: int = 0, blank: float = np.nan) -> Doubles:
        """Without the uncertainties that follow them in brackets."""
        texts = self.texts(*tags, length=length)
        return numbers_of(np.strings.partition(texts, "(")[0], blank) if len(texts) else np.zeros(0)

    def text(self, *tags: str) -> str:
        return str(next(iter(self.texts(*tags)), "")).strip()

    def number(self, *tags: str, blank: float = np.nan) -> float:
        return float(next(iter(self.numbers(*tags)), blank))


def _tags(item: Any) -> list[str]:
    return [item.pair[0]] if item.pair else item.loop.tags if item.loop else []


def data_blocks(stream: Stream, kind: str, needed: bytes) -> dict[str, DataBlock]:
    """By name. A slip in the syntax matters only under a tag that begins as `needed` has it."""
    data = whole_text(stream, f"A {kind}")
    try:
        document = gemmi.cif.read_string(data, check_level=0)
    except (ValueError, RuntimeError):
        with faults_of(stream, kind):
            document = gemmi.cif.read_string(b"".join(_only(data, needed)), check_level=0)
    blocks: dict[str, DataBlock] = {}
    for i, block in enumerate(document, 1):
        name = block.name.strip()
        blocks[name if name and name not in blocks else f"{name}#{i}"] = DataBlock(block)
    return blocks


def _only(data: bytes, needed: bytes) -> Iterator[bytes]:
    """The needed items, on the lines that they were on."""
    done = 0
    for item in _ITEM.finditer(data):
        if item[1] or re.match(needed, item[2], re.I):
            yield b"\n" * data.count(b"\n", done, item.start())
            yield re.sub(rb"[^!-~]", b"_", item[1].strip()) if item[1] else item[0]
            done = item.end(1 if item[1] else 0)
    yield b"\n"
