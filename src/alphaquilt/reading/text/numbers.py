"""Cells that Arrow's CSV reader cannot convert alone, a column at a time."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from alphaquilt.reading.arrow import to_floats, to_mask
from alphaquilt.reading.table import Doubles

# Patterns are over bytes, as the text may be in any code page.
_PADDING = r"(?:\s|\x00|\xc2?\xa0)"
_NUMBER = r"^[+-]?(?:\d+{0}?\d*|{0}\d+)(?:[eE][+-]?\d+)?$"
_MARKS = {".": r"\.", ",": ","}
_OTHER = {".": ",", ",": "."}
_LEADING = r"^[+-]?[1-9]\d{0,2}"
# Spaces of all widths and apostrophes, which can only group thousands.
_GAP = r"(?:[ ']|\xc2?\xa0|\xe2\x80[\x89\x99\xaf])"
# 1,234 or 1.234: the mark may as well group thousands.
_GROUPED = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_SIGNS = r"[-+.,'()\s\x80-\xff]"
_NUMBER_LIKE = rf"^{_SIGNS}*(?:\d|\xef\xbc[\x90-\x99])(?:\d|{_SIGNS})*(?:[eE][+-]?\d+)?$"


def _matching(cells: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(cells, pattern)


def _bytes(cells: pa.Array) -> NDArray[np.uint8]:
    """All the cells' bytes. A look at these often spares a regex on every cell."""
    _, offsets, data = cells.buffers()
    if data is None or not len(cells):
        return np.zeros(0, np.uint8)
    bounds = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    return np.frombuffer(data, np.uint8)[bounds[0] : bounds[-1]]


def _holds(cells: pa.Array, letter: str) -> bool:
    return bool((_bytes(cells) == ord(letter)).any())


def clean(cells: pa.Array) -> pa.Array:
    """Without padding and gaps, and with typographic minus signs and 1D+3 respelled."""
    if (_bytes(cells).view(np.int8) <= ord(" ")).any():
        cells = pc.replace_substring_regex(cells, f"^{_PADDING}+|{_PADDING}+$", "")
        cells = pc.replace_substring(cells, "\N{MINUS SIGN}", "-")
    if (_bytes(cells).view(np.int8) <= ord("'")).any():
        cells = _without(cells, _GAP, "[.,]")
    if _holds(cells, "D") or _holds(cells, "d"):
        cells = pc.replace_substring_regex(cells, r"^([-+\d.,]+)[dD]([-+]\d+)$", r"\1e\2")
    return cells


def proves_grouping(cells: pa.Array, mark: str) -> bool:
    """Whether a number can only have `mark` for its decimals and the other mark for thousands."""
    other, decimal = _MARKS[_OTHER[mark]], _MARKS[mark]
    proof = rf"{_LEADING}{other}\d{{3}}(?:(?:{other}\d{{3}})+|(?:{other}\d{{3}})*{decimal}\d+)$"
    return _holds(cells, _OTHER[mark]) and bool(to_mask(_matching(cells, proof)).any())


def ungroup(cells: pa.Array, mark: str) -> pa.Array:
    """Without the other mark, where it stands between thousands."""
    other = _OTHER[mark]
    return _without(cells, _MARKS[other], _MARKS[mark]) if _holds(cells, other) else cells


def _without(cells: pa.Array, separator: str, decimal: str) -> pa.Array:
    grouped = _matching(cells, rf"{_LEADING}(?:{separator}\d{{3}})+(?:{decimal}\d*)?$")
    return pc.if_else(grouped, pc.replace_substring_regex(cells, separator, ""), cells)


def find_mark(cells: pa.Array, mark: str) -> tuple[int, bool] | None:
    """The first number that uses `mark`, and whether any proves it a decimal mark."""
    if not _holds(cells, mark):
        return None
    uses = pc.and_(_matching(cells, _NUMBER.format(_MARKS[mark])), pc.match_substring(cells, mark))
    rows = np.flatnonzero(to_mask(uses))
    if not len(rows):
        return None
    return int(rows[0]), not to_mask(_matching(cells.filter(uses), _GROUPED)).all()


def convert(cells: pa.Array, mark: str) -> tuple[Doubles, int | None]:
    """The doubles, NaN for what is no number, and the first number in a notation not read."""
    valid = _matching(cells, _NUMBER.format(_MARKS[mark]))
    numbers = cells.filter(valid)
    if mark != ".":
        numbers = pc.replace_substring(numbers, mark, ".")
    mask = to_mask(valid)
    values = np.full(len(cells), np.nan)
    # 1e999 is out of range, not missing, so it stays finite.
    values[mask] = np.nan_to_num(to_floats(numbers.cast(pa.float64())))
    foreign = np.flatnonzero(~mask)[
        to_mask(_matching(cells.filter(pc.invert(valid)), _NUMBER_LIKE))
    ]
    return values, int(foreign[0]) if len(foreign) else None
