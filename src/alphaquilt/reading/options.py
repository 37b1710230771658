"""What the user asks of a file, and the syntax of `where`, `by` and `project`."""

import re
import shlex
from dataclasses import dataclass
from typing import NamedTuple

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import excerpt

NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,4})?", re.ASCII)
DATE = re.compile(r"\d{4}-\d\d(?:-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?)?")
_LARGEST = 1e150
_QUOTED = r"""\s*(?:"[^"]*"|'[^']*')\s*"""
_VALUE = rf"(?:{_QUOTED}|[^,|<>=]*)"
_CONDITION = re.compile(
    rf"({_QUOTED}|[^,<>=]+?)(!=|<=|>=|==|=|<|>)({_VALUE}(?:\|{_VALUE})*)(?:,(?=.)|\Z)", re.S
)


@dataclass(frozen=True)
class Options:
    """The settings that decide which points a file gives, as typed or as the defaults came to."""

    columns: str | None = None
    dataset: str | None = None
    missing: str = "error"
    where: str | None = None
    by: str | None = None
    project: str | None = None
    dimensions: str = "auto"
    radii: str | None = None
    weights: str | None = None
    box: str = "auto"
    flagged: str = "drop"
    # What the defaults took, a line each, once they are settled. Nothing is then left to decide.
    taken: str | None = None
    # The columns that the caller asks for along with the points.
    further: tuple[str, ...] = ()

    @property
    def named(self) -> list[str]:
        """The columns that are needed beside the coordinates."""
        weighed = filter(None, (self.weights, parse_radii(self.radii).column))
        return [
            *parse_by(self.by),
            *(c.column for c in parse_where(self.where)),
            *weighed,
            *self.further,
        ]


@dataclass(frozen=True)
class Condition:
    """`values` keep their quotes, which make text of a number."""

    column: str
    operator: str
    values: tuple[str, ...]

    @property
    def bound(self) -> float | None:
        """The number that the column must be above or below, if there is one."""
        ordered = self.operator not in ("=", "!=")
        return float(self.values[0]) if ordered and NUMBER.fullmatch(self.values[0]) else None

    def __str__(self) -> str:
        return f"{quoted(self.column)}{self.operator}{'|'.join(self.values)}"


class Radii(NamedTuple):
    """One of: a `number`; a `column`; the `values` of elements or types, beside `vdw` or alone."""

    number: float | None = None
    column: str | None = None
    values: tuple[tuple[str, float], ...] = ()
    vdw: bool = False


def check_options(options: Options) -> None:
    """Refuse what no file could satisfy."""
    if options.missing not in ("error", "drop"):
        raise AlphaquiltError(f"missing={options.missing} is not known. Set it to error or drop.")
    if options.flagged not in ("drop", "keep"):
        raise AlphaquiltError(f"flagged={options.flagged} is not known. Set it to drop or keep.")
    parse_where(options.where)
    parse_by(options.by)
    plane = parse_project(options.project)
    parse_radii(options.radii)
    if options.dimensions not in ("auto", "2", "3"):
        raise AlphaquiltError(
            f"dimensions={options.dimensions} is not known. Set it to auto, 2 or 3."
        )
    if options.radii and options.weights:
        raise AlphaquiltError("radii and weights say the same in two ways. Set one of them.")
    if parse_box(options.box) not in ("auto", "none") and plane:
        raise AlphaquiltError("A projected map has no periodic box. Set box=none or project=none.")


def parse_where(text: str | None) -> list[Condition]:
    conditions, rest = [], (text or "").strip()
    while rest:
        match = _CONDITION.match(rest)
        if not match or not match[1].strip():
            raise AlphaquiltError(
                f"{setting('where', text or '')}: {excerpt(rest)} is not a condition. Write a "
                "column, one of = != < <= > >=, and a value, with commas between conditions and | "
                'between values, as where="qv>=20,Celltype=CD8|CD4". Put quotes around a name or '
                "value that holds any of these signs."
            )
        operator = match[2].replace("==", "=")
        condition = Condition(unquoted(match[1]), operator, _split(match[3], "|"))
        limit = match[3].strip()
        if operator not in ("=", "!=") and not (NUMBER.fullmatch(limit) or DATE.fullmatch(limit)):
            raise AlphaquiltError(
                f"{setting('where', text or '')}: {operator} needs one number or date, not "
                f"{excerpt(limit)}. Write it as 20.5 or 2024-01-31."
            )
        conditions.append(condition)
        rest = rest[match.end() :]
    return conditions


