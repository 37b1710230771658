"""Single lines and cells, for the top of a file and for messages."""

import re
from functools import cache

SPREADSHEET_ERROR = r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!|#{3,}(?=[,;\t][-\d#]))"
_MISSING = re.compile(
    rf"|[+-]?(?:nan|inf|infinity)|na|n/a|null|none|-|\?|\.|{SPREADSHEET_ERROR}", re.I
)
# Any notation that a person would call a number, including those that the parser refuses.
_NUMERAL = re.compile(
    r"[-+(\N{MINUS SIGN}]?(?:\d{1,3}(?:[,.'\s]\d{3})++(?:[.,]\d*)?|\d++(?:[.,]\d*)?|[.,]\d+)"
    r"(?:[eEdD][-+]?\d+)?[-)]?"
)
COMMENT = rf"(?!{SPREADSHEET_ERROR})#|```"
_COMMENT = re.compile(rf" *(?:{COMMENT})")


def is_numeral(cell: str) -> bool:
    return _NUMERAL.fullmatch(cell) is not None


def is_missing(cell: str) -> bool:
    return _MISSING.fullmatch(cell) is not None


def is_value(cell: str) -> bool:
    """Whether the cell could stand in a column of numbers."""
    return is_numeral(cell) or is_missing(cell)


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


@cache
def _cell_pattern(separator: str) -> re.Pattern[str]:
    mark = re.escape(separator)
    return re.compile(rf'{mark}(?: ?"((?:[^"]|"")*+)")?([^{mark}]*)')


def split_cells(line: str, separator: str) -> list[str]:
    """A line's cells, unquoted and trimmed. A space as separator stands for any run of blanks."""
    if separator == " ":
        line = re.sub("[ \t]+", " ", line).strip(" ")
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    cells = _cell_pattern(separator).findall(separator + line)
    return [(quoted.replace('""', '"') + bare).strip() for quoted, bare in cells]
