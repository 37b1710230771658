"""The blocks of a CIF or STAR file, through gemmi."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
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
    rb"^[ \t]*(?:(?P<block>data_.*)"
    rb"|loop_\s+(?:#.*\s+)*+(?P<first>_\S+)(?:[ \t]*+(?:#.*)?\s+_\S+)*+.*|(?P<tag>_\S+).*)"
    rb"(?:\n;(?s:.*?)\n;.*|\n(?![ \t]*(?:_|loop_|data_)).*)*+",
    re.M | re.I,
)
# A value of several words, such as a space group's name, that lacks its quotes.
_UNQUOTED = re.compile(rb"""\A(\s*\S+[ \t]+)([^\s'"#]+(?:[ \t]+[^\s'"#]+)+)""")


class DataBlock:
    """Columns by their tags, in lower case and with an underscore for the dot."""

    def __init__(self, block: gemmi.cif.Block):
        self._block = block
        self.tags: dict[str, str] = {}
        # The tags that are given twice, with different values.
        self.contradicted: list[str] = []
        for item in block:
            pair: Any = item.pair
            if pair and block.find_value(pair[0]) != pair[1]:
                self.contradicted.append(pair[0])
            for tag in pair[:1] if pair else item.loop.tags if item.loop else ():
                self.tags.setdefault(tag[1:].lower().replace(".", "_"), tag)

    def values(self, tag: str) -> gemmi.cif.Column:
        return self._block.find_values(self.tags[tag])

    def texts(self, *tags: str, length: int = 0) -> Texts:
        """Those of the first tag that has any, or else so many empty ones."""
        for tag in filter(self.tags.__contains__, tags):
            if len(values := self.values(tag)) and length in (0, len(values)):
                # Each distinct value gets the next code, and is unquoted once.
                known = defaultdict[str, int](count().__next__)
                codes = np.fromiter(map(known.__getitem__, values), np.intp, len(values))
                if any(texts := list(map(gemmi.cif.as_string, known))):
                    return np.array(texts)[codes]
        return np.full(length, "")

    def numbers(self, *tags: str, length: int = 0, blank: float = np.nan) -> Doubles:
        """Without the uncertainties that follow them in brackets."""
        first = next(filter(self.tags.__contains__, tags), None)
        if first and length in (0, len(values := self.values(first))) and len(values):
            with suppress(ValueError):
                return np.fromiter(map(float, values), np.float64, len(values))
        texts = self.texts(*tags, length=length)
        return numbers_of(np.strings.partition(texts, "(")[0], blank) if len(texts) else np.zeros(0)

    def text(self, *tags: str) -> str:
        return str(next(iter(self.texts(*tags)), "")).strip()

    def number(self, *tags: str, blank: float = np.nan) -> float:
        return float(next(iter(self.numbers(*tags)), blank))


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
        if item["block"] or re.match(needed, item["first"] or item["tag"], re.I):
            yield b"\n" * data.count(b"\n", done, item.start())
            if item["block"]:
                yield re.sub(rb"[^!-~]", b"_", item["block"].strip())
            else:
                yield _UNQUOTED.sub(rb"\1'\2'", item[0]) if item["tag"] else item[0]
            done = item.end("block" if item["block"] else 0)
    yield b"\n"