def parse_by(text: str | None) -> tuple[str, ...]:
    """No names for none. A column of that name is given in quotes."""
    is_set = text and text.strip().lower() not in ("", "none")
    names = tuple(map(unquoted, _split(text or "", ","))) if is_set else ()
    if not all(names) or len(set(names)) < len(names):
        raise AlphaquiltError(
            f"{setting('by', text or '')} has an empty or repeated name. Give each column once, "
            'with commas between them, as by="Image,Class".'
        )
    return names


def parse_project(text: str | None) -> str | None:
    """None, "auto" or "EPSG:<code>"."""
    word = (text or "none").strip().lower()
    if code := re.fullmatch(r"(?:epsg:)?([0-9]{4,6})", word):
        return f"EPSG:{code[1]}"
    if word not in ("none", "auto"):
        raise AlphaquiltError(
            f"project={text} is not known. Set it to none, auto or an EPSG code, as EPSG:2056."
        )
    return None if word == "none" else word


def parse_radii(text: str | None) -> Radii:
    def size(word: str) -> float:
        if not NUMBER.fullmatch(word) or not 0 <= float(word) <= _LARGEST:
            raise AlphaquiltError(
                f"{setting('radii', text or '')}: {excerpt(word)} is not a radius. Give a column, "
                "a number from 0 up, vdw, or values by element or type, as radii=Si=0.375,O=1.275."
            )
        return float(word)

    whole = (text or "").strip()
    if NUMBER.fullmatch(whole):
        return Radii(size(whole))
    if whole != unquoted(whole) or ("=" not in whole and whole.lower() != "vdw"):
        return Radii(column=unquoted(whole) or None)
    parts = [part.strip() for part in whole.split(",")]
    pairs = [part.rpartition("=") for part in parts if part.lower() != "vdw"]
    values = {unquoted(key): size(value.strip()) for key, _, value in pairs}
    if len(values) < len(pairs) or "" in values:
        problem = f"{setting('radii', whole)} has an empty or repeated name"
        raise AlphaquiltError(f"{problem}. Give each once.")
    return Radii(values=tuple(values.items()), vdw=len(pairs) < len(parts))


def parse_box(text: str | None) -> str | tuple[float, ...]:
    """auto, none or file; or the sides, or the vectors row by row."""
    word = (text or "auto").strip().lower()
    if word in ("auto", "none", "file"):
        return word
    cells = re.findall(r"[^\s,;\[\]]+", word)
    numbers = tuple(float(cell) for cell in cells if NUMBER.fullmatch(cell))
    sound = len(numbers) == len(cells) in (2, 3, 4, 9) and 0 < max(map(abs, numbers)) <= _LARGEST
    if not sound or (len(numbers) < 4 and min(numbers) < 0):
        raise AlphaquiltError(
            f"{setting('box', word)} is not a box. Set it to auto, none or file; to the sides, as "
            "30,30 with 0 for an open direction; or to the cell's vectors, row by row."
        )
    return numbers


def _split(text: str, separator: str) -> tuple[str, ...]:
    item = rf"[{separator}]({_QUOTED}(?=[{separator}]|\Z)|[^{separator}]*)"
    return tuple(part.strip() for part in re.findall(item, separator + text))


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else text


def quoted(name: str) -> str:
    """A column's name as a setting must spell it."""
    return f"'{name}'" if re.search("[,<>=]|^none$", name, re.I) else name


def setting(key: str, value: str) -> str:
    """A setting that can be pasted into a shell."""
    if re.fullmatch(r"[\w=.:/+-]+", value):
        return f"{key}={value}"
    return (
        f"{key}={shlex.quote(value)}" if re.search(r'["$`\\]|!(?!=)', value) else f'{key}="{value}"'
    )
