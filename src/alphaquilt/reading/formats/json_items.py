"""The features of GeoJSON, one at a time, from a text of any length.

Streaming parsers refuse the NaN that QuPath writes, so Python's own is given one at a time.
"""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from alphaquilt.reading.faults import damaged, fault
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.text.blocks import read_pieces

MAX_FEATURE_BYTES = 1 << 26
# Python takes up to 100 bytes for each, however short its text.
MAX_FEATURE_VALUES = 2_000_000
# A sequence of GeoJSON texts has a record separator before each.
_BETWEEN = re.compile(r"[\s,\x1e]*")


class FeatureStream:
    """Of collections, lists and single features, in any sequence. `systems` has each "crs"."""

    def __init__(self, stream: Stream):
        self._stream = stream
        self._pieces = codecs.iterdecode(read_pieces(stream), "utf-8", "replace")
        self._decode = json.JSONDecoder().raw_decode
        self._text, self._at = "", 0
        self.systems: list[Any] = []

    def __iter__(self) -> Iterator[Any]:
        begun = False
        while sign := self._sign():
            if sign in "[{":
                yield from self._list() if sign == "[" else self._object()
                begun = True
            # Web maps wrap it as "var data = ...;", and people put remarks above it.
            elif begun and sign not in ";`)":
                raise damaged(self._stream, "GeoJSON", "something else follows its features")
            else:
                self._at += 1

    def _list(self) -> Iterator[Any]:
        self._at += 1
        while self._sign() != "]":
            item = self._value()
            yield from self._within(item) if isinstance(item, dict) else [item]
        self._at += 1

    def _within(self, item: dict[str, Any]) -> list[Any]:
        if not isinstance(item.get("features"), list):
            return [item]
        self.systems.append(item.get("crs"))
        return item["features"]

    def _object(self) -> Iterator[Any]:
        """A member at a time, as one of them may be all the features."""
        self._at += 1
        members: dict[str, Any] = {}
        while self._sign() != "}":
            key = self._value()
            if not isinstance(key, str) or self._sign() != ":":
                raise damaged(self._stream, "GeoJSON", "a member has no name")
            self._at += 1
            if self._sign() == "[" and key == "features":
                self.systems += [members["crs"]] if "crs" in members else []
                yield from self._list()
                members[key] = []
            else:
                members[key] = self._value()
        self._at += 1
        yield from self._within(members)

    def _sign(self) -> str:
        """The next character that counts, or nothing at the end."""
        while True:
            self._at = between.end() if (between := _BETWEEN.match(self._text, self._at)) else 0
            if self._at < len(self._text) or not self._extend():
                return self._text[self._at : self._at + 1]

    def _value(self) -> Any:
        while True:
            try:
                value, end = self._decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if not self._extend():
                    raise damaged(self._stream, "GeoJSON", error.msg) from None
            except (RecursionError, ValueError):
                problem = "it is nested too deeply, or has a number of thousands of digits"
                raise fault(self._stream, f"{problem}. Export the points again.") from None
            else:
                # A number may go on in the next piece.
                if (
                    type(value) not in (int, float)
                    or end + 2 < len(self._text)
                    or not self._extend()
                ):
                    self._at = end
                    return value

    def _extend(self) -> bool:
        if not (piece := next(self._pieces, "")):
            return False
        rest = self._text[self._at :]
        if len(rest) > MAX_FEATURE_BYTES or sum(map(rest.count, ",[{")) > MAX_FEATURE_VALUES:
            limit = f"{MAX_FEATURE_BYTES >> 20} MiB and {MAX_FEATURE_VALUES:,} values"
            problem = f"a feature is damaged, or beyond the limit of {limit}"
            raise fault(self._stream, f"{problem}. Export the points as CSV or GeoParquet.")
        self._text, self._at = rest + piece, 0
        return True
