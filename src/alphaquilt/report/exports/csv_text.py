"""Lines of a CSV file that a spreadsheet can open safely."""

import re
from collections.abc import Iterable

# A spreadsheet takes a cell that starts with a sign for a formula, quoted or not.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_NUMBER = re.compile(r"[+-]([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


def csv_line(values: Iterable[object]) -> str:
    return ",".join(_as_text(v) if isinstance(v, str) else str(v) for v in values) + "\n"


def from_cell(cell: str) -> str:
    """The text, without the quote that keeps it from being a formula."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def _as_text(text: str) -> str:
    """The csv module would leave a lone carriage return unquoted, and so start a new row."""
    if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
        text = f"'{text}"
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES.search(text) else text
